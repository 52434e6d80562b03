"""A division as people read it. Towns are 7-digit IBGE codes, and kilometres are one way, zero for a seat.

Plans are stored in this shape, so a new field needs a default.
"""

from dataclasses import dataclass
from typing import NamedTuple

from engine.network.regions import Level
from engine.planning.regions.scenario import Order, Weight


@dataclass(frozen=True, slots=True)
class CurrentLevel:
    """One level of the division that was in force, measured over the same towns."""

    regions: int
    total_km: float
    mean_km: float
    # Regions that name no seat, for which one was assumed.
    assumed_seats: int
    # Towns in several regions, and in none. Each counts to the nearest seat that could be its own.
    overlapping: int
    unplaced: int
    # The names of the regions that are in pieces.
    non_contiguous: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Rules:
    """What a proposed level keeps to."""

    fewest_towns: int
    most_towns: int
    most_people: int | None
    # What each resident must save for a town to change its seat.
    change_km: float
    # How many different procedures of the level's complexity a new seat offers, and the seats that fall short.
    least_procedures: int
    unequipped: tuple[int, ...]
    fixed: tuple[int, ...]
    barred: tuple[int, ...]
    # Former seats that offer none of the level's care. Replacing one may well lengthen the way to a seat.
    unseated: tuple[int, ...] = ()


class Move(NamedTuple):
    """A town whose seat is not the one that it had."""

    town: int
    old_seat: int
    old_km: float
    new_km: float


@dataclass(frozen=True, slots=True)
class DividedLevel:
    level: Level
    # Each town's seat. A seat is its own.
    seat_of: dict[int, int]
    # From every town to its seat, whatever the weight: the figure of the paper's Table 1.
    total_km: float
    # The same trips, by resident.
    mean_km: float
    weight: Weight
    # The weighted sum that was minimised, and the least it can be given the levels drawn before.
    objective: float
    bound: float
    proved: bool
    # By seat, the towns that are cut off from it by other regions.
    non_contiguous: dict[int, tuple[int, ...]]
    # None where today's division lacks the level.
    current: CurrentLevel | None
    # None in a plan stored before they were recorded.
    moves: tuple[Move, ...] | None = None
    # None for a scenario's level, which keeps to its file.
    rules: Rules | None = None

    @property
    def seats(self) -> tuple[int, ...]:
        return tuple(sorted(set(self.seat_of.values())))

    @property
    def regions(self) -> dict[int, list[int]]:
        """Each seat's towns."""
        regions: dict[int, list[int]] = {seat: [] for seat in self.seats}
        for town, seat in self.seat_of.items():
            regions[seat].append(town)
        return regions

    @property
    def current_km(self) -> float | None:
        return self.current.total_km if self.current else None

    @property
    def saving_km(self) -> float | None:
        return round(self.current.total_km - self.total_km, 3) if self.current else None

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.objective if self.objective else 0.0


@dataclass(frozen=True, slots=True)
class Division:
    title: str
    order: Order
    # Highest first.
    levels: tuple[DividedLevel, ...]
    distances_estimated: bool
    # Some towns had no boundary, so their neighbours were guessed from where their seats lie.
    contiguity_estimated: bool
    # In English: the scenario's own, and whatever stood in for missing data.
    assumptions: tuple[str, ...] = ()

    @property
    def proved(self) -> bool:
        return all(level.proved for level in self.levels)

    @property
    def total_km(self) -> float:
        return round(sum(level.total_km for level in self.levels), 3)
