"""From waiting cases and free slots to the allocator's tables."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from itertools import repeat
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from engine.network.catalogue import Care
from engine.network.options import Destination, Option, Order
from engine.network.regions import Tier
from engine.planning.allocation.problem import Bar, Line
from engine.planning.flows.problem import Counts
from engine.runtime.deployment import Work
from engine.services.capacity.supply import Supply
from engine.services.network.options import offers_of, ranked_options
from engine.services.network.order import order_in_force
from engine.services.network.preferences import has_planned_pools

_TIERS = list(Tier)
_RANK = {tier: rank for rank, tier in enumerate(_TIERS)}


class Waiting(NamedTuple):
    id: int
    origin: int
    care: Care
    priority: int
    # One way.
    max_km: float | None = None
    avoid: frozenset[Destination] = frozenset()
    # The patient has declined what these destinations have before this day.
    not_before: Mapping[Destination, date] = MappingProxyType({})


class _Kind(NamedTuple):
    origin: int
    care: Care
    max_km: float | None
    declined: frozenset[int]
    # The month whose plan applies, and where it sends the patient, if it has a place left for their town.
    month: date | None
    planned: Destination | None


class Choices:
    def __init__(self, work: Work, supplies: Sequence[Supply]) -> None:
        self._work, self._supplies = work, supplies
        self._towns = [supply.destination.ibge for supply in supplies]
        self._rule = order_in_force(work)
        self._has_preferences = self._rule.order is Order.AGREED or (
            self._rule.follows_plans and has_planned_pools(work, {supply.pool for supply in supplies})
        )
        self._ranked = cache(lambda origin, care, month: ranked_options(work, origin, care, month))
        self._with_room = {(self._month_of(one), one.destination) for one in supplies if one.free}
        self._tiers_of, self._not_offered = cache(self._tiers_from), cache(self._without_offer)
        self._row_of: dict[int, int] = {}

    def line_of(self, patients: Sequence[Waiting]) -> Line:
        rows: dict[_Kind, int] = {}
        sent: Counter[tuple[int, date | None, Destination]] = Counter()
        months = self._likely_months() if self._has_preferences else repeat(None)
        kind_of = [rows.setdefault(self._kind(patient, next(months), sent), len(rows)) for patient in patients]
        self._row_of = {origin: row for row, origin in enumerate({kind.origin for kind in rows})}
        self._distances = self._work.network.distances.table(list(self._row_of), self._towns)

        km = self._distances.km[[self._row_of[kind.origin] for kind in rows]]
        limits = np.array([np.inf if kind.max_km is None else kind.max_km for kind in rows])
        bars = np.where(km > limits[:, None], Bar.TOO_FAR, 0)
        for row, kind in enumerate(rows):
            if kind.declined:
                bars[row, list(kind.declined)] = Bar.DECLINED
        bars[np.array([self._not_offered(kind.care) for kind in rows])] = Bar.NOT_OFFERED
        towns = [kind.origin for kind in rows]
        ranks = self._with_quotas_first(np.array([self._ranks(kind) for kind in rows]), towns, km == 0)
        return Line(kind_of, [patient.priority for patient in patients], towns, km, ranks, bars)

    def option(self, origin: int, lot: int) -> Option:
        """For a patient of the last line."""
        supply, cell = self._supplies[lot], (self._row_of[origin], lot)
        km, estimated = float(self._distances.km[cell]), bool(self._distances.estimated[cell])
        return Option(*supply.destination, supply.pool, _TIERS[self._tiers_of(origin)[lot]], km, estimated)

    def _month_of(self, supply: Supply) -> date:
        return max(supply.period.starts, self._work.today).replace(day=1)

    def _likely_months(self) -> Iterator[date | None]:
        """Down the line, where each patient's slot will fall: the earliest slots go to those ahead."""
        for supply in sorted(self._supplies, key=self._month_of):
            yield from repeat(self._month_of(supply), supply.free)
        yield from repeat(max(map(self._month_of, self._supplies)))

    def _kind(self, patient: Waiting, month: date | None, sent: Counter[tuple[int, date | None, Destination]]) -> _Kind:
        declined: frozenset[int] = frozenset()
        if patient.avoid or patient.not_before:
            declined = frozenset(lot for lot, supply in enumerate(self._supplies) if self._declines(patient, supply))
        planned = None
        for ranked in self._ranked(patient.origin, patient.care, month) if self._has_preferences else ():
            destination = ranked.option.destination
            if sent[patient.origin, month, destination] < ranked.planned and (month, destination) in self._with_room:
                planned = destination
                sent[patient.origin, month, planned] += 1
                break
        return _Kind(patient.origin, patient.care, patient.max_km, declined, month, planned)

    def _declines(self, patient: Waiting, supply: Supply) -> bool:
        first = supply.places[0].day if supply.places else max(supply.period.starts, self._work.today)
        return supply.destination in patient.avoid or first < patient.not_before.get(supply.destination, date.min)

    def _ranks(self, kind: _Kind) -> Counts:
        if not self._has_preferences:
            return self._tiers_of(kind.origin) * (self._rule.order is not Order.NEAREST)
        ranks = {
            one.option.destination: one.rank if one.option.destination == kind.planned else one.unplanned_rank
            for one in self._ranked(kind.origin, kind.care, kind.month)
        }
        return np.array([ranks.get(supply.destination, 0) for supply in self._supplies])

    def _with_quotas_first(self, ranks: Counts, towns: list[int], at_home: np.ndarray) -> Counts:
        """The allocator does this for declared slots. Where none are, a quota keeps nothing, but still comes first."""
        undeclared = {lot: one.kept for lot, one in enumerate(self._supplies) if one.kept and not one.declared}
        if not undeclared:
            return ranks
        has_quota = np.zeros_like(at_home)
        for lot, kept in undeclared.items():
            has_quota[:, lot] = [town in kept for town in towns]
        reordered = np.where(at_home, 0, np.where(has_quota, 1, ranks + 2))
        return np.where(has_quota.any(axis=1, keepdims=True), reordered, ranks)

    def _tiers_from(self, origin: int) -> Counts:
        tiers = self._work.network.hierarchy.tiers_from(origin)
        return np.array([_RANK[tiers.get(town, Tier.OTHER)] for town in self._towns])

    def _without_offer(self, care: Care) -> list[bool]:
        pools = offers_of(self._work, care)
        return [pools.get(one.destination) != one.pool or not one.serves(care) for one in self._supplies]
