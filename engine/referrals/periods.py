"""The months and weeks in which capacity is counted."""

from dataclasses import dataclass
from datetime import date, timedelta


@dataclass(frozen=True, slots=True)
class Period:
    weekly: bool
    starts: date

    @classmethod
    def holding(cls, day: date, weekly: bool = False) -> "Period":
        """Weeks start on Monday."""
        return cls(weekly, day - timedelta(days=day.weekday()) if weekly else day.replace(day=1))

    def __contains__(self, day: date) -> bool:
        if self.weekly:
            return 0 <= (day - self.starts).days < 7
        return day.month == self.starts.month and day.year == self.starts.year

    @property
    def next(self) -> "Period":
        return Period.holding(self.starts + timedelta(days=7 if self.weekly else 31), self.weekly)


@dataclass(frozen=True, slots=True)
class Room:
    """One pool in one period."""

    period: Period
    # None where nobody has declared a figure, which never blocks a request.
    slots: int | None
    booked: int
    marked_full: bool = False
    # The slots are an agenda's places, and so many of them can still be given. The others are taken, or have passed.
    free_places: int | None = None

    @property
    def dated(self) -> bool:
        return self.free_places is not None

    @property
    def free(self) -> int | None:
        if self.dated or self.slots is None:
            return self.free_places
        return max(self.slots - self.booked, 0)

    @property
    def worth_asking(self) -> bool:
        return not self.marked_full and self.free != 0


def booking_days(first: date, periods: int, weekly: bool) -> list[date]:
    """A day in each period of a treatment that starts on the first."""
    days = [first]
    while len(days) < periods:
        days.append(Period.holding(days[-1], weekly).next.starts)
    return days
