"""The option list: where to ask, and in what order."""

from collections.abc import Collection, Iterable, Mapping
from enum import StrEnum
from types import MappingProxyType
from typing import NamedTuple

from engine.network.distances import Distances
from engine.network.regions import Hierarchy, Tier

_TIER_RANK = {tier: rank for rank, tier in enumerate(Tier)}


class Order(StrEnum):
    HIERARCHY = "hierarchy"
    NEAREST = "nearest"
    # The centres to which the town has agreed to send its patients, and then the hierarchy.
    AGREED = "agreed"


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


class RankedOption(NamedTuple):
    """Options are asked by rank, the lowest first, and within a rank by distance."""

    option: Option
    rank: int
    # How many more of the town's patients an adopted plan sends here in the month. Only so many have `rank`.
    planned: int
    # The rank of the patients beyond those. It equals `rank` where none are planned.
    unplanned_rank: int


def rank_options(
    origin: int, offers: Iterable[tuple[int, str, str]], hierarchy: Hierarchy, distances: Distances
) -> list[Option]:
    """Orders offers of (ibge, cnes, pool) by the hierarchy alone."""
    return [ranked.option for ranked in with_ranks(origin, offers, hierarchy, distances)]


def with_ranks(
    origin: int,
    offers: Iterable[tuple[int, str, str]],
    hierarchy: Hierarchy,
    distances: Distances,
    order: Order = Order.HIERARCHY,
    *,
    agreed: Collection[int] = (),
    planned: Mapping[tuple[int, str], int] = MappingProxyType({}),
) -> list[RankedOption]:
    """Planned destinations come first, then those in agreed towns, then the rest: each by tier, distance and code."""
    offers = sorted(offers)
    table = distances.table([origin], [ibge for ibge, _, _ in offers])
    kms, estimates, tiers = table.km[0].tolist(), table.estimated[0].tolist(), hierarchy.tiers_from(origin)
    by_tier = order is not Order.NEAREST
    ranks_a_group = len(_TIER_RANK) if by_tier else 1
    after_planned = ranks_a_group if planned else 0
    after_agreed = ranks_a_group if agreed else 0
    ranked = []
    for (ibge, cnes, pool), km, estimated in zip(offers, kms, estimates, strict=True):
        tier, count = tiers.get(ibge, Tier.OTHER), planned.get((ibge, cnes), 0)
        in_group = _TIER_RANK[tier] if by_tier else 0
        unplanned = in_group + after_planned + (0 if ibge in agreed else after_agreed)
        option = Option(ibge, cnes, pool, tier, km, estimated)
        ranked.append(RankedOption(option, in_group if count else unplanned, count, unplanned))
    return sorted(ranked, key=lambda each: (each.rank, each.option.km))
