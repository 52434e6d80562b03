"""From a solved problem back to towns: the paper's Table 2, flags, unserved demand and quotas."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.network.catalogue import Care
from engine.network.network import Network
from engine.planning.flows.baseline import apportion
from engine.planning.flows.problem import Counts, Floats, Limits, Solution
from engine.services.plans.layout import Column, Layout
from engine.services.plans.months import month_text
from engine.services.plans.records import Centre, Flag, Flow, Obstacle, ProblemPlan, Unserved, add_up
from engine.services.plans.subjects import Subject


class PlannedQuota(NamedTuple):
    origin_ibge: int
    pool: str
    ibge: int
    cnes: str
    procedures: int


def subject_name(network: Network, key: str) -> str:
    care = Care.parse(key)
    return network.catalogue.name(care) if care.code in network.catalogue.procedures else key


def read_solution(
    network: Network, layout: Layout, solution: Solution, limits: Limits, second_round_km: float | None
) -> ProblemPlan:
    subject, problem = layout.subject, layout.problem
    offered = {care for supply in subject.supplies for care in supply.cares}
    return ProblemPlan(
        subject=subject.key,
        name=subject_name(network, subject.key),
        cares=tuple(sorted(offered or {key for _, key in subject.demand})),
        demand=int(problem.demand.sum()),
        baseline=read_flows(layout, layout.today),
        flows=read_flows(layout, solution.flows),
        centres=_centres(network, layout, solution),
        unserved=_unserved(layout, solution, limits),
        baseline_km=problem.total_km(layout.today),
        optimal_km=solution.km,
        saving_km=_saving_like_for_like(layout, solution.flows),
        bound_km=solution.bound_km,
        proved=solution.proved,
        demand_source=subject.demand_source,
        baseline_sources=layout.baseline_sources,
        distances_estimated=bool(layout.estimated[(solution.flows > 0) | (layout.today > 0)].any()),
        second_round_km=second_round_km,
        months=tuple(map(month_text, sorted(subject.months))),
    )


def quotas(layout: Layout, solution: Solution) -> Iterator[PlannedQuota]:
    """Each flow by facility: a town's load is shared in proportion to capacity, splitting few origins."""
    for position in np.flatnonzero(solution.loads).tolist():
        column, arriving = layout.columns[position], solution.flows[:, position]
        facilities = _facility_shares(column, int(arriving.sum()))
        taken: Counter[tuple[int, str]] = Counter()
        for row in np.flatnonzero(arriving).tolist():
            left = int(arriving[row])
            for cnes in facilities:
                if count := min(left, facilities[cnes]):
                    taken[layout.origins[row], cnes] += count
                    facilities[cnes] -= count
                    left -= count
        for (origin, cnes), count in taken.items():
            yield PlannedQuota(origin, column.pool, column.ibge, cnes, count)


def _facility_shares(column: Column, load: int) -> dict[str, int]:
    if len(column.supplies) < 2:
        return {column.supplies[0].cnes if column.supplies else "": load}
    supplies = sorted(column.supplies, key=lambda supply: supply.cnes)
    slots = np.array([supply.slots or 0 for supply in supplies])
    unknown = np.array([supply.slots is None for supply in supplies], dtype=np.int64)
    if unknown.any() and load > slots.sum():
        shares = slots + apportion(load - int(slots.sum()), unknown)
    else:
        shares = apportion(load, slots if slots.any() else slots + 1)
    return {supply.cnes: share for supply, share in zip(supplies, shares.tolist(), strict=True)}


def read_flows(layout: Layout, flows: Counts) -> tuple[Flow, ...]:
    rows, columns = np.nonzero(flows)
    counts, kms = flows[rows, columns].tolist(), layout.problem.km[rows, columns].tolist()
    return add_up(
        Flow(layout.origins[row], layout.towns[column], count, km)
        for row, column, count, km in zip(rows.tolist(), columns.tolist(), counts, kms, strict=True)
    )


def _centres(network: Network, layout: Layout, solution: Solution) -> tuple[Centre, ...]:
    needed: Counter[int] = Counter()
    for origin, count in zip(layout.origins, layout.problem.demand.tolist(), strict=True):
        needed[origin] += count
    people_each = np.array([network.places[origin].population / needed[origin] for origin in layout.origins])
    travelled: Floats = (solution.flows * layout.problem.metres).sum(axis=0) / 1000
    by_column = np.array(
        [
            solution.loads,
            layout.today.sum(axis=0),
            travelled,
            people_each @ solution.flows,
            people_each @ layout.today,
        ]
    ).T.tolist()
    values = solution.slot_value_km.tolist()
    at: dict[int, list[int]] = defaultdict(list)
    for position, column in enumerate(layout.columns):
        if not column.is_candidate or by_column[position][0]:
            at[column.ibge].append(position)

    centres = []
    for ibge, positions in sorted(at.items()):
        load, load_today, km, people, people_today = map(sum, zip(*(by_column[p] for p in positions), strict=True))
        columns = [layout.columns[position] for position in positions]
        slots = [column.slots for column in columns if column.slots is not None]
        supplies = [supply for column in columns for supply in column.supplies]
        units = max(1, sum({supply.cnes: supply.units for supply in supplies}.values()))
        value = max(values[position] for position in positions)
        capacity = sum(slots) if len(slots) == len(columns) else None
        centres.append(
            Centre(
                ibge=ibge,
                capacity=capacity,
                load=int(load),
                baseline_load=int(load_today),
                mean_km=round(km / load, 3) if load else None,
                people=round(people),
                units=units,
                slot_value_km=value if value < np.inf else None,
                slot_serves_more=value == np.inf,
                flags=_flags(layout.subject, load, people, units) if load else (),
                baseline_flags=_flags(layout.subject, load_today, people_today, units) if supplies else (),
                capacity_estimated=any(supply.estimated for supply in supplies),
                is_new=not supplies and any(column.is_new for column in columns),
                slots_missing=sum(_slots_missing(layout.columns[p], int(by_column[p][0])) for p in positions),
            )
        )
    return tuple(centres)


def _slots_missing(column: Column, load: int) -> int:
    today = column.slots_today
    return 0 if today is None else max(load - today, 0)


def _flags(subject: Subject, load: float, people: float, units: int) -> tuple[Flag, ...]:
    flags = []
    if subject.people_per_unit is not None and round(people) > subject.people_per_unit * units:
        flags.append(Flag.TOO_MANY_PEOPLE)
    if subject.minimum_volume is not None and load < subject.minimum_volume * units:
        flags.append(Flag.UNDER_MINIMUM_VOLUME)
    return tuple(flags)


def _unserved(layout: Layout, solution: Solution, limits: Limits) -> tuple[Unserved, ...]:
    if not solution.unserved.any():
        return ()
    problem, loads = layout.problem, solution.loads
    is_open = ~layout.new.candidates | (loads > 0) if layout.new else np.ones(len(loads), dtype=bool)
    working = is_open & (problem.capacity > 0)
    counts: Counter[tuple[int, Obstacle, float | None]] = Counter()
    for row in np.flatnonzero(solution.unserved).tolist():
        reachable = working & problem.reachable[row]
        in_range = reachable & (problem.km[row] <= (limits.longest_trip_km or np.inf))
        if not reachable.any():
            obstacle = Obstacle.NO_CENTRE
        elif not in_range.any():
            obstacle = Obstacle.TOO_FAR
        else:
            obstacle = Obstacle.LIMITS if (loads < problem.capacity)[in_range].any() else Obstacle.CAPACITY
        nearest = float(problem.km[row, reachable].min()) if reachable.any() else None
        counts[layout.origins[row], obstacle, nearest] += int(solution.unserved[row])
    return tuple(Unserved(origin, count, obstacle, km) for (origin, obstacle, km), count in counts.items())


def _saving_like_for_like(layout: Layout, flows: Counts) -> float:
    """Leaving somebody unserved saves nothing, so each origin counts only those whom both plans serve."""
    both = np.minimum(layout.today.sum(axis=1), flows.sum(axis=1))
    before, after = (
        (plan * layout.problem.metres).sum(axis=1) / np.maximum(plan.sum(axis=1), 1) for plan in (layout.today, flows)
    )
    return round(float(both @ (before - after)) / 1000, 3)
