"""How the sessions of a continuing treatment recur."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time

from dateutil.relativedelta import relativedelta
from dateutil.rrule import DAILY, WEEKLY, rrule

from engine.errors import Phrase
from engine.referrals.faults import Invalid
from engine.referrals.hours import WorkingHours

LONGEST_INTERVAL, MOST_SESSIONS = 365, 732


class BadSessions(Invalid):
    def __init__(self, why: Phrase) -> None:
        self.message = why
        super().__init__()


@dataclass(frozen=True, slots=True)
class Pattern:
    """On some weekdays (Monday is 0), or every so many days."""

    weekdays: frozenset[int] = frozenset()
    every_days: int = 0
    at: time | None = None
    # Dialysis goes on through holidays, so none is skipped unless somebody says so.
    avoids_holidays: bool = False

    def __post_init__(self) -> None:
        if bool(self.weekdays) == bool(self.every_days):
            raise BadSessions(Phrase("Give either the weekdays of the sessions or the days between them."))
        if not 0 <= self.every_days <= LONGEST_INTERVAL:
            raise BadSessions(Phrase("Sessions can be up to {most} days apart.", most=LONGEST_INTERVAL))

    def __str__(self) -> str:
        """As it is stored: "024/0/0600/0", "/21//1"."""
        weekdays, hour = "".join(map(str, sorted(self.weekdays))), f"{self.at:%H%M}" if self.at else ""
        return f"{weekdays}/{self.every_days}/{hour}/{self.avoids_holidays:d}"

    @classmethod
    def parse(cls, text: str) -> "Pattern":
        weekdays, every_days, hour, avoids = text.split("/")
        at = time.fromisoformat(hour) if hour else None
        return cls(frozenset(map(int, weekdays)), int(every_days), at, avoids == "1")

    def days(self, first: date, last: date, calendar: WorkingHours) -> Iterator[date]:
        """An avoided holiday drops a weekday's session, and puts a cycle's off to the next working day."""
        starts, until = datetime.combine(first, time()), datetime.combine(last, time())
        if self.weekdays:
            rule = rrule(WEEKLY, starts, until=until, byweekday=sorted(self.weekdays))
        else:
            rule = rrule(DAILY, starts, until=until, interval=self.every_days)
        for day in (moment.date() for moment in rule):
            if not (self.avoids_holidays and calendar.is_holiday(day)):
                yield day
            elif self.every_days:
                yield calendar.working_day(day, 1)


@dataclass(frozen=True, slots=True)
class Course:
    """A pattern with its start and end, as somebody states them. What is left out follows from the case."""

    pattern: Pattern
    first: date | None = None
    last: date | None = None
    lasting: relativedelta | None = None
    count: int | None = None

    def __post_init__(self) -> None:
        if sum(end is not None for end in (self.last, self.lasting, self.count)) > 1:
            raise BadSessions(Phrase("Give one end: a last day, a length of time or a number of sessions."))
        if self.count is not None and not 1 <= self.count <= MOST_SESSIONS:
            raise BadSessions(Phrase("The number of sessions must be from 1 to {most}.", most=MOST_SESSIONS))
