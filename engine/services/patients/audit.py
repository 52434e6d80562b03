"""Who did what with a patient's data. Show what was read only after the commit, so that no read goes unrecorded."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Protocol

from sqlalchemy import ColumnElement
from sqlmodel import col, or_, select

from engine.referrals.access import Staff
from engine.runtime.deployment import Work
from engine.store.tables.identity import IdentityAccess
from engine.store.tables.patients import CasePatient
from engine.store.tables.referrals import Referral

SEALED = "access-reason"
LATEST = 50


class Access(StrEnum):
    ENTERED = "entered"
    READ = "read"
    PRINTED = "printed"
    # Somebody entered the same patient on another case, and was warned of this one.
    MATCHED = "matched"
    ERASED = "erased"
    EXPIRED = "expired"
    # The name stood in a list: of a search's results, of whom to call, or of who travels.
    LISTED = "listed"
    # By a regulator, with a reason.
    LOOKED_UP = "looked-up"
    REQUEST_ENTERED = "request-entered"
    REQUEST_READ = "request-read"
    FILE_READ = "file-read"
    # In a document of the national registry: written to a file, or sent.
    EXPORTED = "exported"
    SENT = "sent"


class HasId(Protocol):
    @property
    def id(self) -> int: ...


@dataclass(frozen=True, repr=False)
class AccessView:
    at: datetime
    actor: str
    kind: str
    reason: str


def audit(
    work: Work,
    kind: Access,
    by: Staff | None,
    *,
    case_id: int | None = None,
    record_id: int | None = None,
    reason: str = "",
) -> None:
    work.session.add(
        IdentityAccess(
            referral_id=case_id,
            patient_id=record_id,
            kind=kind,
            at=work.now,
            actor=by.name if by else "",
            actor_id=by.id if by else None,
            sealed_reason=reason and work.keys.encrypt(SEALED, reason),
        )
    )


def accesses_to(work: Work, case: HasId) -> list[AccessView]:
    """The latest, newest first."""
    return _latest(work, col(IdentityAccess.referral_id) == case.id)


def accesses_to_record(work: Work, record_id: int) -> list[AccessView]:
    """The latest to the record and to its cases, newest first."""
    cases = work.session.exec(select(CasePatient.referral_id).where(CasePatient.patient_id == record_id)).all()
    return _latest(work, or_(col(IdentityAccess.patient_id) == record_id, col(IdentityAccess.referral_id).in_(cases)))


def all_accesses(work: Work) -> Iterator[tuple[str | None, IdentityAccess]]:
    """Each with its case's code, if it was about a case. Oldest first, streamed."""
    query = select(Referral.code, IdentityAccess).select_from(IdentityAccess).outerjoin(Referral)
    yield from work.session.exec(query.order_by(col(IdentityAccess.id)).execution_options(yield_per=1000))


def _latest(work: Work, condition: ColumnElement[bool]) -> list[AccessView]:
    query = select(IdentityAccess).where(condition).order_by(col(IdentityAccess.id).desc()).limit(LATEST)
    return [
        AccessView(row.at, row.actor, row.kind, row.sealed_reason and work.keys.decrypt(SEALED, row.sealed_reason))
        for row in work.session.exec(query)
    ]
