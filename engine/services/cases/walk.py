"""Asking one destination at a time. The steps that the use cases share; they check no role."""

from collections.abc import Iterable, Iterator

from engine.network.options import Option
from engine.network.regions import Tier
from engine.referrals.access import Staff
from engine.referrals.actors import CLOCK, Actor
from engine.referrals.route import much_nearer
from engine.referrals.terms import Happened, Outcome, SkipReason, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.cases import booking
from engine.services.cases.history import move, note_of, record
from engine.services.cases.lookup import Ref, attempts_of, case_by_id, open_attempt, options_of
from engine.services.cases.timing import start_countdown
from engine.services.network.options import is_offered, option_list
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


def shortcut(work: Work, subject: Ref, _attempts: object = None) -> Option | None:
    """A later option that is much nearer than the one being asked, and that could be asked now."""
    case, attempts = case_by_id(work, subject.id), attempts_of(work, subject)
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


def ask(work: Work, case: Referral, option: Option, pool: Pool | None = None) -> None:
    """Given the option's pool, it honours automatic acceptance."""
    attempt = new_attempt(work, case, option)
    if pool and pool.auto_accept and ledger.room(work, pool, work.today).free:
        accept(work, case, attempt, CLOCK)
        return
    attempt.by_phone = not at_destination(work, option.destination)
    record(work, case, Happened.ASKED, attempt=attempt)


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
    by: Actor = CLOCK,
    *,
    reason: str = "",
    note: str = "",
) -> None:
    attempt.outcome, attempt.closed_at, attempt.remind_at = outcome, work.now, None
    attempt.reason, attempt.note = reason, note_of(note)
    attempt.recorded_by_id = by.id if isinstance(by, Staff) else None
    record(work, case, Happened.ANSWERED, by, attempt=attempt, detail=outcome, note=note)


def accept(work: Work, case: Referral, attempt: Attempt, by: Actor, visit: Visit | None = None, note: str = "") -> None:
    """Closes an open attempt with a yes, and takes the slot. Raises `NoSlot` if there is none for this case."""
    days = booking.check_room(work, case, attempt, visit)
    ledger.book(work, case.id, ledger.find_pool(work, attempt.destination, attempt.pool), days, visit)
    close(work, case, attempt, Outcome.CONFIRMED, by, note=note)
    booking.mark_confirmed(work, case, attempt)
    if visit:
        booking.set_visit(work, case, by, visit)
    # The hold is over, and the booking may lie in another period.
    work.room_changed(attempt.destination, attempt.pool)


def join_line(work: Work, case: Referral) -> None:
    move(work, case, Status.WAITING)
    case.awaits_slot = True


def give_up(
    work: Work,
    case: Referral,
    attempt: Attempt,
    outcome: Outcome,
    by: Actor = CLOCK,
    *,
    reason: str = "",
    note: str = "",
) -> None:
    """Ends an open request without a slot. The waiting list may have been held back for it."""
    close(work, case, attempt, outcome, by, reason=reason, note=note)
    work.room_changed(attempt.destination, attempt.pool)


def withdraw(work: Work, case: Referral, by: Actor) -> None:
    if attempt := open_attempt(work, case):
        give_up(work, case, attempt, Outcome.WITHDRAWN, by)


def start_over(work: Work, case: Referral) -> None:
    """Walks today's list from the top. If that comes to nothing, the case goes back to where it was."""
    if not case.paused_for:
        fallback = Status(case.fallback if case.status == Status.SEARCHING else case.status)
        begin_walk(work, case, option_list(work, case.origin, case.care), fallback)
        advance(work, case)


def ask_again(work: Work, case: Referral, earlier: Attempt, by: Actor) -> None:
    ask(work, case, _return_to(work, case, earlier, by))


def reopen(work: Work, case: Referral, earlier: Attempt, by: Actor) -> Attempt:
    """A new attempt at an earlier one's destination, which the caller closes at once."""
    return new_attempt(work, case, _return_to(work, case, earlier, by))


def _return_to(work: Work, case: Referral, earlier: Attempt, by: Actor) -> Option:
    """The earlier attempt's option, which joins the list if it was another walk's."""
    if case.status in _WHEN_THE_LIST_ENDS:
        case.fallback = case.status
    withdraw(work, case, by)
    move(work, case, Status.SEARCHING)
    for option in options_of(case):
        if option.destination == earlier.destination:
            return option
    option = Option(earlier.ibge, earlier.cnes, earlier.pool, Tier(earlier.tier), earlier.km, earlier.estimated)
    case.options = [*case.options, list(option)]
    return option


def _is_closed(work: Work, case: Referral, option: Option) -> bool:
    return bool(ledger.closed_until(work, option.destination)) or not is_offered(work, case.care, option.destination)
