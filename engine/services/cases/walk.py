"""Asking one destination at a time. The steps that the use cases share; they check no role."""

from collections.abc import Iterable, Iterator
from datetime import date

from engine.network.options import Option
from engine.referrals.access import Staff
from engine.referrals.route import much_nearer
from engine.referrals.terms import Happened, Outcome, SkipReason, Status
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.capacity.declaring import wake_waiting
from engine.services.cases.history import move, note_of, record
from engine.services.cases.lookup import attempts_of, open_attempt, options_of
from engine.services.cases.timing import plan_next_look, start_countdown
from engine.services.network.options import is_offered
from engine.services.people.audience import at_destination
from engine.store.tables.capacity import Pool
from engine.store.tables.referrals import Attempt, Referral

_WHEN_THE_LIST_ENDS = {
    Status.EXHAUSTED: Happened.EXHAUSTED,
    Status.WAITING: Happened.WAITING,
    Status.ESCALATED: Happened.ESCALATED,
}


def begin_walk(work: Work, case: Referral, options: Iterable[Option], fallback: Status) -> None:
    move(work, case, Status.SEARCHING)
    case.walk, case.options, case.fallback = case.walk + 1, [list(option) for option in options], fallback


def options_left(case: Referral, attempts: Iterable[Attempt]) -> Iterator[Option]:
    """Those of this walk that have not had their turn. A withdrawn request doesn't use one up."""
    tried = {
        attempt.destination
        for attempt in attempts
        if attempt.walk == case.walk and attempt.outcome != Outcome.WITHDRAWN
    }
    return (option for option in options_of(case) if (option.ibge, option.cnes) not in tried)


def shortcut(work: Work, case: Referral, attempts: list[Attempt]) -> Option | None:
    """A later option that is much nearer than the one being asked, and that could be asked now."""
    if not attempts or attempts[-1].outcome is not None:
        return None
    nearer = much_nearer(attempts[-1].km, options_left(case, attempts))
    return next((option for option in nearer if can_ask(work, case, option)), None)


def can_ask(work: Work, case: Referral, option: Option) -> bool:
    pool = ledger.find_pool(work, option.destination, option.pool)
    return not _is_closed(work, case, option) and ledger.room(work, pool, work.today).worth_asking


def advance(work: Work, case: Referral) -> None:
    """Asks the next destination that can be asked, or ends the walk."""
    for option in options_left(case, attempts_of(work, case)):
        pool = ledger.find_pool(work, option.destination, option.pool)
        if _is_closed(work, case, option):
            close(work, case, new_attempt(work, case, option), Outcome.SKIPPED, reason=SkipReason.CLOSED)
        elif not ledger.room(work, pool, work.today).worth_asking:
            close(work, case, new_attempt(work, case, option), Outcome.FULL)
        else:
            ask(work, case, option, pool)
            return
    move(work, case, Status(case.fallback))
    record(work, case, _WHEN_THE_LIST_ENDS[Status(case.fallback)])
    plan_next_look(work, case)


def ask(work: Work, case: Referral, option: Option, pool: Pool | None = None) -> None:
    """Given the option's pool, it honours automatic acceptance."""
    attempt = new_attempt(work, case, option)
    if pool and pool.auto_accept and ledger.room(work, pool, work.today).free:
        close(work, case, attempt, Outcome.CONFIRMED)
        take_slot(work, case, attempt, pool, [work.today])
        return
    attempt.by_phone = not at_destination(work, option.destination)
    record(work, case, Happened.ASKED, attempt=attempt)
    plan_next_look(work, case, attempt)


def new_attempt(work: Work, case: Referral, option: Option) -> Attempt:
    attempt = Attempt(
        referral_id=case.id,
        walk=case.walk,
        position=next(at for at, listed in enumerate(options_of(case)) if listed == option),
        opened_at=work.now,
        **option._asdict(),
    )
    start_countdown(work, case, attempt)
    work.attempts_at_hand[case.id] = [*attempts_of(work, case), attempt]
    # The attempt before it must be closed in the database first, or the two would break its constraint.
    work.session.flush()
    work.session.add(attempt)
    work.session.flush()
    return attempt


def close(
    work: Work,
    case: Referral,
    attempt: Attempt,
    outcome: Outcome,
    by: Staff | None = None,
    *,
    reason: str = "",
    note: str = "",
) -> None:
    attempt.outcome, attempt.closed_at, attempt.remind_at = outcome, work.now, None
    attempt.reason, attempt.note = reason, note_of(note)
    attempt.recorded_by_id = by.id if by else None
    record(work, case, Happened.ANSWERED, by, attempt=attempt, detail=outcome, note=note)


def give_up(
    work: Work,
    case: Referral,
    attempt: Attempt,
    outcome: Outcome,
    by: Staff | None = None,
    *,
    reason: str = "",
    note: str = "",
) -> None:
    """Ends an open request without a slot. The waiting list may have been held back for it."""
    close(work, case, attempt, outcome, by, reason=reason, note=note)
    wake_waiting(work, attempt.destination, attempt.pool)


def withdraw(work: Work, case: Referral, by: Staff | None) -> None:
    if attempt := open_attempt(work, case):
        give_up(work, case, attempt, Outcome.WITHDRAWN, by)


def take_slot(work: Work, case: Referral, attempt: Attempt, pool: Pool, days: list[date]) -> None:
    ledger.book(work, case.id, pool, days)
    move(work, case, Status.CONFIRMED)
    case.confirmed_attempt_id, case.confirmed_at = attempt.id, work.now
    case.destination_ibge, case.destination_cnes = attempt.destination
    plan_next_look(work, case)


def _is_closed(work: Work, case: Referral, option: Option) -> bool:
    return bool(ledger.closed_until(work, option.destination)) or not is_offered(work, case.care, option.destination)
