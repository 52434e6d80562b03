"""The one place where a case's status changes and its history grows."""

import json

from sqlmodel import insert

from engine.referrals.access import Staff
from engine.referrals.actors import CLOCK, Actor
from engine.referrals.faults import Conflict
from engine.referrals.lifecycle import may_follow
from engine.referrals.privacy import one_line
from engine.referrals.terms import Happened, Status
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.referrals import Attempt, Event, Referral

LONGEST_NOTE = 500
_STALLED = (Status.EXHAUSTED, Status.WAITING, Status.ESCALATED)
_ADD = Prepared(insert(Event))


def note_of(text: str) -> str:
    return one_line(text, LONGEST_NOTE)


def place_as_text(case: Referral) -> str:
    """For an event that is about to change it, so that the line of any earlier day can be rebuilt."""
    return json.dumps([case.procedure, case.cbo, int(case.priority), case.line_day.isoformat(), case.line_rank])


def record(
    work: Work,
    case: Referral,
    kind: Happened,
    by: Actor = CLOCK,
    *,
    attempt: Attempt | None = None,
    detail: str = "",
    note: str = "",
    former_place: str = "",
) -> None:
    event = Event(
        referral_id=case.id,
        attempt_id=attempt.id if attempt else None,
        kind=kind,
        at=work.now,
        actor=by.name if isinstance(by, Staff) else "",
        actor_kind=by.kind,
        actor_id=by.id if isinstance(by, Staff) else None,
        detail=detail,
        note=note_of(note),
        former_place=former_place,
    )
    work.run(_ADD, **event.model_dump(exclude={"id"}))
    work.events.append(event)
    work.pending.changed_cases.add(case.id)
    work.cases_at_hand[case.id] = case


def expect_move(case: Referral, status: Status) -> None:
    if not may_follow(case.status, status):
        raise Conflict


def move(work: Work, case: Referral, status: Status) -> None:
    if case.status != status:
        expect_move(case, status)
        case.status, case.changed_at, case.chases = status, work.now, 0
        case.awaits_slot = case.awaits_slot and status in _STALLED
