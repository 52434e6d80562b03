"""Asking one destination at a time. The steps that the use cases share; they check no role."""

from collections.abc import Iterable
from itertools import islice, takewhile

from engine.network.options import Option
from engine.referrals.actors import CLOCK, Actor
from engine.referrals.terms import Happened, Outcome, Priority, SkipReason, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.capacity.sharing import Placement
from engine.services.cases import booking, line
from engine.services.cases.choosing import Search, rivals_of
from engine.services.cases.history import move, record
from engine.services.cases.lookup import attempts_of, open_attempt, options_of
from engine.services.cases.placing import add_attempts, close, draft_attempt, place
from engine.services.cases.views import was_sent
from engine.services.network.options import is_offered, option_list
from engine.store.tables.referrals import Attempt, Referral

# A state has hundreds of full destinations. The first few on a case's list say all that its history needs.
_MOST_PASSED_BY = 10
_WHEN_THE_LIST_ENDS = {
    Status.EXHAUSTED: Happened.EXHAUSTED,
    Status.WAITING: Happened.WAITING,
    Status.ESCALATED: Happened.ESCALATED,
}


def begin_walk(work: Work, case: Referral, options: Iterable[Option], fallback: Status) -> None:
    move(work, case, Status.SEARCHING)
    case.walk, case.options, case.fallback = case.walk + 1, [list(option) for option in options], fallback


def resting_status(case: Referral) -> Status:
    """Where a case with no slot goes back to, if the next destinations come to nothing."""
    return Status(case.status if case.status in _WHEN_THE_LIST_ENDS else case.fallback)


def start_over(work: Work, case: Referral) -> None:
    """Walks today's list from the top."""
    if not case.paused_for:
        begin_walk(work, case, option_list(work, case.origin, case.care), resting_status(case))
        advance(work, case)


def options_left(work: Work, case: Referral, among: Iterable[Option]) -> list[Option]:
    """Those within the patient's reach that have not been asked in this walk."""
    asked = {attempt.destination for attempt in _asked_in_this_walk(work, case)}
    reach = float("inf") if case.max_km is None else case.max_km
    return [option for option in among if (option.ibge, option.cnes) not in asked and option.km <= reach]


def advance(work: Work, case: Referral) -> None:
    """Asks the next destination that has a slot for this case, or ends the walk."""
    options = options_left(work, case, options_of(case))
    search = Search(work, case, options)
    placement = search.best()
    _note_those_passed_by(work, case, options, search, placement)
    if search.behind_others:
        _call_a_round(work, case)
    if placement:
        place(work, [(case, placement)])
        return
    status = Status(case.fallback)
    if status is Status.WAITING or (status is Status.EXHAUSTED and _must_wait(work, case, search)):
        status = line_status(case)
    rest(work, case, status)
    record(work, case, _WHEN_THE_LIST_ENDS[status])
    if len(case.options) == 1 and case.regulator_id is None:
        # A round gave it a list of one, and there may be room elsewhere.
        work.pending.seeking.add(case.id)


def seek(work: Work, case: Referral) -> None:
    """For a case that awaits a slot: takes one that nobody ahead can use, if there is one."""
    options = option_list(work, case.origin, case.care)
    search = Search(work, case, options, heeding_refusals=True)
    if placement := search.best():
        begin_walk(work, case, [placement.option], resting_status(case))
        record(work, case, Happened.RESTARTED)
        place(work, [(case, placement)])
    elif case.status == Status.WAITING and case.priority == Priority.RED:
        rest(work, case, Status.ESCALATED)
        record(work, case, Happened.ESCALATED)
    if search.behind_others:
        _call_a_round(work, case)


def line_status(case: Referral) -> Status:
    """A red case never just waits. It keeps its place in the line while a regulator looks for a slot."""
    return Status.ESCALATED if case.priority == Priority.RED else Status.WAITING


def rest(work: Work, case: Referral, status: Status) -> None:
    """Nobody is being asked, and from now on a round may give it a slot."""
    move(work, case, status)
    case.awaits_slot = True
    if status is Status.WAITING and case.priority > Priority.YELLOW:
        # Waiting is what routine cases do in a full month, and the regulator is not told of each.
        case.deadline, case.overdue = None, False
    line.open_lines(work, [case.care])


def join_line(work: Work, case: Referral) -> None:
    """It takes a slot before this commits, if there is one for it."""
    rest(work, case, Status.WAITING)
    work.pending.seeking.add(case.id)


def accept(work: Work, case: Referral, attempt: Attempt, by: Actor, visit: Visit | None = None, note: str = "") -> None:
    """Closes an open attempt with a yes, and takes the slot. Raises `NoSlot` if there is none for this case."""
    days = booking.check_room(work, case, attempt, visit)
    ledger.book(work, case.id, ledger.find_pool(work, attempt.destination, attempt.pool), days, visit)
    close(work, case, attempt, Outcome.CONFIRMED, by, note=note)
    booking.mark_confirmed(work, case, attempt)
    if visit:
        booking.set_booked_visit(work, case, by, visit)
    # The hold is over, and the booking may lie in another period.
    work.room_changed(attempt.destination, attempt.pool)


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
    """Ends an open request without a slot. The slot that it held goes to the line."""
    close(work, case, attempt, outcome, by, reason=reason, note=note)
    work.pending.released.add((attempt.destination, attempt.pool, booking.day_for(work, attempt, None)))


def withdraw(work: Work, case: Referral, by: Actor) -> None:
    if attempt := open_attempt(work, case):
        give_up(work, case, attempt, Outcome.WITHDRAWN, by)


def _asked_in_this_walk(work: Work, case: Referral) -> list[Attempt]:
    """A withdrawn request doesn't count."""
    return [
        attempt
        for attempt in attempts_of(work, case)
        if attempt.walk == case.walk and was_sent(attempt) and attempt.outcome != Outcome.WITHDRAWN
    ]


def _call_a_round(work: Work, case: Referral) -> None:
    """For room that is owed first to others. A red case doesn't wait for the daily round."""
    if case.priority == Priority.RED:
        line.wake(work, rivals_of(work, case.procedure), every_period=True)
    else:
        work.pending.woken |= rivals_of(work, case.procedure)


def _must_wait(work: Work, case: Referral, search: Search) -> bool:
    """There is nothing for the origin to choose: every destination was full, or the room is owed to those ahead."""
    full = any(one.walk == case.walk and one.outcome == Outcome.FULL for one in attempts_of(work, case))
    return search.behind_others or ((full or case.max_km is not None) and not _asked_in_this_walk(work, case))


def _note_those_passed_by(
    work: Work, case: Referral, options: list[Option], search: Search, chosen: Placement | None
) -> None:
    now = chosen.option if chosen and chosen.period.starts <= work.today else None
    noted = {one.destination for one in attempts_of(work, case) if one.walk == case.walk and not was_sent(one)}
    passed = (
        option
        for option in takewhile(lambda option: option != now, options)
        if option.destination not in noted and not search.has_room_now(option)
    )
    for option in islice(passed, max(_MOST_PASSED_BY - len(noted), 0)):
        closed = ledger.closed_until(work, option.destination) or not is_offered(work, case.care, option.destination)
        attempt = draft_attempt(work, case, option)
        add_attempts(work, [attempt])
        if closed:
            close(work, case, attempt, Outcome.SKIPPED, reason=SkipReason.CLOSED)
        else:
            close(work, case, attempt, Outcome.FULL)
