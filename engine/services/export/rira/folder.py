"""Writing each case's present document into a folder."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from engine.errors import InputError
from engine.referrals.terms import Status
from engine.runtime import bulk
from engine.runtime.deployment import Deployment, Work
from engine.services.export.rira.bundle import bundle_of
from engine.services.export.rira.composing import stories
from engine.services.export.rira.document import Document
from engine.services.export.selection import select_ids
from engine.services.patients.audit import Access
from engine.store.tables.identity import IdentityAccess

_AT_A_TIME = 500


@dataclass
class Exported:
    written: int = 0
    held: int = 0
    reported_elsewhere: int = 0


def write_folder(
    deployment: Deployment,
    folder: Path,
    now: datetime,
    on_held: Callable[[Document], None],
    status: Status | None = None,
    month: date | None = None,
) -> Exported:
    if not deployment.settings.rnds_requester_id:
        raise InputError("A RIRA document names its sender. Set ENCAMINHA_RNDS_REQUESTER_ID to the id from DATASUS.")
    with deployment.read(now) as work:
        ids = select_ids(work, status, month)
    exported = Exported()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for start in range(0, len(ids), _AT_A_TIME):
            batch = ids[start : start + _AT_A_TIME]
            with deployment.read(now) as work:
                documents = [story.present for story in stories(work, batch).values()]
            exported.reported_elsewhere += len(batch) - len(documents)
            complete = [document for document in documents if not document.missing]
            with deployment.write(now) as work:
                _audit(work, complete)
            for document in documents:
                path = folder / f"{document.code}.json"
                if document.missing:
                    # An earlier export's would be out of date, and may name a patient who has since been erased.
                    path.unlink(missing_ok=True)
                    on_held(document)
                else:
                    _write(path, json.dumps(bundle_of(document, deployment.settings, now), ensure_ascii=False))
            exported.written += len(complete)
            exported.held += len(documents) - len(complete)
    except FileExistsError:
        raise InputError(f"{folder} is a file. RIRA has a file a case, so name a folder.") from None
    except OSError as error:
        raise InputError(f"Can't write in {folder}: {error.strerror}. Check its permissions and the disk.") from None
    return exported


def _audit(work: Work, documents: list[Document]) -> None:
    at = bulk.for_driver(work, IdentityAccess, "at", work.now)
    rows = [(document.case_id, Access.EXPORTED.value, at, "", "") for document in documents]
    bulk.insert(work, IdentityAccess, ("referral_id", "kind", "at", "actor", "sealed_reason"), rows)


def _write(path: Path, text: str) -> None:
    """Like `whole_file`, without waiting for the disk at each of thousands of files."""
    draft = path.with_name(f".{path.stem}.partial")
    with open(draft, "w", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text + "\n")
    draft.replace(path)
