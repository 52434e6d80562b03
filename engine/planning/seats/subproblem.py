"""A p-median with some candidates ruled in and others ruled out, shrunk to what is still undecided."""

from dataclasses import dataclass, replace

import numpy as np

from engine.planning.seats.problem import Floats, Indices, Mask, Problem
from engine.planning.seats.search import Search


@dataclass(frozen=True, eq=False)
class Subproblem:
    costs: Floats
    """Weighted distances: a row for each undecided candidate, a column for each undecided client."""
    candidates: Indices
    """The number that each row has in the whole problem."""
    clients: Indices
    """The number that each column has in the whole problem."""
    opened: Indices
    """The seats ruled in, by their numbers in the whole problem."""
    p: int
    """How many seats are left to choose."""
    ceiling: Floats
    """What each client pays at most: the cost of its nearest seat ruled in."""
    settled: float
    """What the clients pay that no undecided candidate can serve better."""

    @classmethod
    def whole(cls, problem: Problem) -> "Subproblem":
        """A forbidden pair costs more than any answer that avoids one, so the methods need no special case."""
        with np.errstate(invalid="ignore"):
            costs = np.multiply(problem.distances.T, problem.weights, order="C")
        if not np.isfinite(costs.max()):
            costs[~np.isfinite(costs)] = forbidden_cost(problem)
        candidates, clients = (np.arange(count) for count in costs.shape)
        whole = cls(costs, candidates, clients, candidates[:0], problem.p, costs.max(axis=0), 0.0)
        fixed = np.zeros(len(costs), dtype=bool)
        fixed[problem.fixed] = True
        return whole.decide(fixed, np.zeros_like(fixed))[0]

    def decide(self, opening: Mask, closing: Mask) -> tuple["Subproblem", Mask]:
        """The smaller problem, and which clients are still in it."""
        undecided = ~(opening | closing)
        ceiling = np.minimum(self.ceiling, self.costs[opening].min(axis=0, initial=np.inf))
        costs = self.costs if undecided.all() else self.costs[undecided]
        clients = costs.min(axis=0, initial=np.inf) < ceiling
        smaller = Subproblem(
            costs if clients.all() else costs.compress(clients, axis=1),
            self.candidates[undecided],
            self.clients[clients],
            np.concatenate([self.opened, self.candidates[opening]]),
            self.p - int(opening.sum()),
            ceiling[clients],
            self.settled + float(ceiling[~clients].sum()),
        )
        return smaller, clients

    def among(self, rows: Indices) -> "Subproblem":
        """With only these candidates, and every client still in its column."""
        return replace(self, costs=self.costs[rows], candidates=self.candidates[rows])

    def paid(self, rows: Indices) -> Floats:
        """What each client pays when these rows are chosen."""
        paid: Floats = np.minimum(self.ceiling, self.costs[rows].min(axis=0, initial=np.inf))
        return paid

    def answer(self, rows: Indices) -> tuple[Indices, float]:
        """The whole problem's seats and objective when these rows are chosen."""
        seats = np.concatenate([self.opened, self.candidates[rows]])
        return seats, self.settled + float(self.paid(rows).sum())

    def settle(self, search: Search) -> bool:
        """Answer a problem that leaves no real choice, and say whether it was one."""
        candidates, clients = self.costs.shape
        if not 0 <= self.p <= candidates:
            return True
        if self.p in (0, candidates) or not clients:
            search.offer(*self.answer(np.arange(self.p)))
        elif self.p == 1:
            alone = np.minimum(self.costs, self.ceiling).sum(axis=1)
            search.offer(*self.answer(alone.argmin(keepdims=True)))
        else:
            return False
        return True

    def pairs_below(self, limits: Floats) -> tuple[Indices, Indices, Floats]:
        """Row, client and cost of each pair that costs less than its client's limit, in order of row."""
        flat = np.flatnonzero(self.costs < limits)
        rows = flat // len(limits)
        return rows, flat - rows * len(limits), self.costs.take(flat)


def forbidden_cost(problem: Problem) -> float:
    farthest = problem.distances.max(axis=1, where=np.isfinite(problem.distances), initial=0.0)
    return float(np.ceil(2 * problem.weights @ farthest) + 1)
