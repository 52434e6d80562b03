"""Which status may follow which."""

from engine.referrals.terms import Status

_UNPLACED_EXITS = {Status.SEARCHING, Status.ESCALATED, Status.CANCELLED}

_NEXT = {
    Status.SEARCHING: {*_UNPLACED_EXITS, Status.CONFIRMED, Status.EXHAUSTED, Status.WAITING},
    Status.EXHAUSTED: {*_UNPLACED_EXITS, Status.WAITING},
    Status.WAITING: _UNPLACED_EXITS,
    # A regulator can return it to its origin, or put it on hold in the line.
    Status.ESCALATED: {Status.SEARCHING, Status.EXHAUSTED, Status.WAITING, Status.CANCELLED},
    # Back to searching, when the confirmation is undone, or to the line, when the slot is given back.
    Status.CONFIRMED: {Status.ATTENDED, Status.NO_SHOW, Status.CANCELLED, Status.SEARCHING, Status.WAITING},
    # A missed visit can be rescheduled, and either record corrected.
    Status.NO_SHOW: {Status.CONFIRMED, Status.ATTENDED, Status.CANCELLED},
    Status.ATTENDED: {Status.NO_SHOW, Status.CONFIRMED},
    Status.CANCELLED: set(),
}


def may_follow(before: str, after: Status) -> bool:
    return after in _NEXT[Status(before)]
