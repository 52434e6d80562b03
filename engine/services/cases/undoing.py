"""Taking back an answer, a skip or a record of attendance that was given by mistake."""

from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.terms import Happened, Outcome, Reason, Status
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity.declaring import set_suspended
from engine.services.cases import booking, by_hand, sessions
from engine.services.cases.guards import case_for, request_for
from engine.services.cases.history import move, record
from engine.services.cases.lookup import Ref, case_by_id, confirmed_attempt


@use_case
def undo(work: Work, staff: Staff, attempt: Ref) -> None:
    """The answer or the skip is withdrawn, and the same destination is asked again."""
    case, request = request_for(work, staff, Act.UNDO, attempt)
    record(work, case, Happened.UNDONE, staff, attempt=request, detail=request.outcome or "")
    if request.reason == Reason.DISCONTINUED:
        set_suspended(work, request.destination, request.pool, case.care, None)
    if request.outcome == Outcome.CONFIRMED:
        booking.release(work, case)
        booking.forget_confirmation(case)
    request.outcome, request.answered_by, request.reason = Outcome.WITHDRAWN, None, ""
    by_hand.ask_again(work, case, request, staff)


@use_case
def undo_attendance(work: Work, staff: Staff, case: Ref) -> None:
    """The visit is expected again. Later periods that a no-show gave up must be booked anew."""
    if case_by_id(work, case.id).pattern:
        sessions.record_shown_session(work, staff, case, came=None)
        return
    row = case_for(work, staff, Act.UNDO_ATTENDANCE, case)
    record(work, row, Happened.ATTENDANCE_UNDONE, staff, attempt=confirmed_attempt(work, row), detail=row.status)
    move(work, row, Status.CONFIRMED)
