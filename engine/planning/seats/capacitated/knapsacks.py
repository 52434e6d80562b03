"""What each candidate would save at given prices when its clients must fit: a knapsack for each."""

import numpy as np

from engine.planning.seats.capacitated.problem import CapacitatedProblem
from engine.planning.seats.problem import Floats, Indices, Mask, totals

MOST_CELLS = 4_000_000
"""Past this size of table, the last client of a knapsack is split instead: a weaker bound, far sooner."""


class Knapsacks:
    def __init__(self, problem: CapacitatedProblem, rows: Indices, limits: Floats, bonus: Floats) -> None:
        """`bonus` is added to each row's savings, to make sure that fixed seats are chosen."""
        self.limits = limits
        self._costs, self._demands, self._bonus = problem.costs[rows], problem.demands, bonus
        self._room = problem.room[rows]
        self._homes = None if problem.homes is None else problem.homes[rows]
        if self._homes is not None:
            self._room = np.maximum(self._room - self._demands[self._homes], 0)
        cluster = 3 * len(limits) / problem.p
        self._is_exact = bool(
            (self._demands == np.rint(self._demands)).all()
            and len(rows) * cluster * (self._room.max() + 1) <= MOST_CELLS
        )

    def at(self, prices: Floats) -> Floats:
        margins, savings = prices - self._costs, self._bonus
        if self._homes is not None:
            own = np.arange(len(margins)), self._homes
            savings = savings + margins[own]
            margins[own] = 0
        np.maximum(margins, 0.0, out=margins)
        self._items = _largest_first(margins / np.maximum(self._demands, 1e-100))
        self._gains = np.take_along_axis(margins, self._items, axis=1)
        self._sizes = self._demands[self._items]
        packed: Floats = savings + (self._pack_whole() if self._is_exact else self._pack_split())
        return packed

    def times_served(self, rows: Indices, prices: Floats) -> Floats:
        taken = self._unpack(rows) if self._is_exact else self._portions[rows]
        served = totals(self._items[rows].ravel(), taken.ravel(), len(prices))
        if self._homes is not None:
            served[self._homes[rows]] += 1
        return served

    def losses(self, prices: Floats) -> Floats:
        """The least that each candidate gives up by having to take each client, after a call of `at`."""
        losses: Floats = self._costs - prices
        if self._is_exact:
            room = self._room.astype(np.intp)[:, None]
            left = np.maximum(room - self._demands.astype(np.intp), 0)
            losses += np.take_along_axis(self._best, room, axis=1) - np.take_along_axis(self._best, left, axis=1)
        if self._homes is not None:
            losses[np.arange(len(losses)), self._homes] = 0
        return np.maximum(losses, 0)

    def _pack_split(self) -> Floats:
        left = self._room[:, None] - (self._sizes.cumsum(axis=1) - self._sizes)
        fits = np.divide(left, self._sizes, out=np.ones_like(left), where=self._sizes > 0)
        self._portions: Floats = np.clip(fits, 0, 1) * (self._gains > 0)
        gained: Floats = (self._portions * self._gains).sum(axis=1)
        return gained

    def _pack_whole(self) -> Floats:
        """Dynamic programming on the room used, for all candidates at once."""
        count, width = len(self._room), int(self._room.max()) + 1
        sizes = np.minimum(self._sizes, width).astype(np.intp)
        # The left half stays at -inf: it is where an item too big for the room lands.
        padded = np.full((count, 2 * width), -np.inf)
        best = self._best = padded[:, width:]
        best[:] = 0
        shifted = np.lib.stride_tricks.sliding_window_view(padded, width, axis=1)
        everyone = np.arange(count)
        self._taken: Mask = np.empty((sizes.shape[1], count, width), dtype=bool)
        for item, taken in enumerate(self._taken):
            with_item = shifted[everyone, width - sizes[:, item]]
            with_item += self._gains[:, item, None]
            np.greater(with_item, best, out=taken)
            np.maximum(best, with_item, out=best)
        gained: Floats = best[everyone, self._room.astype(np.intp)]
        return gained

    def _unpack(self, rows: Indices) -> Floats:
        left, sizes = self._room[rows].astype(np.intp), self._sizes[rows].astype(np.intp)
        taken = np.zeros(sizes.shape, dtype=bool)
        for item in reversed(range(len(self._taken))):
            taken[:, item] = self._taken[item, rows, left]
            left -= sizes[:, item] * taken[:, item]
        return taken.astype(np.float64)


def _largest_first(values: Floats) -> Indices:
    """Each row's columns in falling order, as far as any row is positive."""
    return np.argsort(-values, axis=1)[:, : max(int(np.count_nonzero(values, axis=1).max()), 1)]
