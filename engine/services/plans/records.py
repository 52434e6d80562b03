"""A flow plan as people read it. Towns are 7-digit IBGE codes, counts are procedures a month, and
kilometres are round trips. Plans are stored in this shape, so a new field needs a default."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from engine.planning.flows.trend import Trend
from engine.services.plans.what_if import WhatIf


class DemandSource(StrEnum):
    IMPORTED = "imported"
    PRODUCTION = "production"
    MODELLED = "modelled"
    REFERRALS = "referrals"


class BaselineSource(StrEnum):
    """Only observed flows are a fact: the other two are modelled."""

    OBSERVED = "observed"
    REFERENCES = "references"
    OPTION_LIST = "option-list"


class Flag(StrEnum):
    TOO_MANY_PEOPLE = "too-many-people"
    UNDER_MINIMUM_VOLUME = "under-minimum-volume"


class Obstacle(StrEnum):
    """Why demand goes unserved."""

    NO_CENTRE = "no-centre"
    TOO_FAR = "too-far"
    CAPACITY = "capacity"
    LIMITS = "limits"


class Flow(NamedTuple):
    origin: int
    destination: int
    procedures: int
    # One round trip.
    km: float


class Unserved(NamedTuple):
    origin: int
    procedures: int
    obstacle: Obstacle
    # The round trip to the nearest working centre, if there is one.
    nearest_km: float | None


class LeftOut(NamedTuple):
    """Care of the planned procedures that was given in the month, and that the plan does not count."""

    # None for patients from outside the network. For its residents, the care was not elective.
    residence: int | None
    centre: int
    procedures: int
    # How many of those were births.
    births: int


@dataclass(frozen=True, slots=True)
class Centre:
    """A town's facilities, taken together."""

    ibge: int
    # After slack and what-if changes. None where nobody has given a figure, which the plan takes as no limit.
    capacity: int | None
    load: int
    baseline_load: int
    mean_km: float | None
    # The population whose demand it meets in the plan, and the accredited units that share it.
    people: int
    units: int
    # What one more slot would save. None where it would serve one more person instead, or where side
    # constraints leave it undefined.
    slot_value_km: float | None
    slot_serves_more: bool = False
    flags: tuple[Flag, ...] = ()
    baseline_flags: tuple[Flag, ...] = ()
    capacity_estimated: bool = False
    is_new: bool = False
    # The part of its load that today's capacity can't take: slots that must exist before the plan can be followed.
    slots_missing: int = 0


@dataclass(frozen=True, slots=True)
class Saving:
    """`slots` more at a centre would save `km` a month, as found by solving again with them."""

    subject: str
    name: str
    ibge: int
    slots: int
    km: float


@dataclass(frozen=True, slots=True)
class ProblemPlan:
    """One procedure, or several that share capacity."""

    # A care's key (`str(Care)`), or the name of the shared pool.
    subject: str
    name: str
    # The keys of the cares that it covers.
    cares: tuple[str, ...]
    demand: int
    baseline: tuple[Flow, ...]
    flows: tuple[Flow, ...]
    centres: tuple[Centre, ...]
    unserved: tuple[Unserved, ...]
    baseline_km: float
    optimal_km: float
    # Like for like: only over the patients whom both the baseline and the plan serve. It is negative where
    # today's flows exceed the capacity or break the limits that the plan must keep.
    saving_km: float
    bound_km: float
    proved: bool
    demand_source: DemandSource
    baseline_sources: tuple[BaselineSource, ...]
    distances_estimated: bool
    # With slack, the paper's second round: the optimum again, each capacity being the load found.
    second_round_km: float | None = None
    # The months (YYYY-MM) whose production or referrals gave its demand.
    months: tuple[str, ...] = ()
    # For a what-if, the best flows without its change.
    unchanged: tuple[Flow, ...] = ()

    @property
    def unserved_total(self) -> int:
        return sum(row.procedures for row in self.unserved)

    @property
    def demand_modelled(self) -> bool:
        return self.demand_source is DemandSource.MODELLED

    @property
    def baseline_modelled(self) -> bool:
        return any(source is not BaselineSource.OBSERVED for source in self.baseline_sources)

    @property
    def capacity_estimated(self) -> bool:
        return any(centre.capacity_estimated for centre in self.centres)


@dataclass(frozen=True, slots=True)
class FlowPlan:
    # What was asked, with the slack that was used.
    request: WhatIf
    # The largest demand first.
    problems: tuple[ProblemPlan, ...] = ()
    # The largest first. Each stands alone: two at the same procedure may save less together.
    savings: tuple[Saving, ...] = ()
    trend: Trend = Trend()  # noqa: RUF009 (frozen)
    # The months (YYYY-MM) whose production or referrals gave demand.
    data_months: tuple[str, ...] = ()
    # The same question without its change. None where nothing was changed.
    unchanged_request: WhatIf | None = None
    left_out: tuple[LeftOut, ...] = ()

    @property
    def demand(self) -> int:
        return sum(problem.demand for problem in self.problems)

    @property
    def unserved(self) -> int:
        return sum(problem.unserved_total for problem in self.problems)

    @property
    def baseline_km(self) -> float:
        return round(sum(problem.baseline_km for problem in self.problems), 3)

    @property
    def optimal_km(self) -> float:
        return round(sum(problem.optimal_km for problem in self.problems), 3)

    @property
    def saving_km(self) -> float:
        return round(sum(problem.saving_km for problem in self.problems), 3)

    @property
    def bound_km(self) -> float:
        return round(sum(problem.bound_km for problem in self.problems), 3)

    @property
    def gap(self) -> float:
        return 1 - self.bound_km / self.optimal_km if self.optimal_km else 0.0

    @property
    def proved(self) -> bool:
        return all(problem.proved for problem in self.problems)

    @property
    def demand_modelled(self) -> bool:
        return any(problem.demand_modelled for problem in self.problems)

    @property
    def baseline_modelled(self) -> bool:
        return any(problem.baseline_modelled for problem in self.problems)

    @property
    def capacity_estimated(self) -> bool:
        return any(problem.capacity_estimated for problem in self.problems)

    @property
    def distances_estimated(self) -> bool:
        return any(problem.distances_estimated for problem in self.problems)

    @property
    def flows(self) -> tuple[Flow, ...]:
        """Every problem's optimal flows, added up by pair of towns."""
        return add_up(flow for problem in self.problems for flow in problem.flows)

    @property
    def baseline(self) -> tuple[Flow, ...]:
        return add_up(flow for problem in self.problems for flow in problem.baseline)

    @property
    def unchanged(self) -> tuple[Flow, ...]:
        return add_up(flow for problem in self.problems for flow in problem.unchanged)

    @property
    def centres(self) -> tuple[Centre, ...]:
        """Every problem's centres, added up by town. Slot values and flags belong to a single problem."""
        if len(self.problems) == 1:
            return self.problems[0].centres
        by_town: dict[int, list[Centre]] = {}
        for problem in self.problems:
            for centre in problem.centres:
                by_town.setdefault(centre.ibge, []).append(centre)
        return tuple(merge_centres(parts) for _, parts in sorted(by_town.items()))


def add_up(flows: Iterable[Flow]) -> tuple[Flow, ...]:
    counts: Counter[tuple[int, int, float]] = Counter()
    for origin, destination, count, km in flows:
        counts[origin, destination, km] += count
    return tuple(Flow(origin, to, count, km) for (origin, to, km), count in sorted(counts.items()))


def merge_centres(parts: list[Centre]) -> Centre:
    load = sum(part.load for part in parts)
    known = [part.capacity for part in parts if part.capacity is not None]
    return Centre(
        ibge=parts[0].ibge,
        capacity=sum(known) if len(known) == len(parts) else None,
        load=load,
        baseline_load=sum(part.baseline_load for part in parts),
        mean_km=sum(part.load * (part.mean_km or 0) for part in parts) / load if load else None,
        people=max(part.people for part in parts),
        units=max(part.units for part in parts),
        slot_value_km=None,
        capacity_estimated=any(part.capacity_estimated for part in parts),
        is_new=all(part.is_new for part in parts),
        slots_missing=sum(part.slots_missing for part in parts),
    )
