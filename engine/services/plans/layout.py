"""A subject as arrays: a row for each origin, a column for each centre, and today's flows between them.

Where centres offer different parts of a shared pool, an origin has a row for each set of centres that can
serve it, and a town has a column for each pool.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import median_low

import numpy as np

from engine.errors import InputError, Phrase
from engine.planning.flows import baseline
from engine.planning.flows.problem import Counts, NewCentres, Problem, grown
from engine.services.plans.geography import Geography
from engine.services.plans.records import BaselineSource
from engine.services.plans.subjects import Subject
from engine.services.plans.supply import Supply
from engine.services.plans.what_if import WhatIf

MOST_PAIRS_WITH_CANDIDATES = 2_000_000


@dataclass(slots=True)
class Column:
    ibge: int
    pool: str
    # Empty for a centre that patients go to today but that offers nothing, and for a new one.
    supplies: list[Supply] = field(default_factory=list)
    # The cares and the pool that it serves. None is all of the subject's.
    serves: set[str] | None = None
    # In the plan. None is unknown, and so unlimited.
    slots: int | None = 0
    is_new: bool = False
    is_candidate: bool = False

    @property
    def slots_today(self) -> int | None:
        known = [supply.slots for supply in self.supplies if supply.slots is not None]
        return sum(known) if len(known) == len(self.supplies) else None

    def can_serve(self, key: str) -> bool:
        return self.serves is None or key in self.serves


class Layout:
    def __init__(self, subject: Subject, request: WhatIf, geography: Geography) -> None:
        self.subject = subject
        self._everyone = subject.demand.total()
        self.columns = _columns_today(subject)
        self._change(request)
        self._add_candidates(request, geography)
        keys = {key for _, key in subject.demand}
        open_to = {key: tuple(column.can_serve(key) for column in self.columns) for key in sorted(keys)}
        kinds = list(dict.fromkeys(open_to.values()))
        self._kind = {key: kinds.index(columns) for key, columns in open_to.items()}
        demand: Counter[tuple[int, int]] = Counter()
        for (origin, key), count in subject.demand.items():
            demand[origin, self._kind[key]] += count
        self._rows = {row: position for position, row in enumerate(sorted(demand))}
        self.origins = [origin for origin, _ in self._rows]
        self.towns = [column.ibge for column in self.columns]

        km, self.estimated = geography.round_trips(self.origins, self.towns)
        self._eligible = np.array(kinds, dtype=bool)[[kind for _, kind in self._rows]]
        self._km = np.where(self._eligible, km, np.inf)
        self._demand = np.array([demand[row] for row in self._rows], dtype=np.int64)
        self.today, self.baseline_sources = self._baseline(geography)
        capacity = self._bounded([column.slots for column in self.columns])
        self.problem = Problem(self._demand, capacity, self._km, self.today)
        candidates = np.array([column.is_candidate for column in self.columns], dtype=bool)
        self.new = NewCentres(request.new_centres, candidates) if request.new_centres else None

    def _bounded(self, slots: list[int | None]) -> Counts:
        # More than everyone never binds, and keeps the solver's numbers small.
        most = self._everyone + 1
        return np.array([most if count is None else min(count, most) for count in slots], dtype=np.int64)

    def _change(self, request: WhatIf) -> None:
        for column in self.columns:
            today = column.slots_today
            column.slots = None if today is None else grown(today, request.slack or 0)
            if column.ibge in request.closed:
                column.slots = 0
        for ibge, slots in request.extra_capacity.items():
            there = [column for column in self.columns if column.ibge == ibge and column.supplies]
            if not there:
                self.columns.append(Column(ibge, self.subject.key, slots=slots, is_new=True))
            elif there[0].slots is not None:
                there[0].slots += slots

    def _add_candidates(self, request: WhatIf, geography: Geography) -> None:
        if not request.new_centres:
            return
        working = [column for column in self.columns if column.slots != 0]
        origins = {origin for origin, _ in self.subject.demand}
        towns = set(request.candidates or geography.network.towns | origins)
        towns -= {*request.closed, *(column.ibge for column in working)}
        if not towns:
            raise InputError(Phrase("Every candidate already has a centre. Name other towns, or add capacity instead."))
        if len(towns) * len(origins) > MOST_PAIRS_WITH_CANDIDATES:
            most = MOST_PAIRS_WITH_CANDIDATES // len(origins)
            raise InputError(
                Phrase(
                    "{count:,} towns are too many sites to try. Name up to {most:,} candidates.",
                    count=len(towns),
                    most=most,
                )
            )
        known = [column.slots for column in working if column.slots is not None]
        slots = request.new_centre_capacity or (median_low(known) if known else None)
        self.columns += [
            Column(ibge, self.subject.key, slots=slots, is_new=True, is_candidate=True) for ibge in sorted(towns)
        ]

    def _baseline(self, geography: Geography) -> tuple[Counts, tuple[BaselineSource, ...]]:
        """For each origin: what was observed, else the agreed references, else its option list."""
        capacity = self._bounded([column.slots_today for column in self.columns])
        at: dict[int, list[int]] = defaultdict(list)
        for position, column in enumerate(self.columns):
            if not column.is_new:
                at[column.ibge].append(position)
        parts = {BaselineSource.OBSERVED: baseline.from_observed(self._demand, self._observed(at, capacity))}
        flows = parts[BaselineSource.OBSERVED]
        if self.subject.references:
            listed = np.zeros(flows.shape, dtype=bool)
            for row, origin in enumerate(self.origins):
                for town in self.subject.references.get(origin, ()):
                    listed[row, at[town]] = True
            left = self._demand - flows.sum(axis=1), capacity - flows.sum(axis=0)
            parts[BaselineSource.REFERENCES] = baseline.from_references(*left, self._km, listed)
            flows = flows + parts[BaselineSource.REFERENCES]
        if flows.sum() < self._everyone:
            left = self._demand - flows.sum(axis=1), capacity - flows.sum(axis=0)
            tiers = geography.tiers(self.origins, self.towns)
            parts[BaselineSource.OPTION_LIST] = baseline.from_option_lists(*left, self._km, tiers)
            flows = flows + parts[BaselineSource.OPTION_LIST]
        return flows, tuple(source for source, part in parts.items() if part.any())

    def _observed(self, at: dict[int, list[int]], capacity: Counts) -> Counts:
        observed = np.zeros(self._km.shape, dtype=np.int64)
        for ((origin, key), town), count in self.subject.observed.items():
            # Demand given for a whole pool is split as the pool's procedures were.
            row = self._rows.get((origin, self._kind.get(key, self._kind.get(self.subject.key, -1))))
            if row is None:
                continue
            there = [column for column in at[town] if self._eligible[row, column]]
            if len(there) == 1:
                observed[row, there[0]] += count
            elif there:
                observed[row, there] += baseline.apportion(count, np.maximum(capacity[there], 1))
        return observed


def _columns_today(subject: Subject) -> list[Column]:
    columns: dict[tuple[int, str], Column] = {}
    served: set[tuple[int, str]] = set()
    for supply in subject.supplies:
        column = columns.setdefault((supply.ibge, supply.pool), Column(supply.ibge, supply.pool))
        column.supplies.append(supply)
        column.serves = {*(column.serves or ()), supply.pool, *supply.cares}
        served.update((supply.ibge, care) for care in supply.cares)
    offering = {ibge for ibge, _ in columns}
    lapsed = {town for (_, key), town in subject.observed if (town, key) not in served}
    lapsed.update(town for towns in subject.references.values() for town in towns - offering)
    return [columns[key] for key in sorted(columns)] + [Column(town, subject.key) for town in sorted(lapsed)]
