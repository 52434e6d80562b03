"""The one place where a case's status changes and its history grows."""

from sqlmodel import insert

from engine.referrals.access import Staff
from engine.referrals.faults import TooLate
from engine.referrals.lifecycle import may_follow
from engine.referrals.privacy import one_line
from engine.referrals.terms import Happened, Status
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.referrals import Attempt, Event, Referral

LONGEST_NOTE = 500
_ADD = Prepared(insert(Event))


def note_of(text: str) -> str:
    return one_line(text, LONGEST_NOTE)


def record(
    work: Work,
    case: Referral,
    kind: Happened,
    by: Staff | None = None,
    *,
    attempt: Attempt | None = None,
    detail: str = "",
    note: str = "",
) -> None:
    event = Event(
        referral_id=case.id,
        attempt_id=attempt.id if attempt else None,
        kind=kind,
        at=work.now,
        actor=by.name if by else "",
        actor_id=by.id if by else None,
        detail=detail,
        note=note_of(note),
    )
    work.run(_ADD, **event.model_dump(exclude={"id"}))
    work.events.append(event)
    work.cases_at_hand[case.id] = case


def expect_move(case: Referral, status: Status) -> None:
    if not may_follow(case.status, status):
        raise TooLate


def move(work: Work, case: Referral, status: Status) -> None:
    if case.status != status:
        expect_move(case, status)
        case.status, case.changed_at, case.chases = status, work.now, 0
