"""The month's ceiling on paid messages."""

from datetime import date

from bot.messages import Kind, Outgoing, Urgency
from engine.messaging import counts
from engine.runtime.deployment import Work

# The share of the ceiling at which each urgency stops. The rest of it is left for what is more urgent.
_STOPS_AT = {Urgency.BULK: 0.8, Urgency.NOTICE: 1.0}


def used_this_month(work: Work) -> int:
    return sum(count.charged for count in counts.in_month(work, work.today))


class Ceiling:
    """It counts messages as they start, since many chats are sent to at once and the database learns of them later."""

    def __init__(self, most: int | None) -> None:
        self._most = most
        self._month: tuple[int, int] | None = None
        self._used = 0

    def admits(self, message: Outgoing, urgency: int, today: date, used_on_record: int) -> bool:
        """Requests, red cases, replies and authorizations always go."""
        if self._month != (today.year, today.month):
            self._month, self._used = (today.year, today.month), 0
        self._used = max(self._used, used_on_record)
        share = _STOPS_AT.get(Urgency(urgency))
        is_spared = message.kind is Kind.REQUEST or bool(message.attachments)
        if self._most and share and not is_spared and self._used >= share * self._most:
            return False
        self._used += 1
        return True
