"""The words of telling a patient. Their values are stored, so they never change."""

from datetime import date
from enum import StrEnum
from typing import Protocol

from engine.network.options import Destination
from engine.referrals.terms import Status
from engine.referrals.visit import Visit

# What a patient knows of a case: nothing (""), that it waits, or a `visit_key`.
IN_LINE = "line"


class NoticeKind(StrEnum):
    JOINED = "joined"
    DATED = "dated"
    CHANGED = "changed"
    REMINDER = "reminder"
    # The date no longer holds, and the case goes on or has ended.
    POSTPONED = "postponed"
    CALLED_OFF = "called-off"
    # From the patient, for the clerk.
    WROTE = "wrote"


ABOUT_A_VISIT = (NoticeKind.DATED, NoticeKind.CHANGED, NoticeKind.REMINDER)


class NoticeState(StrEnum):
    # Handed to a channel, if there is one, and not yet known to have arrived.
    QUEUED = "queued"
    # On the clerk's list of whom to call.
    BY_HAND = "by-hand"
    TOLD = "told"
    OUTDATED = "outdated"


class Answer(StrEnum):
    GOING = "going"
    # The patient said "I can't", and has not yet said that the slot may go to somebody else.
    IN_DOUBT = "in-doubt"
    GAVE_UP = "gave-up"


class Booked(Protocol):
    @property
    def status(self) -> str: ...
    @property
    def destination(self) -> Destination | None: ...
    @property
    def visit(self) -> Visit | None: ...
    @property
    def pattern(self) -> str: ...


def visit_key(destination: Destination, visit: Visit, pattern: str = "") -> str:
    return f"{visit} at {destination.ibge}-{destination.cnes} {pattern}".strip()


def same_routine(told: str, visit: str) -> bool:
    """Whether two keys have one place and one pattern of sessions."""
    return told.partition(" at ")[2] == visit.partition(" at ")[2]


def day_of(told: str) -> date | None:
    """None unless it is a `visit_key`."""
    return None if told in ("", IN_LINE) else date.fromisoformat(told[:10])


def coming_visit(case: Booked, today: date) -> str:
    """The `visit_key` of the visit that the patient is expected at. Empty if there is none."""
    if case.status == Status.CONFIRMED and case.destination and case.visit and case.visit.day >= today:
        return visit_key(case.destination, case.visit, case.pattern)
    return ""
