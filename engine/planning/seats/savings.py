"""What each candidate would save its clients at given prices: the inner loop of the Lagrangean bound."""

from typing import Protocol

import numpy as np

from engine.planning.seats.problem import Floats, Indices, totals
from engine.planning.seats.subproblem import Subproblem

LISTED_PAIR_COST = 5
"""How many cells of a dense matrix NumPy handles in the time of one listed pair."""
ALWAYS_DENSE_CELLS = 20_000
HEADROOM = 1.35
"""How far prices may rise before the pairs are listed again."""


class Savings(Protocol):
    limits: Floats
    """The highest price for each client."""

    def at(self, prices: Floats) -> Floats:
        """For each candidate, the most that it can make of (price - cost) over a set of clients."""

    def times_served(self, rows: Indices, prices: Floats) -> Floats:
        """For each client, how many of these candidates took it in the last call of `at`."""


def savings_near(part: Subproblem, prices: Floats) -> Savings:
    """The quicker of the two forms, for prices near these."""
    if part.costs.size > ALWAYS_DENSE_CELLS:
        limits = np.minimum(prices * HEADROOM + 0.02 * prices.mean(), part.ceiling)
        sample = part.costs[::7] < limits
        if LISTED_PAIR_COST * np.count_nonzero(sample) < sample.size:
            return SparseSavings(part, limits)
    return DenseSavings(part.costs, part.ceiling)


class DenseSavings:
    def __init__(self, costs: Floats, limits: Floats) -> None:
        self.limits = limits
        self._costs = costs
        self._scratch = np.empty_like(costs)
        # A product with ones is several times quicker than sum().
        self._ones = np.ones(max(costs.shape))

    def at(self, prices: Floats) -> Floats:
        ones = self._ones[: len(prices)]
        np.minimum(self._costs, prices, out=self._scratch)
        savings: Floats = prices @ ones - self._scratch @ ones
        return savings

    def times_served(self, rows: Indices, prices: Floats) -> Floats:
        served: Floats = self._ones[: len(rows)] @ (self._costs.take(rows, axis=0) < prices)
        return served


class SparseSavings:
    """Only the pairs under each client's limit, which is exact for prices within the limits."""

    def __init__(self, part: Subproblem, limits: Floats) -> None:
        self.limits = limits
        rows, self._clients, self._costs = part.pairs_below(limits)
        edges = np.searchsorted(rows, np.arange(len(part.costs) + 1))
        self._starts, self._counts = edges[:-1], np.diff(edges)
        self._has_pairs = self._counts > 0
        # The spare zero at the end lets a last row with no pairs start inside the array.
        self._padded = np.zeros(len(self._costs) + 1)
        self._margins = self._padded[:-1]
        self._zeros = np.zeros(len(self._costs))

    def at(self, prices: Floats) -> Floats:
        prices.take(self._clients, out=self._margins, mode="clip")
        self._margins -= self._costs
        np.maximum(self._margins, self._zeros, out=self._margins)
        savings: Floats = np.add.reduceat(self._padded, self._starts) * self._has_pairs
        return savings

    def times_served(self, rows: Indices, prices: Floats) -> Floats:
        counts = self._counts[rows]
        ends = counts.cumsum()
        pairs = (self._starts[rows] - ends + counts).repeat(counts) + np.arange(ends[-1])
        return totals(self._clients[pairs], self._margins[pairs] > 0, len(prices))
