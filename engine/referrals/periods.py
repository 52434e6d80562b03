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

    @property
    def free(self) -> int | None:
        return None if self.slots is None else max(self.slots - self.booked, 0)

    @property
    def worth_asking(self) -> bool:
        return not self.marked_full and self.free != 0


def booking_days(first: date, periods: int, weekly: bool) -> list[date]:
    """A day in each period of a treatment that starts on the first."""
    days = [first]
    while len(days) < periods:
        days.append(Period.holding(days[-1], weekly).next.starts)
    return days
