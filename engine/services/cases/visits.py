"""After the confirmation: the date, attendance, and cancelling."""

from datetime import date

from engine.referrals.access import Staff, allow
from engine.referrals.faults import BadDate, BadNumber, NotYet, ReasonNeeded, TooLate
from engine.referrals.privacy import one_line
from engine.referrals.terms import CancelReason, Happened, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.capacity.declaring import FURTHEST
from engine.services.cases import walk
from engine.services.cases.history import expect_move, move, record
from engine.services.cases.lookup import confirmed_attempt
from engine.services.cases.timing import plan_next_look, working_hours
from engine.services.cases.waiting import offer_freed_slot
from engine.store.tables.capacity import Pool
from engine.store.tables.referrals import Referral

MOST_PERIODS = 52
LONGEST_PROTOCOL = 40


def visit_of(case: Referral) -> Visit | None:
    return Visit(case.visit_day, case.visit_time, case.visit_part) if case.visit_day else None


def attends_to(staff: Staff, case: Referral) -> bool:
    """Either side may record these, since many destinations are only reached by phone."""
    return staff.steers(case) or staff.answers_for(case.destination)


def check_date(work: Work, visit: Visit | None) -> None:
    if visit and not work.today <= visit.day <= work.today + FURTHEST:
        raise BadDate


def schedule(work: Work, staff: Staff, case: Referral, visit: Visit) -> None:
    """Sets or changes the date, after a no-show too. The booking moves to the date's period."""
    allow(attends_to(staff, case))
    if case.status not in (Status.CONFIRMED, Status.NO_SHOW):
        raise TooLate
    check_date(work, visit)
    if visit != visit_of(case) or case.status == Status.NO_SHOW:
        pool = _pool(work, case)
        days = ledger.free_days(work, case.id, pool, visit.day, case.periods)
        move(work, case, Status.CONFIRMED)
        set_visit(work, case, staff, visit)
        _rebook(work, case, pool, days)


def set_visit(work: Work, case: Referral, by: Staff, visit: Visit) -> None:
    case.visit_day, case.visit_time, case.visit_part, case.chases = visit.day, visit.at, visit.part, 0
    # A date set at such short notice is its own reminder.
    case.visit_reminded = working_hours(work).morning(visit.day, -1) <= work.now
    record(work, case, Happened.SCHEDULED, by, attempt=confirmed_attempt(work, case), detail=str(visit))
    plan_next_look(work, case)


def book_periods(work: Work, staff: Staff, case: Referral, periods: int) -> None:
    """Holds a slot in each period of a continuing treatment, or in none if one of them is full."""
    allow(attends_to(staff, case))
    if case.status not in (Status.CONFIRMED, Status.ATTENDED):
        raise TooLate
    if not 1 <= periods <= MOST_PERIODS:
        raise BadNumber(MOST_PERIODS)
    if periods != case.periods:
        pool = _pool(work, case)
        days = ledger.free_days(work, case.id, pool, ledger.booked_days(work, case.id)[0], periods)
        case.periods = periods
        record(work, case, Happened.EXTENDED, staff, attempt=confirmed_attempt(work, case), detail=str(periods))
        _rebook(work, case, pool, days)


def set_protocol(work: Work, staff: Staff, case: Referral, number: str) -> None:
    allow(staff.steers(case))
    if case.status == Status.CANCELLED:
        raise TooLate
    case.protocol = one_line(number, LONGEST_PROTOCOL)
    record(work, case, Happened.PROTOCOL, staff, detail=case.protocol)


def record_attendance(work: Work, staff: Staff, case: Referral, *, came: bool, note: str = "") -> None:
    allow(attends_to(staff, case))
    status = Status.ATTENDED if came else Status.NO_SHOW
    expect_move(case, status)
    if case.visit_day and case.visit_day > work.today:
        raise NotYet
    move(work, case, status)
    record(work, case, Happened(status.value), staff, attempt=confirmed_attempt(work, case), note=note)
    plan_next_look(work, case)
    if not came:
        # The missed slot is spent, but the rest of the treatment's can serve somebody else.
        case.periods = 1
        _rebook(work, case, _pool(work, case), ledger.booked_days(work, case.id)[:1])


def note_to_origin(work: Work, staff: Staff, case: Referral, text: str) -> None:
    allow(staff.answers_for(case.destination))
    if not text.strip():
        raise ReasonNeeded
    record(work, case, Happened.NOTED, staff, attempt=confirmed_attempt(work, case), note=text)


def cancel(work: Work, staff: Staff, case: Referral, reason: CancelReason, note: str = "") -> None:
    """Frees its slots and voids its authorization."""
    allow(attends_to(staff, case))
    expect_move(case, Status.CANCELLED)
    if reason is CancelReason.OTHER and not note.strip():
        raise ReasonNeeded
    walk.withdraw(work, case, staff)
    move(work, case, Status.CANCELLED)
    case.cancel_reason = reason
    attempt = confirmed_attempt(work, case) if case.confirmed_attempt_id else None
    record(work, case, Happened.CANCELLED, staff, attempt=attempt, detail=reason, note=note)
    plan_next_look(work, case)
    if attempt:
        _rebook(work, case, _pool(work, case), [])


def _pool(work: Work, case: Referral) -> Pool:
    attempt = confirmed_attempt(work, case)
    return ledger.find_pool(work, attempt.destination, attempt.pool)


def _rebook(work: Work, case: Referral, pool: Pool, days: list[date]) -> None:
    if ledger.book(work, case.id, pool, days):
        offer_freed_slot(work, pool)
