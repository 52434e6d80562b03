"""What a transaction has set in motion, and must see to before it commits."""

from dataclasses import dataclass, field
from datetime import date

from engine.network.options import Destination
from engine.store.tables.referrals import Event


@dataclass
class Pending:
    # What happened to cases, and has not been announced yet.
    events: list[Event] = field(default_factory=list)
    # The cases whose next look by the clock must be worked out again.
    changed_cases: set[int] = field(default_factory=set)
    # Pools that may have room for the line now. No pool's name stands for all of the destination's.
    new_room: set[tuple[Destination, str | None]] = field(default_factory=set)
    # Pools at which a booked slot was given back, each with the first day of the slot's period.
    freed: set[tuple[Destination, str, date]] = field(default_factory=set)
    # The booked cases whose destination took their slot away.
    lost_slots: set[int] = field(default_factory=set)
    # Whether an import or a plan may have brought room anywhere.
    room_anywhere: bool = False

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def copy(self) -> "Pending":
        return Pending(
            [*self.events],
            {*self.changed_cases},
            {*self.new_room},
            {*self.freed},
            {*self.lost_slots},
            self.room_anywhere,
        )
