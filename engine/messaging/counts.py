"""How many messages each month took on each paid channel."""

from datetime import date
from typing import NamedTuple

from sqlmodel import select

from engine.runtime.deployment import Work
from engine.store.tables.messages import MessageCount


class Count(NamedTuple):
    channel: str
    sent: int
    templates: int
    failed: int
    dropped: int

    @property
    def charged(self) -> int:
        """Providers do not charge for what they could not deliver."""
        return max(self.sent - self.failed, 0)


def add(work: Work, channel: str, **changes: int) -> None:
    month = f"{work.today:%Y-%m}"
    row = work.session.get(MessageCount, (month, channel)) or MessageCount(month=month, channel=channel)
    for name, change in changes.items():
        setattr(row, name, getattr(row, name) + change)
    work.session.add(row)


def in_month(work: Work, day: date) -> list[Count]:
    rows = work.session.exec(select(MessageCount).filter_by(month=f"{day:%Y-%m}").order_by(MessageCount.channel))
    return [Count(row.channel, row.sent, row.templates, row.failed, row.dropped) for row in rows]
