"""The option list: where to ask, and in what order."""

from collections.abc import Collection, Iterable
from operator import attrgetter
from typing import NamedTuple

from engine.network.distances import Distances
from engine.network.regions import Hierarchy, Tier

_TIER_RANK = {tier: rank for rank, tier in enumerate(Tier)}


class Destination(NamedTuple):
    """A facility or, with no CNES code, a municipality where no facility is known."""

    ibge: int
    cnes: str = ""


class Option(NamedTuple):
    ibge: int
    cnes: str
    # The capacity that this offer draws on at its destination.
    pool: str
    tier: Tier
    km: float
    estimated: bool

    @property
    def destination(self) -> Destination:
        return Destination(self.ibge, self.cnes)


def rank_options(
    origin: int,
    offers: Iterable[tuple[int, str, str]],
    hierarchy: Hierarchy,
    distances: Distances,
    *,
    by_tier: bool = True,
    planned: Collection[Destination] = (),
) -> list[Option]:
    """Orders offers of (ibge, cnes, pool): planned destinations first, then by tier, distance and code."""
    offers = sorted(offers)
    table = distances.table([origin], [ibge for ibge, _, _ in offers])
    km, estimated, tiers = table.km[0].tolist(), table.estimated[0].tolist(), hierarchy.tiers_from(origin)
    options = [
        Option(ibge, cnes, pool, tiers.get(ibge, Tier.OTHER), km[at], estimated[at])
        for at, (ibge, cnes, pool) in enumerate(offers)
    ]
    # Sorting is stable, so the last key leads.
    options.sort(key=attrgetter("km"))
    if by_tier:
        options.sort(key=lambda option: _TIER_RANK[option.tier])
    if planned:
        options.sort(key=lambda option: option.destination not in planned)
    return options
