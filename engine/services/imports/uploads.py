"""An uploaded import: kept, tried as a dry run, and applied only once an admin has read the outcome."""

import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from datetime import timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, NamedTuple

from sqlmodel import col, delete, insert, select

from engine.errors import to_json
from engine.referrals.access import Staff, allow
from engine.referrals.faults import NotFound
from engine.runtime.deployment import Deployment, Work
from engine.runtime.jobs import cancel
from engine.services.imports import ImportOptions, Kind, run_import
from engine.services.imports.waiting.columns import given_meanings
from engine.services.people import jobs, rights
from engine.services.people.jobs import Job, JobKind, JobState
from engine.store.tables.jobs import JobRow, UploadPiece

MOST_BYTES = 64 << 20
MOST_FILES = 24
# Official files hold a record for each patient, so they are encrypted, and not kept for long.
FILES_KEPT = timedelta(hours=1)
_PIECE_BYTES = 1 << 20
_LONGEST_NAME = 50
_SEALED = "upload"


class Upload(NamedTuple):
    name: str
    content: IO[bytes]


def queue_dry_run(work: Work, staff: Staff, kind: Kind, options: ImportOptions, files: Sequence[Upload]) -> int:
    allow(rights.administers(staff))
    request = {
        "kind": kind,
        "options": asdict(options),
        "files": [_file_name(file.name) for file in files],
        "sealed": True,
    }
    job_id = jobs.queue(work, staff, JobKind.DRY_RUN, request)
    for number, file in enumerate(files):
        file.content.seek(0)
        for position in count():
            if not (content := file.content.read(_PIECE_BYTES)):
                break
            content = work.keys.encrypt_bytes(_SEALED, content)
            piece = {"job_id": job_id, "file": number, "position": position, "content": content}
            work.session.connection().execute(insert(UploadPiece), piece)
    return job_id


def awaits_decision(work: Work, job: Job) -> bool:
    return can_check_again(work, job) and not job.result.get("problems")


def needs_mapping(job: Job) -> bool:
    """Whether saying what a name or a header means may be all that its files need."""
    return bool(job.result.get("unmapped") or job.result.get("headers"))


def can_check_again(work: Work, job: Job) -> bool:
    """Its dry run has ended, and its files are still here."""
    kept = select(UploadPiece.job_id).where(UploadPiece.job_id == job.id).limit(1)
    return (job.kind, job.state) == (JobKind.DRY_RUN, JobState.DONE) and work.session.exec(kept).first() is not None


def check_again(work: Work, staff: Staff, job_id: int, meanings: Mapping[str, str]) -> None:
    """Repeats the dry run, with the names mapped since and with these columns, by their headers."""
    allow(rights.administers(staff))
    job = jobs.find_job(work, staff, job_id)
    if job is None or not can_check_again(work, job):
        raise NotFound
    meanings = given_meanings(job.request["options"].get("map", ())) | dict(meanings)
    options = job.request["options"] | {"map": [f"{name}={header}" for header, name in meanings.items()]}
    work.session.get_one(JobRow, job_id).request = job.request | {"options": options}
    jobs.requeue(work, staff, job_id, JobKind.DRY_RUN)


def apply(work: Work, staff: Staff, job_id: int) -> None:
    jobs.requeue(work, staff, _undecided(work, staff, job_id), JobKind.IMPORT)


def discard(work: Work, staff: Staff, job_id: int) -> None:
    cancel(work, _undecided(work, staff, job_id))


def run_upload(deployment: Deployment, job: Job, progress: Callable[[float], None]) -> dict[str, Any]:
    """The import's report, as JSON."""
    given = job.request["options"]
    options = ImportOptions(**given | {name: tuple(given.get(name, ())) for name in ("uf", "map")})
    with TemporaryDirectory(prefix="encaminha-upload-") as folder, ExitStack() as closing:
        with deployment.read() as work:
            paths = [_restore(work, job, number, Path(folder), closing) for number in range(len(job.request["files"]))]
        report = run_import(
            deployment,
            job.request["kind"],
            paths,
            options,
            dry_run=job.kind == JobKind.DRY_RUN,
            progress=lambda _name, share: progress(share),
        )
    document: dict[str, Any] = to_json(asdict(report))
    return document


def anything_stale(work: Work) -> bool:
    files = select(UploadPiece.job_id).join(JobRow).where(col(JobRow.ended_at) <= work.now - FILES_KEPT).limit(1)
    return work.session.exec(files).first() is not None


def forget_stale(work: Work) -> None:
    """Files on which nobody decided."""
    undecided = select(JobRow.id).where(col(JobRow.ended_at) <= work.now - FILES_KEPT)
    work.session.exec(delete(UploadPiece).where(col(UploadPiece.job_id).in_(undecided)))


def _undecided(work: Work, staff: Staff, job_id: int) -> int:
    allow(rights.administers(staff))
    job = jobs.find_job(work, staff, job_id)
    if job is None or not awaits_decision(work, job):
        raise NotFound
    return job_id


def _file_name(sent: str) -> str:
    """Safe on any disk. The end is kept, since a reader may go by it."""
    name = re.sub(r"[^\w.+() -]", "_", re.split(r"[/\\]", sent)[-1])[-_LONGEST_NAME:]
    return name.strip(". ") or "file"


def _restore(work: Work, job: Job, number: int, folder: Path, closing: ExitStack) -> Path:
    # A folder each, since two may have the same name.
    path = folder / str(number) / str(job.request["files"][number])
    path.parent.mkdir()
    if sys.platform == "linux":
        # Held in memory, so that no patient is left on the disk in clear if this process is killed.
        closing.callback(os.close, descriptor := os.memfd_create("upload"))
        path.symlink_to(f"/proc/self/fd/{descriptor}")
    with path.open("wb") as file:
        for position in count():
            piece = select(UploadPiece.content).filter_by(job_id=job.id, file=number, position=position)
            if (content := work.session.exec(piece).first()) is None:
                break
            # The first release stored them in clear.
            file.write(work.keys.decrypt_bytes(_SEALED, content) if job.request.get("sealed") else content)
    return path
