"""Health regions, and the tier that they give a pair of towns."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from engine.network.places import Places
from engine.network.text import fold

# What "19ª RS Jacarezinho" and "Região de Saúde de Jacarezinho" have before the seat's name.
_TITLE = r"(?:(?:\d+[ao]?|c?rs|(?:ma|mi)cro\w*|regi(?:ao|onal)|saude|d[eao]) )*"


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

    def likely_seat(self, places: Places) -> int:
        """The one given, else the town that it is named after, else its most populous."""
        if self.seat is not None:
            return self.seat
        towns, name = [places[ibge] for ibge in sorted(self.towns)], fold(self.name)
        named = [town for town in towns if name.endswith(own := fold(town.name)) and re.fullmatch(_TITLE + own, name)]
        return max(named or towns, key=lambda town: town.population).ibge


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

    def redrawn(self, regions: Sequence[Region]) -> "Hierarchy":
        """With these regions in force. Other levels, and towns that they leave out, stay as they were."""
        moved = {level: {town for new in regions if new.level == level for town in new.towns} for level in Level}
        left = (replace(old, towns=old.towns - moved[old.level]) for old in self.regions)
        return Hierarchy([*regions, *(region for region in left if region.towns)])

    def around(self, town: int) -> list[Region]:
        """The regions that hold the town, lowest level first."""
        return self._around.get(town, [])

    def tiers_from(self, origin: int) -> dict[int, Tier]:
        """Each town's lowest level shared with the origin, leaving out those that share none."""
        tiers: dict[int, Tier] = {}
        for region in reversed(self.around(origin)):
            tiers |= dict.fromkeys(region.towns, Tier(region.level.value))
        return tiers | {origin: Tier.OWN}

    def tier(self, origin: int, destination: int) -> Tier:
        return self.tiers_from(origin).get(destination, Tier.OTHER)
