"""The messages owed to one chat, and which goes next. Only the head of each queue is in memory."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from bot.messages import Outgoing, Urgency
from engine.messaging.outbox import CardShown, Owed

HEAD = 50


@dataclass(eq=False)
class Parcel:
    row: Owed
    message: Outgoing
    # What its card was shown as when the row was read.
    shown: CardShown | None


@dataclass
class Queue:
    read_up_to: int
    parcels: deque[Parcel] = field(default_factory=deque)
    # Whether the database has more.
    more: bool = True

    @property
    def runs_low(self) -> bool:
        return len(self.parcels) <= HEAD // 2


class Lane:
    """The most urgent goes first, but never ahead of an earlier message about the same case or card."""

    def __init__(self, chat: str) -> None:
        self.chat = chat
        self.queues: dict[int, Queue] = {}
        self.is_running = False
        # The pacer has let it make one request.
        self.may_send = False
        self._last_urgency: int | None = None

    @property
    def parcels(self) -> Iterator[Parcel]:
        return (parcel for queue in self.queues.values() for parcel in queue.parcels)

    def urgency(self) -> int:
        """Its most urgent message's, which those that must go before it share."""
        return min((urgency for urgency, queue in self.queues.items() if queue.parcels), default=Urgency.BULK)

    def next(self) -> Parcel:
        waiting = sorted(urgency for urgency, queue in self.queues.items() if queue.parcels)
        # Red cases and replies alternate, so that a pile of one kind does not hold up the other.
        alternates = waiting[:2] == [Urgency.RED, Urgency.REPLY] and self._last_urgency == Urgency.RED
        self._last_urgency = waiting[1 if alternates else 0]
        first = self.queues[self._last_urgency].parcels[0]
        if len(waiting) == 1:
            return first
        return min((parcel for parcel in self.parcels if _belong_together(parcel, first)), key=lambda one: one.row.id)

    def remove(self, parcel: Parcel) -> None:
        next(queue for queue in self.queues.values() if parcel in queue.parcels).parcels.remove(parcel)

    def is_overwritten(self, parcel: Parcel) -> bool:
        """Whether the card's next version is an edit that waits here too."""
        later = [other for other in self.parcels if other.row.card == parcel.row.card and other.row.id > parcel.row.id]
        following = min(later, key=lambda other: other.row.id).message if later else None
        return following is not None and not following.fresh and not following.attachments


def _belong_together(one: Parcel, other: Parcel) -> bool:
    same_case = one.row.referral_id is not None and one.row.referral_id == other.row.referral_id
    same_card = bool(one.row.card) and one.row.card == other.row.card and not other.message.fresh
    return one is other or same_case or same_card
