"""Deadlines that count working hours."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from dateutil.easter import easter

_DAY = timedelta(days=1)
# Brazil's national holidays that have a fixed (month, day). Good Friday is the only moving one.
_NATIONAL_HOLIDAYS = {(1, 1), (4, 21), (5, 1), (9, 7), (10, 12), (11, 2), (11, 15), (11, 20), (12, 25)}


@dataclass(frozen=True)
class WorkingHours:
    zone: tzinfo
    starts: time
    ends: time
    weekdays: frozenset[int]
    local_holidays: frozenset[date] = frozenset()

    def works_on(self, day: date) -> bool:
        return day.weekday() in self.weekdays and not self.is_holiday(day)

    def is_holiday(self, day: date) -> bool:
        return (
            day in self.local_holidays
            or (day.month, day.day) in _NATIONAL_HOLIDAYS
            or day == easter(day.year) - 2 * _DAY
        )

    def open_at(self, moment: datetime) -> bool:
        local = moment.astimezone(self.zone)
        return self.works_on(local.date()) and self.starts <= local.time() < self.ends

    def after(self, moment: datetime, minutes: float) -> datetime:
        left = timedelta(minutes=minutes)
        day = moment.astimezone(self.zone).date()
        while True:
            begins, closes = max(moment, self._at(day, self.starts)), self._at(day, self.ends)
            if self.works_on(day) and begins < closes:
                if begins + left <= closes:
                    return (begins + left).astimezone(UTC)
                left -= closes - begins
            day += _DAY

    def morning(self, day: date, working_days: int) -> datetime:
        """When work starts, that many working days after the day, or before it if negative."""
        return self._at(self.working_day(day, working_days), self.starts)

    def working_day(self, day: date, working_days: int) -> date:
        step = _DAY if working_days > 0 else -_DAY
        for _ in range(abs(working_days)):
            day += step
            while not self.works_on(day):
                day += step
        return day

    def _at(self, day: date, clock: time) -> datetime:
        return datetime.combine(day, clock, self.zone).astimezone(UTC)
