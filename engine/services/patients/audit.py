"""Who did what with a patient's identity."""

from collections.abc import Iterator
from enum import StrEnum

from sqlmodel import col, select

from engine.referrals.access import Staff
from engine.runtime.deployment import Work
from engine.store.tables.identity import IdentityAccess
from engine.store.tables.referrals import Referral


class Access(StrEnum):
    ENTERED = "entered"
    READ = "read"
    PRINTED = "printed"
    # Somebody entered the same patient on another case, and was warned of this one.
    MATCHED = "matched"
    ERASED = "erased"
    EXPIRED = "expired"


def audit(work: Work, case: Referral, kind: Access, by: Staff | None) -> None:
    actor, actor_id = (by.name, by.id) if by else ("", None)
    work.session.add(IdentityAccess(referral_id=case.id, kind=kind, at=work.now, actor=actor, actor_id=actor_id))


def accesses_to(work: Work, case: Referral) -> list[IdentityAccess]:
    """Newest first."""
    query = select(IdentityAccess).where(IdentityAccess.referral_id == case.id)
    return list(work.session.exec(query.order_by(col(IdentityAccess.id).desc())))


def all_accesses(work: Work) -> Iterator[tuple[str, IdentityAccess]]:
    """Each with its case's code, oldest first, streamed."""
    query = select(Referral.code, IdentityAccess).join(Referral).order_by(col(IdentityAccess.id))
    yield from work.session.exec(query.execution_options(yield_per=1000))
