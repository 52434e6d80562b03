"""A flow plan beside today, for the residents of some towns or of all."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from engine.services.plans.records import Centre, Flow, FlowPlan, ProblemPlan, Unserved, merge_centres


@dataclass(frozen=True)
class Comparison:
    # Its flows, loads and totals count only those residents. A centre's capacity and flags stay its own.
    plan: FlowPlan
    today: tuple[Flow, ...]
    proposed: tuple[Flow, ...]
    # The largest change first.
    centres: list[Centre]
    # By town, the most first.
    unserved: list[tuple[int, int]]
    # What today's flows, from every town, bring to centres beyond the capacity that they have in the plan.
    overflow: int
    # The towns in which it opens a centre, whoever goes there.
    opened: list[int]


def compare(plan: FlowPlan, towns: frozenset[int] | None) -> Comparison:
    every = [centre for problem in plan.problems for centre in problem.centres]
    overflow = sum(max(each.baseline_load - each.capacity, 0) for each in every if each.capacity is not None)
    opened = [centre.ibge for centre in every if centre.is_new and centre.load]
    if towns is not None:
        problems = (_for_residents(problem, towns) for problem in plan.problems)
        savings = tuple(saving for saving in plan.savings if saving.ibge in towns)
        plan = replace(plan, problems=tuple(problem for problem in problems if problem.demand), savings=savings)
    parts = defaultdict(list)
    unserved: Counter[int] = Counter()
    for problem in plan.problems:
        for centre in problem.centres:
            parts[centre.ibge].append(centre)
        for row in problem.unserved:
            unserved[row.origin] += row.procedures
    merged = (same[0] if len(plan.problems) == 1 else merge_centres(same) for same in parts.values())
    centres = [centre for centre in merged if centre.load or centre.baseline_load]
    centres.sort(key=lambda centre: (-abs(centre.load - centre.baseline_load), centre.ibge))
    return Comparison(plan, plan.baseline, plan.flows, centres, unserved.most_common(), overflow, opened)


def _for_residents(problem: ProblemPlan, towns: frozenset[int]) -> ProblemPlan:
    today, proposed = (tuple(f for f in flows if f.origin in towns) for flows in (problem.baseline, problem.flows))
    unserved: tuple[Unserved, ...] = tuple(row for row in problem.unserved if row.origin in towns)
    came, will_come = _totals(today, by_origin=False), _totals(proposed, by_origin=False)
    before, after = _totals(today, by_origin=True), _totals(proposed, by_origin=True)
    centres = []
    for centre in problem.centres:
        (was, _), (load, km) = came.get(centre.ibge, (0, 0)), will_come.get(centre.ibge, (0, 0))
        if was or load:
            centres.append(replace(centre, baseline_load=was, load=load, mean_km=km / load if load else None))
    return replace(
        problem,
        demand=sum(row.procedures for row in proposed) + sum(row.procedures for row in unserved),
        baseline=today,
        flows=proposed,
        unserved=unserved,
        centres=tuple(centres),
        baseline_km=sum(km for _, km in before.values()),
        optimal_km=sum(km for _, km in after.values()),
        # As in the whole plan, each origin counts only those whom both serve.
        saving_km=sum(
            min(was, after[town][0]) * (km / was - after[town][1] / after[town][0])
            for town, (was, km) in before.items()
            if town in after
        ),
    )


def _totals(flows: Iterable[Flow], *, by_origin: bool) -> dict[int, tuple[int, float]]:
    """Procedures and kilometres, by town."""
    totals: dict[int, tuple[int, float]] = {}
    for flow in flows:
        town = flow.origin if by_origin else flow.destination
        count, km = totals.get(town, (0, 0))
        if flow.procedures:
            totals[town] = count + flow.procedures, km + flow.procedures * flow.km
    return totals
