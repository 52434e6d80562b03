"""A continuing treatment as a whole: setting its sessions, and ending it.

The case stays confirmed until discharge. Its own date is that of the first session, and a view shows the next one.
"""

from datetime import date, time, timedelta
from typing import NamedTuple

from dateutil.relativedelta import relativedelta
from sqlmodel import col

from engine.errors import Phrase
from engine.referrals.access import Staff
from engine.referrals.actors import Actor
from engine.referrals.acts import Act
from engine.referrals.faults import BadDate
from engine.referrals.pattern import BadSessions, Course
from engine.referrals.terms import Happened, SessionState, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity import ledger
from engine.services.capacity.calendar import FURTHEST, working_hours
from engine.services.cases import booking
from engine.services.cases.guards import case_for
from engine.services.cases.history import move, record
from engine.services.cases.lookup import Ref, confirmed_attempt
from engine.services.cases.session_lookup import (
    IS_EXPECTED,
    IS_HELD,
    first_attended,
    first_session,
    last_session,
    next_session,
    sessions_of,
)
from engine.services.cases.session_timing import restart_warnings
from engine.store.tables.capacity import Pool
from engine.store.tables.referrals import Referral
from engine.store.tables.treatments import TreatmentSession

_ONE_DAY, _USUAL_LENGTH = timedelta(days=1), relativedelta(months=12)
_STATE_OF_THE_VISIT = {Status.ATTENDED.value: SessionState.ATTENDED, Status.NO_SHOW.value: SessionState.MISSED}
_DAY, _STATE = col(TreatmentSession.day), col(TreatmentSession.state)
_IS_RECORDED = _STATE.in_(_STATE_OF_THE_VISIT.values())


class Preview(NamedTuple):
    # Earlier sessions stay as they are.
    since: date
    days: list[date]
    holidays: list[date]
    closed: list[date]


def preview(work: Work, staff: Staff, case: Ref, course: Course) -> Preview:
    """What `set_sessions` would do."""
    row = case_for(work, staff, Act.SET_SESSIONS, case)
    if any(day and not work.today <= day <= work.today + FURTHEST for day in (course.first, course.last)):
        raise BadDate
    calendar, (anchor, since) = working_hours(work), _start(work, row, course)
    days = sorted(
        {day for day in course.pattern.days(anchor, _end(work, row, course, since), calendar) if day >= since}
    )
    if not row.pattern and not course.first and row.visit_day == since and since not in days:
        # The visit that was booked is the first session, whatever its weekday.
        days.insert(0, since)
    if course.count and len(days) < course.count:
        raise BadDate
    if not (days := days[: course.count]):
        raise BadSessions(Phrase("No session would fall between those dates."))
    closed_until = ledger.closed_until(work, confirmed_attempt(work, row).destination) or date.min
    holidays = [day for day in days if calendar.is_holiday(day)]
    return Preview(since, days, holidays, [day for day in days if day <= closed_until])


@use_case
def set_sessions(work: Work, staff: Staff, case: Ref, course: Course) -> None:
    """Starts, changes, renews or reopens a treatment. It holds a slot in each period, or raises `NoSlot`."""
    planned, row = preview(work, staff, case, course), case_for(work, staff, Act.SET_SESSIONS, case)
    if not row.pattern and row.visit_day and _keeps_the_visit(work, row, course, planned):
        state = _STATE_OF_THE_VISIT.get(row.status, SessionState.EXPECTED)
        at = row.visit_time or course.pattern.at
        work.session.add(TreatmentSession(referral_id=row.id, day=row.visit_day, at=at, state=state))
    else:
        _delete(work, sessions_of(work, row, planned.since <= _DAY, IS_EXPECTED | (_STATE == SessionState.CLOSED)))
    kept = {session.day for session in sessions_of(work, row)}
    for day in sorted(set(planned.days) - kept):
        state = SessionState.CLOSED if day in planned.closed else SessionState.EXPECTED
        work.session.add(TreatmentSession(referral_id=row.id, day=day, at=course.pattern.at, state=state))
    row.pattern = str(course.pattern)
    move(work, row, Status.CONFIRMED)
    record(work, row, Happened.SESSIONS_SET, staff, attempt=confirmed_attempt(work, row), detail=row.pattern)
    follow_sessions(work, row, staff)


@use_case
def clear_sessions(work: Work, staff: Staff, case: Ref) -> None:
    """For sessions that were set by mistake. The first one stays, as an ordinary visit."""
    row = case_for(work, staff, Act.DISCHARGE, case)
    if sessions_of(work, row, _IS_RECORDED):
        raise BadSessions(Phrase("A session has its attendance recorded. Discharge the patient, or cancel the case."))
    _delete(work, sessions_of(work, row))
    row.pattern, row.periods, row.chases = "", 1, 0
    booking.rebook(work, row, ledger.booked_days(work, row.id)[0], 1)
    record(work, row, Happened.SESSIONS_CLEARED, staff, attempt=confirmed_attempt(work, row))


@use_case
def discharge(work: Work, staff: Staff, case: Ref) -> None:
    """Closes the case, and frees the slots of the periods that have no session left."""
    row = case_for(work, staff, Act.DISCHARGE, case)
    if first_attended(work, row) is None:
        raise BadSessions(Phrase("No session is recorded as attended. Record one, or cancel the case."))
    move(work, row, Status.ATTENDED)
    record(work, row, Happened.DISCHARGED, staff, attempt=confirmed_attempt(work, row))
    drop_unrecorded_sessions(work, row, past_too=False)


def drop_unrecorded_sessions(work: Work, case: Referral, *, past_too: bool) -> None:
    """For a case that has ended. Those whose attendance is recorded stay, for the reports."""
    now, unrecorded = (work.today, work.local_now.time()), sessions_of(work, case, ~_IS_RECORDED)
    _delete(work, [one for one in unrecorded if past_too or (one.day, one.at or time.max) > now])
    _hold_slots(work, case, [session.day for session in sessions_of(work, case, IS_HELD)])


def follow_sessions(work: Work, case: Referral, by: Actor) -> None:
    """Makes the case's slots and its own date agree with its sessions."""
    # A closure costs the patient no slot.
    if days := [one.day for one in sessions_of(work, case, _STATE != SessionState.CALLED_OFF)]:
        _hold_slots(work, case, days)
    follow_first_session(work, case, by)


def follow_first_session(work: Work, case: Referral, by: Actor) -> None:
    first = first_session(work, case, IS_HELD)
    if first and (visit := Visit(first.day, first.at)) != booking.visit_of(case):
        booking.set_visit(work, case, by, visit)
    restart_warnings(work, case)


def _hold_slots(work: Work, case: Referral, days: list[date]) -> None:
    """One slot in each period that has a session. An agenda's places are for first visits, so it gives no more."""
    pool, booked = _pool(work, case), ledger.booked_days(work, case.id)
    had = {ledger.period_of(pool, day) for day in booked}
    slots = {ledger.period_of(pool, day): day for day in reversed(days)}
    slots |= {ledger.period_of(pool, day): day for day in booked if day in days}
    for period, day in list(slots.items()):
        if period not in had and day != days[0] and (pool.has_agenda or day < work.today):
            del slots[period]
        elif period not in had and not pool.has_agenda and day >= work.today:
            ledger.free_days(work, case.id, pool, day)
    booking.hold(work, case, pool, sorted(slots.values()))
    case.periods = max(len(slots), 1)


def _pool(work: Work, case: Referral) -> Pool:
    request = confirmed_attempt(work, case)
    return ledger.find_pool(work, request.destination, request.pool)


def _start(work: Work, case: Referral, course: Course) -> tuple[date, date]:
    """The day from which a cycle is counted, and the first that may get a session."""
    tomorrow = work.today + _ONE_DAY
    if course.first:
        return course.first, course.first
    if case.pattern:
        session = last_session(work, case, work.today) or next_session(work, case)
        known = session.day if session else None
    else:
        known = case.visit_day
    if known is None and course.pattern.every_days:
        raise BadSessions(Phrase("Give the day of the first session."))
    known = known or ledger.booked_days(work, case.id)[0]
    still_to_come = known == case.visit_day == work.today and not case.pattern and case.status == Status.CONFIRMED
    return known, known if still_to_come else max(known, tomorrow)


def _end(work: Work, case: Referral, course: Course, since: date) -> date:
    furthest = work.today + FURTHEST
    if course.count:
        return furthest
    if course.last or course.lasting:
        last = course.last or since + (course.lasting or _USUAL_LENGTH) - _ONE_DAY
    elif case.pattern and (session := last_session(work, case)) and session.day >= since:
        last = session.day
    else:
        booked = ledger.period_of(_pool(work, case), ledger.booked_days(work, case.id)[-1]).next.starts
        as_booked = not case.pattern and case.periods > 1 and booked > since
        return min((booked if as_booked else since + _USUAL_LENGTH) - _ONE_DAY, furthest)
    if last > furthest:
        raise BadDate
    return last


def _keeps_the_visit(work: Work, case: Referral, course: Course, planned: Preview) -> bool:
    """One that has happened, or is off the pattern and not replaced by a stated first day."""
    assert case.visit_day
    if case.visit_day < work.today or case.status != Status.CONFIRMED:
        return True
    on_the_pattern = course.pattern.every_days or case.visit_day.weekday() in course.pattern.weekdays
    return case.visit_day in planned.days and not (on_the_pattern and course.pattern.at)


def _delete(work: Work, sessions: list[TreatmentSession]) -> None:
    for session in sessions:
        work.session.delete(session)
    work.session.flush()
