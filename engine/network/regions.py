"""Health regions, and the tier that they give a pair of towns."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Level(StrEnum):
    MICRO = "micro"
    REGION = "region"
    MACRO = "macro"


class Tier(StrEnum):
    """In the order in which destinations are asked."""

    OWN = "own"
    MICRO = "micro"
    REGION = "region"
    MACRO = "macro"
    OTHER = "other"


@dataclass(frozen=True, slots=True)
class Region:
    level: Level
    # Unique in its level. The name, where the source gives no code.
    code: str
    name: str
    towns: frozenset[int]
    seat: int | None = None


class Hierarchy:
    """A town may lie in two regions of a level, levels need not nest, and a level may be missing."""

    def __init__(self, regions: Iterable[Region]) -> None:
        self.regions = tuple(regions)
        self._around: dict[int, list[Region]] = defaultdict(list)
        for level in Level:
            for region in self.at(level):
                for town in region.towns:
                    self._around[town].append(region)
        self.towns = frozenset(self._around)

    def at(self, level: Level) -> list[Region]:
        return [region for region in self.regions if region.level == level]

    def around(self, town: int) -> list[Region]:
        """The regions that hold the town, lowest level first."""
        return self._around.get(town, [])

    def tier(self, origin: int, destination: int) -> Tier:
        if origin == destination:
            return Tier.OWN
        for region in self.around(origin):
            if destination in region.towns:
                return Tier(region.level.value)
        return Tier.OTHER
