"""The restricted master of the column generation: a linear programme over the clusters found so far.

    minimise   sum of cost(cluster) * use(cluster)
    such that  each client is in one cluster, each candidate leads at most one, and at most p are used

Each client may also be bought out at the top of its box or sold at the bottom, which holds its dual price
in the box (du Merle and others, 1999). Without it the prices of this degenerate programme swing wildly.
"""

from dataclasses import dataclass

import numpy as np

from engine.planning.seats.highs import TYPICAL_OBJECTIVE, quiet_highs
from engine.planning.seats.problem import Floats, Indices, Mask
from engine.planning.seats.search import OutOfTime, Search
from engine.planning.seats.subproblem import Subproblem

PRIMAL_SIMPLEX = 4
IN_USE = 1e-7


@dataclass(frozen=True, eq=False)
class Clusters:
    medians: Indices
    """Rows of the whole problem's costs."""
    members: Mask

    def __len__(self) -> int:
        return len(self.medians)

    def only(self, kept: Mask) -> "Clusters":
        return Clusters(self.medians[kept], self.members[kept])

    def joined(self, more: "Clusters") -> "Clusters":
        return Clusters(np.concatenate([self.medians, more.medians]), np.vstack([self.members, more.members]))


class Master:
    def __init__(self, whole: Subproblem, search: Search) -> None:
        self._whole, self._search = whole, search
        candidates, clients = whole.costs.shape
        self._clients = clients
        self._scale = TYPICAL_OBJECTIVE / search.objective
        self._highs = highs = quiet_highs()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        nothing = np.empty(0, dtype=np.int32)
        lower = np.concatenate([np.ones(clients), np.full(candidates + 1, -np.inf)])
        upper = np.concatenate([np.ones(clients + candidates), [whole.p]])
        highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.empty(0))
        self._box = np.arange(2 * clients, dtype=np.int32)
        self._add_columns(np.zeros(2 * clients), self._box, self._box % clients, np.repeat([1.0, -1.0], clients))
        self.clusters = Clusters(np.empty(0, dtype=np.intp), np.empty((0, clients), dtype=bool))
        self.use: Floats = np.empty(0)
        self._reduced_costs: Floats = np.empty(0)

    def hold_prices(self, lowest: Floats, highest: Floats) -> None:
        self._artificial = np.concatenate([highest < self._whole.ceiling, lowest > 0])
        self._highs.changeColsCost(len(self._box), self._box, np.concatenate([highest, -lowest]) * self._scale)

    def add(self, clusters: Clusters) -> None:
        leader = np.zeros((len(clusters), len(self._whole.costs) + 1), dtype=bool)
        leader[np.arange(len(clusters)), clusters.medians] = leader[:, -1] = True
        columns, rows = np.nonzero(np.hstack([clusters.members, leader]))
        starts = np.searchsorted(columns, np.arange(len(clusters)))
        self._add_columns(self._costs(clusters) * self._scale, starts, rows, np.ones(len(rows)))
        self.clusters = self.clusters.joined(clusters)

    def solve(self) -> None:
        """Sets `value`, `prices`, `use`, and `pressed`: the clients whose box holds their price back."""
        import highspy

        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + self._search.seconds_left)
        highs.run()
        if highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
            # A warm start now and then ends in numerical trouble that a cold one avoids.
            highs.clearSolver()
            highs.run()
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise OutOfTime
        if status != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS stopped with {highs.modelStatusToString(status)}.")
        solution, boxes = highs.getSolution(), len(self._box)
        values, duals = np.array(solution.col_value), np.array(solution.row_dual) / self._scale
        self.value: float = self._whole.settled + highs.getObjectiveValue() / self._scale
        self._client_duals = duals[: self._clients]
        self.prices: Floats = np.clip(self._client_duals, 0, self._whole.ceiling)
        self.pressed = ((values[:boxes] > IN_USE) & self._artificial).reshape(2, -1).any(axis=0)
        self.use = values[boxes:]
        self._leader_prices = duals[self._clients : -1] + duals[-1]
        self._reduced_costs = np.array(solution.col_dual[boxes:]) / self._scale

    def reduced_costs(self, clusters: Clusters) -> Floats:
        paid = clusters.members @ self._client_duals + self._leader_prices[clusters.medians]
        reduced: Floats = self._costs(clusters) - paid
        return reduced

    def promising(self, factor: float) -> Mask:
        """The clusters whose reduced cost is within a factor of the mean. Those in use always are."""
        return self._reduced_costs <= max(factor * float(self._reduced_costs.mean()), IN_USE / self._scale)

    def keep(self, kept: Mask) -> None:
        dropped = np.flatnonzero(~kept) + len(self._box)
        self._highs.deleteCols(len(dropped), dropped.astype(np.int32))
        self.clusters = self.clusters.only(kept)

    def _costs(self, clusters: Clusters) -> Floats:
        costs: Floats = (self._whole.costs[clusters.medians] * clusters.members).sum(axis=1)
        return costs

    def _add_columns(self, costs: Floats, starts: Indices, rows: Indices, entries: Floats) -> None:
        count = len(costs)
        self._highs.addCols(
            count, costs, np.zeros(count), np.full(count, np.inf),
            len(rows), starts.astype(np.int32), rows.astype(np.int32), entries,
        )  # fmt: skip
