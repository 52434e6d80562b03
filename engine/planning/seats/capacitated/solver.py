"""A knapsack bound guides a local search; the regions found are recombined; a reduced MIP proves the result."""

import numpy as np

from engine.planning.seats.capacitated.knapsacks import Knapsacks
from engine.planning.seats.capacitated.local_search import settle_regions
from engine.planning.seats.capacitated.models import RegionPool, solve_assignment
from engine.planning.seats.capacitated.problem import Answer, CapacitatedProblem
from engine.planning.seats.capacitated.shortlist import Shortlist
from engine.planning.seats.interchange import interchange, spread_seats
from engine.planning.seats.lagrangean import FIRST_PACE, Ascent, Bounds, climb
from engine.planning.seats.problem import Floats, Indices, Mask
from engine.planning.seats.savings import savings_near
from engine.planning.seats.search import OutOfTime, Search, all_whole
from engine.planning.seats.subproblem import Subproblem

CLIMB_STEPS = 25
FREE_CLIMBS = 4
MOST_CLIMBS = 25
MOST_TRIED_CLIENTS = 40_000
"""Tries times clients, in one round."""
REGIONS_RECOMBINED = 1000
WIDE_GAP = 0.015
FEW_PAIRS = 1000
MOST_PAIRS_IN_A_MIP = 200_000
NODES_IN_A_TRIAL_MIP = 100
PARENTS = 30
"""How many of the best choices of seats are varied."""
MOST_POLISHED = 16
MOST_POLISHED_PAIRS = 16_000
"""Seats times clients, over all the answers polished in one round."""


def solve_capacitated(problem: CapacitatedProblem, search: Search) -> None:
    """Returns once the search's best answer is proved, or it is proved that there is none."""
    search.whole_costs = all_whole(problem.costs)
    Solver(problem, search).run()


class Solver:
    def __init__(self, problem: CapacitatedProblem, search: Search) -> None:
        self._problem, self._search = problem, search
        self._pool = RegionPool(problem)
        self._shortlist = Shortlist()
        self._chance = np.random.default_rng(0)
        everyone = np.arange(len(problem.costs))
        self._is_fixed = np.isin(everyone, problem.plain.fixed)
        self._allowed: Mask = np.isfinite(problem.costs)
        """The pairs not yet ruled out."""
        self._rows = problem.plain.fixed if self._is_fixed.sum() == problem.p else everyone
        """The candidates not yet ruled out."""
        if problem.homes is not None:
            self._rows = self._rows[self._allowed[self._rows, problem.homes[self._rows]]]

    def run(self) -> None:
        problem, search = self._problem, self._search
        if self._is_over():
            return
        search.raise_bound(float(problem.costs[self._rows].min(axis=0).sum()))
        if search.proved:
            return
        self._start()
        fruitless = 0
        while fruitless < self._patience():
            before = search.objective
            for step in (self._raise_bound, self._explore, self._polish, self._recombine):
                search.tick()
                step()
                if self._is_over():
                    return
            fruitless = 0 if search.objective < before else fruitless + 1
        search.raise_bound(self._assign(self._pairs_of(self._rows), problem.best(search) if len(search.best) else None))
        if not search.proved:
            raise OutOfTime

    def _patience(self) -> int:
        """How many rounds may fail before the MIP. Across a wide gap it is slow to prove and slower to find."""
        search = self._search
        if self._pairs_of(self._rows).sum() <= FEW_PAIRS or not len(search.best):
            return 1
        return 8 if search.bound < (1 - WIDE_GAP) * search.objective else 2

    def _is_over(self) -> bool:
        lost_a_fixed_seat = self._is_fixed[self._rows].sum() < self._is_fixed.sum()
        return self._search.proved or len(self._rows) < self._problem.p or bool(lost_a_fixed_seat)

    def _start(self) -> None:
        """Begin from the seats, prices and bound of the problem without capacities."""
        costs = self._problem.costs[self._rows]
        dearest = costs.max(where=np.isfinite(costs), initial=0.0)
        costs = np.minimum(costs, 2 * dearest + 1)
        part = self._part(costs, costs.max(axis=0), 0.0)
        free = Search(None, None)
        self._ascent = Ascent.around(part, interchange(part, spread_seats(part), free))
        self._uncapacitated = free.objective
        seats = self._seats_by(self._ascent.shares)
        for _ in range(FREE_CLIMBS if part.p < len(costs) else 0):
            bounds = climb(part, savings_near(part, self._ascent.prices), self._ascent, CLIMB_STEPS, free)
            self._search.raise_bound(bounds.value)
            self._search.report()
        self._try(seats)

    def _raise_bound(self) -> None:
        """Climb, trying the likeliest seats on the way, and rule out what can't beat the best answer."""
        problem, search = self._problem, self._search
        limits = np.full(len(problem.demands), np.inf)
        self._ascent.pace = FIRST_PACE
        for _ in range(MOST_CLIMBS):
            if self._is_over() or self._ascent.pace < 1e-3 or len(self._rows) == problem.p:
                return
            target = search.objective if len(search.best) else 1.2 * max(search.bound, self._uncapacitated) + 1
            # Any bonus keeps the bound valid, since every answer holds the fixed seats and so earns it all.
            bonus = self._is_fixed[self._rows] * 10 * target
            knapsacks = Knapsacks(problem, self._rows, limits, bonus)
            part = self._part(problem.costs[self._rows], limits, float(bonus.sum()))
            bounds = climb(part, knapsacks, self._ascent, CLIMB_STEPS, search, target)
            search.raise_bound(bounds.value)
            search.tick()
            self._try(self._seats_by(self._ascent.shares))
            self._rule_out(knapsacks, bounds)

    def _rule_out(self, knapsacks: Knapsacks, bounds: Bounds) -> None:
        prices, cutoff = self._ascent.prices, self._search.cutoff
        savings = knapsacks.at(prices)
        if_opened = bounds.value + np.maximum(savings[bounds.chosen].min() - savings, 0)
        self._allowed[self._rows] &= if_opened[:, None] + knapsacks.losses(prices) < cutoff
        kept = bounds.if_opened < cutoff
        self._rows, self._ascent = self._rows[kept], self._ascent.narrowed(kept)

    def _explore(self) -> None:
        """Try seats drawn by their shares, and good answers' seats with a few of them exchanged."""
        search, shares, clients = self._search, self._ascent.shares, len(self._problem.demands)
        parents = self._shortlist.ranked()[:PARENTS]
        for attempt in range(min(4 * clients, MOST_TRIED_CLIENTS // clients + 2)):
            appeal = (shares + 0.02) * self._chance.exponential(size=len(shares))
            if attempt % 2 and parents:
                seats, _ = parents[self._chance.integers(len(parents))].answer
                staying = self._chance.permutation(seats)[self._chance.integers(0, 4) :]
                appeal[np.isin(self._rows, staying)] = np.inf
            self._try(self._seats_by(appeal))
            if search.proved:
                return
            search.tick()

    def _recombine(self) -> None:
        if len(self._search.best):
            self._pool.recombine(self._ascent.prices, REGIONS_RECOMBINED, self._search)

    def _polish(self) -> None:
        """Assign the clients of good seats by MIP, which finds the long chains of moves that local search can't."""
        most = min(MOST_POLISHED, MOST_POLISHED_PAIRS // (self._problem.p * len(self._problem.demands)) or 1)
        waiting = [entry for entry in self._shortlist.ranked() if not entry.is_polished][:most]
        if not len(self._search.best):
            self._assign(self._pairs_of(self._seats_by(self._ascent.shares)), None, NODES_IN_A_TRIAL_MIP)
        for entry in waiting:
            self._search.tick()
            entry.is_polished = True
            seats, _ = entry.answer
            if np.isin(seats, self._rows).all() and not self._search.proved:
                self._assign(self._pairs_of(seats), entry.answer, NODES_IN_A_TRIAL_MIP)

    def _assign(self, allowed: Mask, start: Answer | None, node_limit: int | None = None) -> float:
        """Keep the MIP's answer and return its bound, which is zero if the pairs are too many to try."""
        if allowed.sum() > MOST_PAIRS_IN_A_MIP:
            return 0.0
        answer, bound = solve_assignment(self._problem, allowed, start, self._search, node_limit)
        if answer is not None:
            self._keep(answer)
        return bound

    def _try(self, seats: Indices) -> None:
        for answer in settle_regions(self._problem, seats, self._chance, self._search):
            self._keep(answer)

    def _keep(self, answer: Answer) -> None:
        objective = self._problem.objective(*answer)
        self._search.offer(np.concatenate(answer), objective)
        self._shortlist.add(answer, objective)
        self._pool.add(*answer)

    def _seats_by(self, appeal: Floats) -> Indices:
        """The fixed seats, and the most appealing of the other candidates left."""
        return self._rows[np.lexsort((-appeal, ~self._is_fixed[self._rows]))[: self._problem.p]]

    def _pairs_of(self, rows: Indices) -> Mask:
        allowed = np.zeros_like(self._allowed)
        allowed[rows] = self._allowed[rows]
        return allowed

    def _part(self, costs: Floats, limits: Floats, settled: float) -> Subproblem:
        rows = self._rows
        return Subproblem(costs, rows, np.arange(len(limits)), rows[:0], self._problem.p, limits, settled)
