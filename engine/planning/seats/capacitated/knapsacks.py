"""What each candidate would save at given prices when its clients must fit: a knapsack for each."""

from itertools import product

import numpy as np

from engine.planning.seats.capacitated.problem import CapacitatedProblem
from engine.planning.seats.problem import Floats, Indices, Mask, totals

MOST_CELLS = 4_000_000
"""Past this size of table, the last client of a knapsack is split instead: a weaker bound, far sooner."""
MOST_LARGE_CLIENTS = 4
LARGE_SHARE = 0.2
"""A client that fills this much of a seat is never split. A capital in pieces would fit every region's spare room."""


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
        largest = np.argsort(-self._demands)[: 0 if self._is_exact else MOST_LARGE_CLIENTS]
        self._large = largest[self._demands[largest] > LARGE_SHARE * np.median(problem.room[rows])]
        self._choices = np.array(list(product((0.0, 1.0), repeat=len(self._large))))
        """Every way to take or leave the large clients, a row each."""

    def at(self, prices: Floats) -> Floats:
        margins, savings = prices - self._costs, self._bonus
        if self._homes is not None:
            own = np.arange(len(margins)), self._homes
            savings = savings + margins[own]
            margins[own] = 0
        np.maximum(margins, 0.0, out=margins)
        of_the_large = margins[:, self._large]
        margins[:, self._large] = 0
        self._items = _largest_first(margins / np.maximum(self._demands, 1e-100))
        self._gains = np.take_along_axis(margins, self._items, axis=1)
        self._sizes = self._demands[self._items]
        packed: Floats = savings + (self._pack_whole() if self._is_exact else self._pack_split(of_the_large))
        return packed

    def times_served(self, rows: Indices, prices: Floats) -> Floats:
        taken = self._unpack(rows) if self._is_exact else self._portions[rows]
        served = totals(self._items[rows].ravel(), taken.ravel(), len(prices))
        if not self._is_exact:
            served[self._large] += self._large_taken[rows].sum(axis=0)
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

    def _pack_split(self, of_the_large: Floats) -> Floats:
        """The best choice of large clients, each followed by the others in order of gain for their size."""
        filled = self._sizes.cumsum(axis=1)
        rooms = self._room[:, None] - self._choices @ self._demands[self._large]
        large_gains = np.where(rooms >= 0, of_the_large @ self._choices.T, -np.inf)
        # A large client with nothing to give is left out, or a seat would take its own town twice.
        large_gains[(of_the_large <= 0) @ self._choices.T > 0] = -np.inf
        choice = (large_gains + self._gain_within(rooms, filled)).argmax(axis=1)
        everyone = np.arange(len(choice))
        self._large_taken: Floats = self._choices[choice]
        left = rooms[everyone, choice, None] - (filled - self._sizes)
        fits = np.divide(left, self._sizes, out=np.ones_like(left), where=self._sizes > 0)
        self._portions: Floats = np.clip(fits, 0, 1) * (self._gains > 0)
        gained: Floats = large_gains[everyone, choice] + (self._portions * self._gains).sum(axis=1)
        return gained

    def _gain_within(self, rooms: Floats, filled: Floats) -> Floats:
        """What the small clients give each candidate (down) in each of its rooms (across)."""
        if rooms.shape[1] == 1:
            return np.zeros_like(rooms)
        whole = np.array([row.searchsorted(room, "right") for row, room in zip(filled, rooms, strict=True)])
        last = np.minimum(whole, filled.shape[1] - 1)
        gain, size, until, gained = (
            np.take_along_axis(table, last, axis=1)
            for table in (self._gains, self._sizes, filled, self._gains.cumsum(axis=1))
        )
        unfitted = np.divide(np.maximum(until - rooms, 0), size, out=np.zeros_like(size), where=size > 0)
        within: Floats = gained - unfitted * gain
        return within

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
