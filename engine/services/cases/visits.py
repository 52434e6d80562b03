"""After the confirmation: the date, instructions, attendance, and cancelling."""

import re

from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.faults import BadNumber, Conflict
from engine.referrals.privacy import one_line
from engine.referrals.terms import CancelReason, Happened, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity import ledger
from engine.services.cases import booking, sessions, treatments, walk
from engine.services.cases.booking import visit_of
from engine.services.cases.guards import case_for, check_date, check_reason
from engine.services.cases.history import move, note_of, record
from engine.services.cases.lookup import Ref, case_by_id, confirmed_attempt
from engine.services.cases.session_lookup import next_session
from engine.store.tables.referrals import Referral

MOST_PERIODS = 52
LONGEST_PROTOCOL = 40
_PLAIN_NUMBER = re.compile(r"[0-9A-Za-z/.-]*")


def protocol_of(cell: str) -> str:
    """From a file's column of protocols, where a long number is no CPF or CNS, and must not be masked as one."""
    cell = cell.strip()
    return cell if len(cell) <= LONGEST_PROTOCOL and _PLAIN_NUMBER.fullmatch(cell) else one_line(cell, LONGEST_PROTOCOL)


@use_case
def schedule(work: Work, staff: Staff, case: Ref, visit: Visit | None, instructions: str = "") -> None:
    """Sets or changes the date, after a no-show too, and the booking moves to its period. None clears the date."""
    row = case_for(work, staff, Act.SCHEDULE, case)
    check_date(work, visit)
    if row.pattern:
        _move_next_session(work, staff, row, visit)
    elif visit is None:
        _clear_date(work, staff, row)
    elif visit != visit_of(row) or row.status == Status.NO_SHOW:
        booking.rebook(work, row, visit.day, row.periods, visit)
        move(work, row, Status.CONFIRMED)
        booking.set_booked_visit(work, row, staff, visit)
    if instructions.strip():
        set_instructions(work, staff, row, instructions)


@use_case
def set_instructions(work: Work, staff: Staff, case: Ref, text: str) -> None:
    """What the patient must know or bring. It replaces the earlier text, and an empty one removes it."""
    row = case_for(work, staff, Act.SET_INSTRUCTIONS, case)
    request = confirmed_attempt(work, row)
    if note_of(text) != request.note:
        request.note = note_of(text)
        record(work, row, Happened.INSTRUCTED, staff, attempt=request, note=text)


@use_case
def book_periods(work: Work, staff: Staff, case: Ref, periods: int) -> None:
    """Holds a slot in each period of a continuing treatment, or in none if one of them is full."""
    row = case_for(work, staff, Act.BOOK_PERIODS, case)
    if not 1 <= periods <= MOST_PERIODS:
        raise BadNumber(MOST_PERIODS)
    if periods != row.periods:
        booking.rebook(work, row, ledger.booked_days(work, row.id)[0], periods)
        row.periods = periods
        record(work, row, Happened.EXTENDED, staff, attempt=confirmed_attempt(work, row), detail=str(periods))


@use_case
def set_protocol(work: Work, staff: Staff, case: Ref, number: str) -> None:
    row = case_for(work, staff, Act.SET_PROTOCOL, case)
    row.protocol = one_line(number, LONGEST_PROTOCOL)
    record(work, row, Happened.PROTOCOL, staff, detail=row.protocol)


@use_case
def record_attendance(work: Work, staff: Staff, case: Ref, *, came: bool, note: str = "") -> None:
    """In a treatment, it is about the session that the view shows."""
    if case_by_id(work, case.id).pattern:
        sessions.record_shown_session(work, staff, case, came=came, note=note)
        return
    row = case_for(work, staff, Act.RECORD_ATTENDED if came else Act.RECORD_NO_SHOW, case)
    status = Status.ATTENDED if came else Status.NO_SHOW
    move(work, row, status)
    record(work, row, Happened(status.value), staff, attempt=confirmed_attempt(work, row), note=note)
    if not came and row.periods > 1:
        # The missed slot is spent, but the rest of the treatment's can serve somebody else.
        row.periods = 1
        booking.rebook(work, row, ledger.booked_days(work, row.id)[0], 1)


@use_case
def note_to_origin(work: Work, staff: Staff, case: Ref, text: str) -> None:
    row = case_for(work, staff, Act.NOTE_TO_ORIGIN, case)
    check_reason(text)
    record(work, row, Happened.NOTED, staff, attempt=confirmed_attempt(work, row), note=text)


@use_case
def cancel(work: Work, staff: Staff, case: Ref, reason: CancelReason, note: str = "") -> None:
    """Frees its slots and voids its authorization."""
    row = case_for(work, staff, Act.CANCEL, case)
    if reason is CancelReason.OTHER:
        check_reason(note)
    walk.withdraw(work, row, staff)
    move(work, row, Status.CANCELLED)
    row.cancel_reason = reason
    request = confirmed_attempt(work, row) if row.confirmed_attempt_id else None
    record(work, row, Happened.CANCELLED, staff, attempt=request, detail=reason, note=note)
    if row.pattern:
        treatments.drop_unrecorded_sessions(work, row, past_too=True)
    elif request:
        booking.release(work, row)


def _move_next_session(work: Work, staff: Staff, case: Referral, to: Visit | None) -> None:
    if to is None or (session := next_session(work, case)) is None:
        raise Conflict
    sessions.move_session(work, staff, case, session.day, to)


def _clear_date(work: Work, staff: Staff, case: Referral) -> None:
    """The slot stays in its period."""
    if case.status != Status.CONFIRMED:
        raise Conflict
    if case.visit_day:
        case.visit_day, case.visit_time, case.visit_part, case.visit_reminded, case.chases = None, None, "", False, 0
        record(work, case, Happened.UNSCHEDULED, staff, attempt=confirmed_attempt(work, case))
