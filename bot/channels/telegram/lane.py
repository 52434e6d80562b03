"""The messages owed to one chat, and which goes next."""

from dataclasses import dataclass

from bot.messages import Outgoing, Urgency
from engine.messaging.outbox import Owed


@dataclass(eq=False)
class Parcel:
    row: Owed
    message: Outgoing
    # What its card was shown as when the row was read.
    shown: str | None


class Lane:
    """In order, with two exceptions: bulk yields to everything, and a red case overtakes other cases."""

    def __init__(self, chat: str) -> None:
        self.chat = chat
        self.parcels: list[Parcel] = []
        self.has_turn = False

    def urgency(self) -> int:
        """Its most urgent message's, which those ahead of it must share."""
        return min((parcel.row.urgency for parcel in self.parcels), default=Urgency.BULK)

    def next(self) -> Parcel:
        line = [parcel for parcel in self.parcels if parcel.row.urgency != Urgency.BULK] or self.parcels
        if red := next((parcel for parcel in line if parcel.row.urgency == Urgency.RED), None):
            line = [parcel for parcel in line if parcel.row.referral_id in (None, red.row.referral_id)]
        first = line[0]
        # Whatever else, a card's versions keep their order.
        return next(parcel for parcel in self.parcels if parcel.row.card == first.row.card) if first.row.card else first

    def is_overwritten(self, parcel: Parcel) -> bool:
        """Whether the card's next version is an edit that waits here too."""
        versions = [other for other in self.parcels if other.row.card == parcel.row.card and other is not parcel]
        return bool(versions) and not versions[0].message.fresh and not versions[0].message.authorization
