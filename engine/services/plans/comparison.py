"""A flow plan as its reader needs it: for the residents of some towns, and with where a closed centre's patients go."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.planning.flows.baseline import apportion
from engine.services.plans.contrast import contrast, totals_by_town
from engine.services.plans.records import Flow, FlowPlan, ProblemPlan


class Displaced(NamedTuple):
    """Patients of a closed centre who go to one other. Kilometres are mean round trips."""

    # None for those who find no slot.
    destination: int | None
    procedures: int
    before_km: float
    after_km: float | None


def for_residents(plan: FlowPlan, towns: frozenset[int] | None) -> FlowPlan:
    """Its flows, loads and totals count only those residents. A centre's capacity and flags stay its own."""
    if towns is None:
        return plan
    problems = (_for_residents(problem, towns) for problem in plan.problems)
    return replace(
        plan,
        problems=tuple(problem for problem in problems if problem.demand),
        savings=tuple(saving for saving in plan.savings if saving.ibge in towns),
        left_out=tuple(row for row in plan.left_out if row.residence in towns),
    )


def overflow(plan: FlowPlan) -> int:
    """What the baseline brings to centres beyond the capacity that they have in the plan."""
    centres = (centre for problem in plan.problems for centre in problem.centres)
    return sum(max(centre.baseline_load - centre.capacity, 0) for centre in centres if centre.capacity is not None)


def displaced(plan: FlowPlan) -> list[Displaced]:
    """The unserved, then the most first. Each town's are shared among the places that gain its patients."""
    counts: Counter[int | None] = Counter()
    before_km: dict[int | None, float] = defaultdict(float)
    after_km: dict[int | None, float] = defaultdict(float)
    for problem in plan.problems:
        leaving = totals_by_town(flow for flow in problem.baseline if flow.destination in plan.request.closed)
        for origin, (count, km) in leaving.items():
            gains = _gains(problem, origin)
            shares = apportion(count, np.array(list(gains.values()))).tolist()
            for (destination, trip_km), share in zip(gains, shares, strict=True):
                counts[destination] += share
                before_km[destination] += share * km / count
                after_km[destination] += share * trip_km
    return [
        Displaced(town, count, before_km[town] / count, None if town is None else after_km[town] / count)
        for town, count in sorted((+counts).most_common(), key=lambda row: row[0] is not None)
    ]


def _gains(problem: ProblemPlan, origin: int) -> Counter[tuple[int | None, float]]:
    """By destination and round trip, how many more of the town's patients go there. None gains those left unserved."""
    gains: Counter[tuple[int | None, float]] = Counter()
    for sign, flows in ((1, problem.flows), (-1, problem.baseline)):
        for flow in flows:
            if flow.origin == origin:
                gains[flow.destination, flow.km] += sign * flow.procedures
    gains[None, 0] = -gains.total()
    return +gains


def _for_residents(problem: ProblemPlan, towns: frozenset[int]) -> ProblemPlan:
    def theirs(flows: tuple[Flow, ...]) -> tuple[Flow, ...]:
        return tuple(flow for flow in flows if flow.origin in towns)

    baseline, flows, unchanged = map(theirs, (problem.baseline, problem.flows, problem.unchanged))
    unserved = tuple(row for row in problem.unserved if row.origin in towns)
    came, will_come = totals_by_town(baseline, by_origin=False), totals_by_town(flows, by_origin=False)
    used = {flow.destination for flow in (*baseline, *flows, *unchanged)}
    centres = []
    for centre in problem.centres:
        (was, _), (load, km) = came.get(centre.ibge, (0, 0)), will_come.get(centre.ibge, (0, 0))
        if centre.ibge in used:
            centres.append(replace(centre, baseline_load=was, load=load, mean_km=km / load if load else None))
    return replace(
        problem,
        demand=sum(row.procedures for row in flows) + sum(row.procedures for row in unserved),
        baseline=baseline,
        flows=flows,
        unchanged=unchanged,
        unserved=unserved,
        centres=tuple(centres),
        baseline_km=sum(km for _, km in came.values()),
        optimal_km=sum(km for _, km in will_come.values()),
        saving_km=-contrast([(baseline, flows)]).added_km,
    )
