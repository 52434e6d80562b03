"""Giving cases the slots that the allocator chose: a hold with a request, or a booking where none is needed."""

from collections.abc import Sequence
from functools import cache

from engine.network.options import Option
from engine.referrals.access import Staff
from engine.referrals.actors import CLOCK, Actor
from engine.referrals.terms import Happened, Outcome
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.capacity.sharing import Placement
from engine.services.cases import booking
from engine.services.cases.history import note_of, record
from engine.services.cases.lookup import attempts_of
from engine.services.cases.timing import start_countdown
from engine.services.people.audience import at_destination
from engine.store.tables.referrals import Attempt, Referral


def place(work: Work, placed: Sequence[tuple[Referral, Placement]]) -> list[Attempt]:
    """Each case must be searching, with nobody being asked. Many are written with as few flushes as one."""
    is_silent = cache(lambda destination: not at_destination(work, destination))
    pool_at = cache(lambda destination, name: ledger.find_pool(work, destination, name))
    attempts = [draft_attempt(work, case, placement.option) for case, placement in placed]
    for attempt, (_, placement) in zip(attempts, placed, strict=True):
        attempt.held_for = placement.period.starts
        attempt.by_phone = not books_at_once(placement) and is_silent(attempt.destination)
    add_attempts(work, attempts)
    for case, placement in placed:
        if books_at_once(placement):
            pool = pool_at(placement.option.destination, placement.option.pool)
            if placement.place:
                ledger.book_place(work, case.id, pool, placement.place)
            else:
                ledger.book(work, case.id, pool, [max(placement.period.starts, work.today)])
    for attempt, (case, placement) in zip(attempts, placed, strict=True):
        if not books_at_once(placement):
            record(work, case, Happened.ASKED, attempt=attempt)
            continue
        close(work, case, attempt, Outcome.CONFIRMED)
        booking.mark_confirmed(work, case, attempt)
        if placement.place:
            booking.set_visit(work, case, CLOCK, Visit(placement.place.day, placement.place.at))
    return attempts


def books_at_once(placement: Placement) -> bool:
    """Publishing an agenda, or turning on automatic acceptance, was the destination's yes."""
    return placement.place is not None or placement.auto_accept


def draft_attempt(work: Work, case: Referral, option: Option) -> Attempt:
    """The option joins the case's list, if it is not there."""
    listed = (at for at, (ibge, cnes, *_) in enumerate(case.options) if (ibge, cnes) == option.destination)
    if (position := next(listed, None)) is None:
        position, case.options = len(case.options), [*case.options, list(option)]
    attempt = Attempt(referral_id=case.id, walk=case.walk, position=position, opened_at=work.now, **option._asdict())
    start_countdown(work, case, attempt)
    work.attempts_at_hand[case.id] = [*attempts_of(work, case), attempt]
    return attempt


def add_attempts(work: Work, attempts: Sequence[Attempt]) -> None:
    # An earlier attempt must be closed in the database first, or the two would break its constraint.
    work.session.flush()
    work.session.add_all(attempts)
    work.session.flush()


def close(
    work: Work,
    case: Referral,
    attempt: Attempt,
    outcome: Outcome,
    by: Actor = CLOCK,
    *,
    reason: str = "",
    note: str = "",
) -> None:
    attempt.outcome, attempt.closed_at, attempt.remind_at = outcome, work.now, None
    attempt.reason, attempt.note = reason, note_of(note)
    attempt.recorded_by_id = by.id if isinstance(by, Staff) else None
    record(work, case, Happened.ANSWERED, by, attempt=attempt, detail=outcome, note=note)
