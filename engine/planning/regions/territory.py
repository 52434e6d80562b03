"""The towns to divide, and what is known of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.network.places import Municipality, Places
from engine.network.regions import Hierarchy, Level
from engine.planning.regions.contiguity import Borders

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Territory:
    """Every array follows the order of `towns`."""

    name: str
    towns: tuple[Municipality, ...]
    # One way, from each town (down) to each town (across).
    km: Floats
    km_estimated: bool
    # How many different procedures each town offers.
    offered: Floats
    borders: Borders
    # Today's regions, whose towns may lie beyond the territory.
    hierarchy: Hierarchy
    places: Places
    # As `offered`, counting only the procedures of each level's complexity or above.
    offered_by_level: Mapping[Level, Floats] = field(default_factory=dict)

    @cached_property
    def codes(self) -> list[int]:
        return [town.ibge for town in self.towns]

    @cached_property
    def position(self) -> dict[int, int]:
        return {ibge: position for position, ibge in enumerate(self.codes)}

    @cached_property
    def people(self) -> Floats:
        return np.array([town.population for town in self.towns], dtype=np.float64)

    def care_of(self, level: Level) -> Floats:
        """Where no town is known to offer the level's complexity, any procedure counts."""
        offered = self.offered_by_level.get(level)
        return offered if offered is not None and offered.any() else self.offered

    def positions(self, towns: Iterable[int]) -> Indices:
        """Of those that lie in the territory, in its order."""
        return np.array(sorted({self.position[town] for town in towns if town in self.position}), dtype=np.intp)

    def per_resident(self, km: Floats) -> float:
        """The mean of one trip a town, weighted by its people."""
        return float(km @ self.people / max(self.people.sum(), 1))
