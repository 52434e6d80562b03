"""What a transaction has set in motion, and must see to before it commits."""

from copy import copy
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
    # Pools that gained days or places in an agenda.
    new_agendas: set[tuple[Destination, str]] = field(default_factory=set)
    # Slots given back by a booking, and by a request that held one: the pool, and a day of the slot's period.
    freed: set[tuple[Destination, str, date]] = field(default_factory=set)
    released: set[tuple[Destination, str, date]] = field(default_factory=set)
    # The booked cases whose destination took their slot away.
    lost_slots: set[int] = field(default_factory=set)
    # Cases in the line for which a slot may be free.
    seeking: set[int] = field(default_factory=set)
    # Procedures whose line needs a round now.
    woken: set[str] = field(default_factory=set)
    # Whether an import or a plan may have brought room anywhere.
    room_anywhere: bool = False
    # Whether a destination may have gained its first chat or lost its last.
    chats_changed: bool = False
    # Whether a regulator may no longer cover a case that they took.
    roles_changed: bool = False
    # The batches whose message must be sent.
    batches: list[int] = field(default_factory=list)

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def copy(self) -> "Pending":
        return Pending(**{name: copy(value) for name, value in vars(self).items()})
