"""Good seats quickly, with no proof: swap a seat for a candidate while that helps.

All swaps are priced at once, by the gain, loss and overlap of Resende and Werneck (2007).
"""

import numpy as np

from engine.planning.seats.problem import Floats, Indices, totals
from engine.planning.seats.search import TOLERANCE, Search
from engine.planning.seats.subproblem import Subproblem


def spread_seats(part: Subproblem) -> Indices:
    """A first guess: again and again, give the worst served client its nearest candidate."""
    least = part.costs.min(axis=0)
    paid = part.ceiling.copy()
    taken = np.zeros(len(part.costs), dtype=bool)
    for _ in range(part.p):
        row = np.where(taken, np.inf, part.costs[:, (paid - least).argmax()]).argmin()
        taken[row] = True
        np.minimum(paid, part.costs[row], out=paid)
    return np.flatnonzero(taken)


def interchange(part: Subproblem, rows: Indices, search: Search) -> Indices:
    """Improve on these rows until no single swap helps, offering each improvement to the search."""
    service = Service(part, rows)
    while True:
        search.offer(*part.answer(service.rows))
        search.tick()
        threshold = TOLERANCE * search.objective
        # One pricing serves many swaps, since those far apart don't affect each other.
        made = [service.swap_if_better(place, row, threshold) for place, row in service.promising(threshold)]
        if not any(made):
            return service.rows


class Service:
    """Each client's nearest and second nearest seat. The ceiling stands as one more seat, never swapped."""

    def __init__(self, part: Subproblem, rows: Indices) -> None:
        self.part = part
        self.rows = rows.copy()
        self._seat_costs = np.vstack([part.costs[rows], part.ceiling])
        self.nearest, self.first, self.second = _two_least(self._seat_costs.copy())

    def promising(self, threshold: float) -> list[tuple[int, int]]:
        """For each place among the seats, the row that would best take it; the most profitable first."""
        candidates, places = len(self.part.costs), len(self._seat_costs)
        rows, clients, costs = self.part.pairs_below(self.second)
        first = self.first[clients]
        gain = totals(rows, np.maximum(first - costs, 0), candidates)
        loss = totals(self.nearest, self.second - self.first, places)
        overlap = totals(
            self.nearest[clients] * candidates + rows,
            self.second[clients] - np.maximum(costs, first),
            places * candidates,
        )
        profit = overlap.reshape(places, candidates)[:-1] + gain
        profit[:, self.rows] = -np.inf
        swaps = []
        best = profit.max(axis=1) - loss[:-1]
        for place in np.argsort(-best)[: np.count_nonzero(best > threshold)].tolist():
            row = int(profit[place].argmax())
            profit[:, row] = -np.inf
            swaps.append((place, row))
        return swaps

    def swap_if_better(self, place: int, row: int, threshold: float) -> bool:
        arriving = self.part.costs[row]
        without = np.where(self.nearest == place, self.second, self.first)
        if (self.first - np.minimum(without, arriving)).sum() <= threshold or row in self.rows:
            return False
        touched = np.flatnonzero(np.minimum(self._seat_costs[place], arriving) <= self.second)
        self.rows[place] = row
        self._seat_costs[place] = arriving
        self.nearest[touched], self.first[touched], self.second[touched] = _two_least(self._seat_costs[:, touched])
        return True


def _two_least(scratch: Floats) -> tuple[Indices, Floats, Floats]:
    """Where each column is least, that value and the next. Overwrites its argument."""
    clients = np.arange(scratch.shape[1])
    nearest = scratch.argmin(axis=0)
    first = scratch[nearest, clients]
    scratch[nearest, clients] = np.inf
    return nearest, first, scratch.min(axis=0)
