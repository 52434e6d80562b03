"""The two integer programmes of the capacitated search: clients to seats, and regions into a whole."""

from dataclasses import dataclass

import numpy as np

from engine.planning.seats.capacitated.problem import Answer, CapacitatedProblem
from engine.planning.seats.highs import Model
from engine.planning.seats.problem import Floats, Indices, Mask, totals
from engine.planning.seats.search import Search


def solve_assignment(
    problem: CapacitatedProblem, allowed: Mask, start: Answer | None, search: Search, node_limit: int | None = None
) -> tuple[Answer | None, float]:
    """The compact model's best answer and its bound, over the allowed pairs and those of `start`.

    minimise   sum of cost * assigned
    such that  each client is assigned once, only to a chosen seat and within its capacity; p are chosen
    """
    allowed = allowed & np.isfinite(problem.costs)
    if start is not None:
        seats, assignment = start
        allowed[assignment, np.arange(len(assignment))] = True
    candidates, clients = np.nonzero(allowed)
    everyone, pairs = np.arange(len(allowed)), np.arange(len(clients))
    opened = problem.plain.fixed
    model = Model()
    chosen = model.add_variables(np.zeros(len(everyone)), integer=True)
    assigned = model.add_variables(problem.costs[allowed], integer=True)
    model.add_constraints(np.ones(len(problem.demands)), 1, (clients, assigned, 1.0))
    model.add_constraints(np.array([float(problem.p)]), problem.p, (np.zeros_like(chosen), chosen, 1.0))
    model.add_constraints(np.ones(len(opened)), 1, (np.arange(len(opened)), chosen[opened], 1.0))
    model.add_constraints(np.zeros(len(pairs)), np.inf, (pairs, chosen[candidates], 1.0), (pairs, assigned, -1.0))
    model.add_constraints(
        np.zeros(len(everyone)),
        np.inf,
        (everyone, chosen, problem.capacities),
        (candidates, assigned, -problem.demands[clients]),
    )
    if problem.homes is not None:
        own = problem.homes[candidates] == clients
        model.add_constraints(
            np.zeros(len(everyone)), 0, (everyone, chosen, 1.0), (candidates[own], assigned[own], -1.0)
        )
    values = None
    if start is not None:
        values = np.concatenate([np.isin(everyone, seats), assignment[clients] == candidates]).astype(np.float64)
    values, bound = model.solve_integer(search, start=values, node_limit=node_limit)
    if values is None:
        return None, bound
    used = values[assigned] > 0.5
    return (np.flatnonzero(values[chosen] > 0.5), candidates[used][clients[used].argsort()]), bound


@dataclass(frozen=True, eq=False)
class Region:
    seat: int
    clients: Indices
    cost: float


class RegionPool:
    """Every region seen in any answer. Regions from different answers often make a better one."""

    def __init__(self, problem: CapacitatedProblem) -> None:
        self._problem = problem
        self._regions: dict[tuple[int, bytes], Region] = {}

    def add(self, seats: Indices, assignment: Indices) -> list[Region]:
        """Keep those of these regions that fit, and return them."""
        problem, regions = self._problem, []
        fits = totals(assignment, problem.demands, len(problem.costs)) <= problem.room
        if problem.homes is not None:
            fits &= assignment[problem.homes] == np.arange(len(fits))
        for seat in seats[fits[seats]].tolist():
            clients = np.flatnonzero(assignment == seat)
            region = Region(seat, clients, float(problem.costs[seat, clients].sum()))
            if region.cost < np.inf:
                regions.append(self._regions.setdefault((seat, clients.tobytes()), region))
        return regions

    def recombine(self, prices: Floats, most: int, search: Search) -> None:
        """Offer the best partition into the best answer's regions and those that gain most at these prices."""
        problem = self._problem
        current = self.add(*problem.best(search))
        ranked = sorted(self._regions.values(), key=lambda region: region.cost - prices[region.clients].sum())
        regions = current + [region for region in ranked[:most] if region not in current]
        seats = np.array([region.seat for region in regions])
        clients = np.concatenate([region.clients for region in regions])
        owners = np.repeat(np.arange(len(regions)), [len(region.clients) for region in regions])

        model = Model()
        used = model.add_variables(np.array([region.cost for region in regions]), integer=True)
        model.add_constraints(np.ones(len(prices)), 1, (clients, used[owners], 1.0))
        model.add_constraints(np.array([float(problem.p)]), problem.p, (np.zeros_like(used), used, 1.0))
        is_fixed = np.isin(np.arange(len(problem.costs)), problem.plain.fixed)
        model.add_constraints(is_fixed.astype(np.float64), 1, (seats, used, 1.0))
        values, _ = model.solve_integer(search, start=(used < len(current)).astype(np.float64), node_limit=200)
        if values is not None:
            kept = values[owners] > 0.5
            problem.offer(seats[values > 0.5], seats[owners[kept]][clients[kept].argsort()], search)
