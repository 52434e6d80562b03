"""An agenda as somebody states it: days, an hour and places."""

from dataclasses import dataclass
from datetime import date, time, timedelta

from engine.errors import Phrase
from engine.referrals.faults import Invalid, NoSlot
from engine.referrals.visit import Visit

MOST_PLACES = 2_000
_MINUTES_A_DAY = 24 * 60
_HOURS_OF = {"": range(24), "morning": range(12), "afternoon": range(12, 18), "evening": range(18, 24)}


class BadAgenda(Invalid):
    def __init__(self, why: Phrase) -> None:
        self.message = why
        super().__init__()


class NoPlace(NoSlot):
    """The period is under an agenda, which has no free place on that day or at that hour."""

    def __init__(self, slots: int, visit: Visit) -> None:
        super().__init__(slots, visit.day)
        self.args = (Phrase("The agenda has no free place on {day} at that hour.", day=visit.day),)


class QuotaKept(NoSlot):
    def __init__(self, slots: int, day: date) -> None:
        super().__init__(slots, day)
        self.args = (Phrase("The slots left for the period of {day} are kept for other towns.", day=day),)


@dataclass(frozen=True, slots=True)
class Agenda:
    first: date
    last: date
    starts: time
    places: int
    # Between patients. With 0, all come at the start.
    minutes: int = 0
    # Monday is 0. With none, every day from the first to the last.
    weekdays: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        if self.last < self.first:
            raise BadAgenda(
                Phrase("The agenda ends on {last}, before it starts on {first}.", first=self.first, last=self.last)
            )
        if not 0 <= self.places <= MOST_PLACES:
            raise BadAgenda(Phrase("An agenda takes up to {most:,} patients at one hour.", most=MOST_PLACES))
        if not 0 <= self.minutes < _MINUTES_A_DAY or not fits_in_the_day(self.starts, self.minutes, self.places):
            raise BadAgenda(
                Phrase(
                    "{places:,} patients, {minutes:,} minutes apart from {starts}, would go past midnight.",
                    places=self.places,
                    minutes=self.minutes,
                    starts=f"{self.starts:%H:%M}",
                )
            )

    def days(self, since: date, until: date) -> list[date]:
        first, last = max(self.first, since), min(self.last, until)
        every = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
        return [day for day in every if not self.weekdays or day.weekday() in self.weekdays]


def fits_in_the_day(starts: time, minutes: int, places: int) -> bool:
    return starts.hour * 60 + starts.minute + minutes * (places - 1) < _MINUTES_A_DAY


def time_of_place(starts: time, minutes: int, number: int) -> time:
    return time(*divmod(starts.hour * 60 + starts.minute + minutes * number, 60))


def suits(visit: Visit, at: time) -> bool:
    return at == visit.at if visit.at else at.hour in _HOURS_OF[visit.part]
