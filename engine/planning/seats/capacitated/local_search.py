"""A good answer near given seats, with no proof: move and swap clients, then move each seat within its region."""

from collections.abc import Iterator

import numpy as np

from engine.planning.seats.capacitated.problem import Answer, CapacitatedProblem
from engine.planning.seats.problem import Floats, Indices, totals
from engine.planning.seats.search import Search

PENALTY_RISES = 10
PENALTY_FACTOR = 2.5
FIRST_PENALTY_POWERS = (-0.7, 0.8)
"""The first penalty is a random power of ten in this range, times what a unit of demand typically costs."""
NOISE = 1.5
"""A client starts at any seat within this factor of its nearest, so that the same seats give varied answers."""
SWAP_CELLS = 250_000


def settle_regions(
    problem: CapacitatedProblem, seats: Indices, chance: np.random.Generator, search: Search
) -> Iterator[Answer]:
    """Seats and assignment as overload grows dearer, so that the clients who lose least are the ones moved.

    Only the last can fit, and it may not.
    """
    regions = Regions(problem, seats, chance)
    penalty = 10 ** chance.uniform(*FIRST_PENALTY_POWERS) * regions.typical_cost_of_demand()
    for _ in range(PENALTY_RISES):
        regions.improve(penalty, search)
        while search.seconds_left and regions.move_seats():
            regions.improve(penalty, search)
        yield regions.seats.copy(), regions.seats[regions.place]
        if regions.fits():
            return
        penalty *= PENALTY_FACTOR


class Regions:
    def __init__(self, problem: CapacitatedProblem, seats: Indices, chance: np.random.Generator) -> None:
        self._problem = problem
        self.seats = seats.copy()
        self._load_costs()
        self.place: Indices = (self._costs * chance.uniform(1, NOISE, self._costs.shape)).argmin(axis=1)
        """For each client, its seat's position in `seats`."""

    def typical_cost_of_demand(self) -> float:
        paid = self._problem.costs[self.seats].min(axis=0)
        return float(paid[np.isfinite(paid)].sum() or 1.0) / float(self._problem.demands.sum() or 1.0)

    def fits(self) -> bool:
        return self._problem.objective(self.seats, self.seats[self.place]) < np.inf

    def improve(self, penalty: float, search: Search) -> None:
        while search.seconds_left and (self._shift(penalty) or self._swap(penalty)):
            pass

    def move_seats(self) -> bool:
        """Give each region the candidate that serves it most cheaply. Says whether any moved."""
        problem, moved = self._problem, False
        loads = self._loads()
        for place, seat in enumerate(self.seats.tolist()):
            if seat in problem.plain.fixed:
                continue
            inside = self.place == place
            serving = problem.costs.compress(inside, axis=1).sum(axis=1)
            now = serving[seat]
            serving[self.seats] = np.inf
            serving[problem.room < min(loads[place], problem.room[seat])] = np.inf
            if problem.homes is not None:
                serving[~inside[problem.homes]] = np.inf
            if serving.min() < now * (1 - 1e-9):
                self.seats[place], moved = serving.argmin(), True
        if moved:
            self._load_costs()
        return moved

    def _load_costs(self) -> None:
        costs = self._problem.costs[self.seats].T.copy()
        if self._problem.homes is not None:
            own = self._problem.homes[self.seats]
            costs[own] = np.inf
            costs[own, np.arange(len(own))] = 0
        # Finite, so that differences of forbidden costs are numbers.
        self._costs = np.minimum(costs, 1e100)

    def _loads(self) -> Floats:
        return totals(self.place, self._problem.demands, len(self.seats))

    def _state(self) -> tuple[Floats, Floats, Floats]:
        """Each region's load less its room, its overload, and what each client's move to it would add."""
        excess = self._loads() - self._problem.room[self.seats]
        paid = self._costs[np.arange(len(self.place)), self.place]
        return excess, np.maximum(excess, 0), self._costs - paid[:, None]

    def _shift(self, penalty: float) -> bool:
        excess, overload, detour = self._state()
        demands = self._problem.demands
        relief = np.minimum(overload[self.place], demands)
        change = detour + penalty * (np.maximum(excess + demands[:, None], 0) - overload - relief[:, None])
        change[np.arange(len(demands)), self.place] = 0
        targets, gains = change.argmin(axis=1), -change.min(axis=1)
        movers = self._independent(np.arange(len(demands)), targets, gains, penalty)
        self.place[movers] = targets[movers]
        return bool(movers)

    def _swap(self, penalty: float) -> bool:
        excess, overload, detour = self._state()
        demands, place = self._problem.demands, self.place
        # One of the two must gain by the swap, or leave an overloaded region.
        eager = np.flatnonzero((detour.min(axis=1) < 0) | (overload[place] > 0))
        block = max(SWAP_CELLS // len(place), 1)
        for start in range(0, len(eager), block):
            clients = eager[start : start + block]
            here, growth = place[clients], demands - demands[clients, None]
            after = np.maximum(excess[here, None] + growth, 0) + np.maximum(excess[place] - growth, 0)
            change = detour[clients][:, place] + detour.T[here]
            change += penalty * (after - overload[here, None] - overload[place])
            change[here[:, None] == place] = 0
            partners, gains = change.argmin(axis=1), -change.min(axis=1)
            if made := self._independent(clients, place[partners], gains, penalty):
                place[clients[made]], place[partners[made]] = place[partners[made]], here[made]
                return True
        return False

    def _independent(self, clients: Indices, targets: Indices, gains: Floats, penalty: float) -> list[int]:
        """The best moves that touch no region twice, so that each gains what it promised."""
        worthwhile = np.count_nonzero(gains > 1e-12 * penalty * self._problem.demands.sum())
        order = np.argsort(-gains)[:worthwhile]
        touched: set[int] = set()
        moves = []
        for move, *ends in zip(
            order.tolist(), self.place[clients[order]].tolist(), targets[order].tolist(), strict=True
        ):
            if touched.isdisjoint(ends):
                touched.update(ends)
                moves.append(move)
        return moves
