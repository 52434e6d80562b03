"""The words of a referral. Their values are stored, so they never change."""

from enum import IntEnum, StrEnum


class Priority(IntEnum):
    """Lower is more urgent."""

    RED = 0
    YELLOW = 1
    GREEN = 2
    BLUE = 3


class Status(StrEnum):
    SEARCHING = "searching"
    EXHAUSTED = "exhausted"
    WAITING = "waiting"
    ESCALATED = "escalated"
    CONFIRMED = "confirmed"
    ATTENDED = "attended"
    NO_SHOW = "no-show"
    CANCELLED = "cancelled"


UNPLACED = (Status.SEARCHING, Status.EXHAUSTED, Status.WAITING, Status.ESCALATED)
OPEN = (*UNPLACED, Status.CONFIRMED)
PLACED = (Status.CONFIRMED, Status.ATTENDED, Status.NO_SHOW)


class SessionState(StrEnum):
    """Of one session of a continuing treatment."""

    EXPECTED = "expected"
    ATTENDED = "attended"
    MISSED = "missed"
    CALLED_OFF = "called-off"
    # The service is closed on that day. Reopening brings the session back.
    CLOSED = "closed"


# The sessions that take place, each with the status that an ordinary visit would have.
STATUS_OF_SESSION = {
    SessionState.EXPECTED: Status.CONFIRMED,
    SessionState.ATTENDED: Status.ATTENDED,
    SessionState.MISSED: Status.NO_SHOW,
}
HELD_SESSIONS = tuple(STATUS_OF_SESSION)


class Outcome(StrEnum):
    """How asking one destination ended."""

    CONFIRMED = "confirmed"
    REFUSED = "refused"
    EXPIRED = "expired"
    FULL = "full"
    SKIPPED = "skipped"
    WITHDRAWN = "withdrawn"


class Reason(StrEnum):
    """Why a destination refused."""

    NO_SLOTS = "no-slots"
    DISCONTINUED = "discontinued"
    UNAVAILABLE = "unavailable"
    NOT_ELIGIBLE = "not-eligible"
    PAPERWORK = "paperwork"
    OTHER = "other"


class SkipReason(StrEnum):
    """Why a destination was passed over."""

    NEARER = "nearer"
    NO_ANSWER = "no-answer"
    PATIENT = "patient"
    NO_TRANSPORT = "no-transport"
    CLOSED = "closed"
    OTHER = "other"


class GivenBack(StrEnum):
    """Why a confirmed slot went back to its destination, and the case to the line."""

    DECLINED = "declined"
    BY_DESTINATION = "by-destination"


class Pause(StrEnum):
    """Why a case keeps its place in the line but takes no slot."""

    TRIAGE = "triage"
    PAPERWORK = "paperwork"


class CancelReason(StrEnum):
    NO_TRANSPORT = "no-transport"
    GAVE_UP = "gave-up"
    TREATED_ELSEWHERE = "treated-elsewhere"
    DIED = "died"
    MISTAKE = "mistake"
    OTHER = "other"


class Happened(StrEnum):
    """The kinds of event in a case's history."""

    OPENED = "opened"
    ASKED = "asked"
    REMINDED = "reminded"
    UNREACHABLE = "unreachable"
    ANSWERED = "answered"
    EXPLAINED = "explained"
    UNDONE = "undone"
    LATE_YES = "late-yes"
    QUESTION = "question"
    CLARIFIED = "clarified"
    EXHAUSTED = "exhausted"
    WAITING = "waiting"
    RESTARTED = "restarted"
    ESCALATED = "escalated"
    OVERDUE = "overdue"
    CHASED = "chased"
    TAKEN = "taken"
    ASSIGNED = "assigned"
    REPRIORITIZED = "reprioritized"
    RETURNED = "returned"
    SCHEDULED = "scheduled"
    EXTENDED = "extended"
    PROTOCOL = "protocol"
    VISIT_SOON = "visit-soon"
    ATTENDED = "attended"
    NO_SHOW = "no-show"
    ATTENDANCE_UNDONE = "attendance-undone"
    UNSCHEDULED = "unscheduled"
    INSTRUCTED = "instructed"
    CORRECTED = "corrected"
    LIMITED = "limited"
    MOVED = "moved"
    DECLINED = "declined"
    SLOT_LOST = "slot-lost"
    PAUSED = "paused"
    RESUMED = "resumed"
    NOTED = "noted"
    SESSIONS_SET = "sessions-set"
    SESSIONS_CLEARED = "sessions-cleared"
    SESSION_ATTENDED = "session-attended"
    SESSION_MISSED = "session-missed"
    SESSION_UNRECORDED = "session-unrecorded"
    SESSION_MOVED = "session-moved"
    SESSION_OFF = "session-off"
    SESSIONS_SUSPENDED = "sessions-suspended"
    SESSIONS_RESUMED = "sessions-resumed"
    SESSIONS_ENDING = "sessions-ending"
    DISCHARGED = "discharged"
    CANCELLED = "cancelled"


class BatchKind(StrEnum):
    """What happened to the cases that one message tells of."""

    PLACED = "placed"
    ANSWERED = "answered"
    REMINDED = "reminded"
    EXPIRED = "expired"
    UNDATED = "undated"
    SCHEDULED = "scheduled"
    ATTENDANCE = "attendance"
    SLOTS_LOST = "slots-lost"
    ESCALATED = "escalated"


class BatchSide(StrEnum):
    """Who gets that message: a destination, a municipality's clerks, or its regulators."""

    DESTINATION = "destination"
    TOWN = "town"
    REGULATOR = "regulator"


class Role(StrEnum):
    REQUESTER = "requester"
    PROVIDER = "provider"
    REGULATOR = "regulator"
    ADMIN = "admin"
    TRANSPORT = "transport"
