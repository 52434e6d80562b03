"""A month as a span of time, cut in the deployment's time zone."""

from dataclasses import dataclass
from datetime import date, datetime, time, tzinfo

from dateutil.relativedelta import relativedelta

ONE_MONTH = relativedelta(months=1)


@dataclass(frozen=True, slots=True)
class Window:
    # The month's first day.
    month: date
    # The local moment from which it is seen. Nothing later counts.
    seen_at: datetime

    @classmethod
    def of(cls, month: date, now: datetime, zone: tzinfo) -> "Window":
        return cls(month.replace(day=1), now.astimezone(zone))

    @property
    def starts(self) -> datetime:
        return datetime.combine(self.month, time(), self.seen_at.tzinfo)

    @property
    def ends(self) -> datetime:
        return self.starts + ONE_MONTH

    @property
    def partial(self) -> bool:
        return self.seen_at < self.ends

    @property
    def before(self) -> "Window":
        """The month before as it stood a month earlier, so that its cases have had as long as this month's."""
        return Window(self.month - ONE_MONTH, self.seen_at - ONE_MONTH)

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.seen_at.tzinfo).date()
