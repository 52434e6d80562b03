"""When the clock must next look at a case."""

from datetime import datetime, timedelta

from engine.referrals.terms import UNPLACED, Priority, Status
from engine.runtime.deployment import Work
from engine.services.capacity.calendar import working_hours
from engine.services.cases import session_timing
from engine.services.cases.lookup import attempt_by_id, case_by_id, open_attempt
from engine.store.tables.referrals import Attempt, Referral

MOST_CHASES = 3
_MINUTES_FOR_EACH_ON_A_LIST = 5
_WORKING_DAYS_TO_SET_A_DATE = 3


def answer_minutes(work: Work, priority: int) -> int:
    return int(getattr(work.settings.answer_minutes, Priority(priority).name.lower()))


def after(work: Work, priority: int, minutes: float, start: datetime | None = None) -> datetime:
    """A red case's minutes run around the clock."""
    start = start or work.now
    return start + timedelta(minutes=minutes) if priority == Priority.RED else working_hours(work).after(start, minutes)


def case_deadline(work: Work, priority: int) -> datetime:
    return after(work, priority, getattr(work.settings.case_minutes, Priority(priority).name.lower()))


def start_countdown(work: Work, case: Referral, attempt: Attempt) -> None:
    minutes = answer_minutes(work, case.priority)
    attempt.remind_at = after(work, case.priority, minutes / 2)
    attempt.deadline = after(work, case.priority, minutes)


def start_list_countdown(work: Work, attempt: Attempt, start: datetime, priority: int, length: int) -> None:
    """A list has the time of its most urgent patient, and some more for each of the others."""
    minutes = answer_minutes(work, priority) + _MINUTES_FOR_EACH_ON_A_LIST * (length - 1)
    attempt.remind_at = after(work, priority, minutes / 2, start)
    attempt.deadline = after(work, priority, minutes, start)


def next_chase(work: Work, case: Referral) -> datetime | None:
    """When somebody who owes the next step is next told so. None once they have been told often enough."""
    if case.status in (Status.EXHAUSTED, Status.ESCALATED):
        # An exhausted case gets one more look, at which it goes to the regulator.
        if case.chases >= MOST_CHASES + (case.status == Status.EXHAUSTED):
            return None
        return after(work, case.priority, answer_minutes(work, case.priority) * (case.chases + 1), case.changed_at)
    if case.status == Status.CONFIRMED and case.pattern:
        return session_timing.next_look(work, case)
    if case.status != Status.CONFIRMED or case.chases >= MOST_CHASES:
        return None
    if case.visit_day:
        return working_hours(work).morning(case.visit_day, 1 + 2 * case.chases)
    # Nobody is asked for a date long before the period that was booked.
    booked = attempt_by_id(work, case.confirmed_attempt_id) if case.confirmed_attempt_id else None
    confirmed_on = case.changed_at.astimezone(work.settings.zone).date()
    if booked and booked.held_for:
        confirmed_on = max(confirmed_on, booked.held_for - timedelta(days=7))
    return working_hours(work).morning(confirmed_on, _WORKING_DAYS_TO_SET_A_DATE * (case.chases + 1))


def visit_reminder(work: Work, case: Referral) -> datetime | None:
    if case.status == Status.CONFIRMED and case.visit_day and not case.visit_reminded:
        return working_hours(work).morning(case.visit_day, -1)
    return None


def plan_next_looks(work: Work) -> None:
    """For each case that changed in this transaction."""
    while work.pending.changed_cases:
        case = case_by_id(work, work.pending.changed_cases.pop())
        case.due_at = _next_look(work, case, open_attempt(work, case) if case.status == Status.SEARCHING else None)


def _next_look(work: Work, case: Referral, attempt: Attempt | None) -> datetime | None:
    moments = [next_chase(work, case), visit_reminder(work, case)]
    if attempt:
        moments.append(attempt.remind_at or attempt.deadline)
    if case.status in UNPLACED and not case.overdue:
        moments.append(case.deadline)
    return min(filter(None, moments), default=None)
