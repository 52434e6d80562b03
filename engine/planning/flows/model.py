"""The transportation problem with side constraints, as a PuLP model solved by HiGHS.

minimise    sum km[i, j] * flow[i, j]
subject to  sum over j of flow[i, j] <= demand[i]
            sum of all flows >= the most that can be served
            load[j] <= capacity[j] * open[j]
            load[j] >= minimum volume * open[j]
            flow[i, j] <= demand[i] * open[j]
            sum over i of (km[i, j] - mean trip) * flow[i, j] <= 0
            flow[i, j] <= demand[i] * uses[i, j], and sum over j of uses[i, j] <= 1
            sum over candidates of open[j] <= k
"""

import math
import time
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.planning.flows.problem import Counts, Limits, Mask, NewCentres, Problem, Progress

# Costs are whole metres, so a smaller gap than this proves the optimum.
HALF_A_METRE_KM = 0.0005
# A limit on the mean trip makes each centre a knapsack, whose last few kilometres take hours to prove.
MEAN_TRIP_GAP = 1e-4
SECONDS_BETWEEN_REPORTS = 5


@dataclass(frozen=True, slots=True)
class Search:
    """The best flows known after a search, which are never worse than the ones that it started from."""

    flows: Counts
    # A lower bound on what was minimised.
    bound: float
    finished: bool


class FlowModel:
    def __init__(
        self, problem: Problem, arcs: Mask, limits: Limits, new: NewCentres | None, progress: Progress
    ) -> None:
        self.problem, self.limits, self.new, self.progress = problem, limits, new, progress
        self.arcs: list[tuple[int, int]] = [(i, j) for i, j in np.argwhere(arcs).tolist()]

    def serve_most(self, start: Counts, seconds: float) -> Search:
        return self._search(start, seconds, by_distance=False)

    def travel_least(self, start: Counts, seconds: float) -> Search:
        """The least travel among the plans that serve as many as `start` does."""
        return self._search(start, seconds, by_distance=True)

    def _search(self, start: Counts, seconds: float, *, by_distance: bool) -> Search:
        import highspy
        import pulp

        problem, started = self.problem, time.monotonic()
        model = _Formulation(self, start, by_distance)
        gap = MEAN_TRIP_GAP if by_distance and self.limits.mean_trip_km is not None else 0.0
        highs = _run(model.lp, model.start_values, seconds - (time.monotonic() - started), gap, self.progress)
        found = np.zeros_like(start)
        for arc, (variable, size) in model.flow.items():
            found[arc] = round(pulp.value(variable) or 0) * size
        # A solver's word is not enough: after a time limit it may call a broken answer optimal.
        sound = (
            not self.limits.broken_by(problem, found)
            and found.sum() >= start.sum()
            and (self.new is None or found[:, self.new.candidates].any(axis=0).sum() <= self.new.count)
        )
        finished = bool(sound and highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
        best = found if sound and problem.rank(found) < problem.rank(start) else start
        bound = highs.getInfo().mip_dual_bound
        if gap:
            finished = finished and problem.total_km(best) - bound <= HALF_A_METRE_KM
        return Search(best, bound if math.isfinite(bound) else -math.inf, finished)


class _Formulation:
    def __init__(self, model: FlowModel, start: Counts, by_distance: bool) -> None:
        import pulp

        self.problem, self.limits, self.start = model.problem, model.limits, start
        self.lp = pulp.LpProblem("flows")
        self.start_values: dict[str, float] = {}
        # Each arc's variable, and how many procedures one unit of it stands for.
        self.flow: dict[tuple[int, int], tuple[Any, int]] = {}
        by_origin, by_centre = defaultdict(list), defaultdict(list)
        for arc in model.arcs:
            by_origin[arc[0]].append(arc)
            by_centre[arc[1]].append(arc)
        self.everyone_served = by_distance and start.sum() == self.problem.demand.sum()
        for origin, arcs in by_origin.items():
            self._add_origin(origin, arcs)
        candidates = model.new.candidates if model.new else np.zeros(start.shape[1], dtype=bool)
        opened = {j: self._add_centre(j, arcs, bool(candidates[j])) for j, arcs in by_centre.items()}
        if model.new and (choices := [is_open for j, is_open in opened.items() if candidates[j]]):
            self.lp += pulp.lpSum(choices) <= model.new.count, "new_centres"
        if not by_distance:
            self.lp += self._total(model.arcs, -np.ones_like(start))
            return
        self.lp += self._total(model.arcs, self.problem.metres / 1000)
        if not self.everyone_served:
            self.lp += self._total(model.arcs) >= int(start.sum()), "served"

    def _variable(self, name: str, most: int, start: float, *, whole: bool = True) -> Any:
        self.start_values[name] = float(start)
        return self.lp.add_variable(name, 0, most, "Integer" if whole else "Continuous")

    def _total(self, arcs: list[tuple[int, int]], weights: Any = None) -> Any:
        import pulp

        return pulp.lpSum(
            self.flow[arc][0] * (self.flow[arc][1] * (1.0 if weights is None else float(weights[arc]))) for arc in arcs
        )

    def _add_origin(self, origin: int, arcs: list[tuple[int, int]]) -> None:
        import pulp

        demand = int(self.problem.demand[origin])
        single = self.limits.one_centre_per_origin
        # Once the open centres are chosen, the rest is a network flow, whose optimum is whole by itself.
        whole = self.limits.mean_trip_km is not None
        uses = []
        for arc in arcs:
            name = f"{arc[0]}_{arc[1]}"
            if single:
                uses.append(self._variable(f"uses_{name}", 1, self.start[arc] > 0))
            if single and self.everyone_served:
                self.flow[arc] = uses[-1], demand
                continue
            most = min(demand, int(self.problem.capacity[arc[1]]))
            flow = self._variable(f"flow_{name}", most, self.start[arc], whole=whole or single)
            self.flow[arc] = flow, 1
            if single:
                self.lp += flow <= most * uses[-1], f"only_if_used_{name}"
        if single and not self.everyone_served:
            self.lp += pulp.lpSum(uses) <= 1, f"one_centre_{origin}"
        sent = self._total(arcs)
        self.lp += (sent == demand if self.everyone_served else sent <= demand), f"demand_{origin}"

    def _add_centre(self, centre: int, arcs: list[tuple[int, int]], is_candidate: bool) -> Any:
        load, capacity = self._total(arcs), int(self.problem.capacity[centre])
        if self.limits.mean_trip_km is not None:
            over_mean = self._total(arcs, self.limits.metres_over_mean(self.problem) / 1000)
            self.lp += over_mean <= 0, f"mean_trip_{centre}"
        if not is_candidate and self.limits.minimum_volume is None:
            self.lp += load <= capacity, f"capacity_{centre}"
            return None
        is_open = self._variable(f"open_{centre}", 1, bool(self.start[:, centre].any()))
        self.lp += load <= min(capacity, int(self.problem.demand.sum())) * is_open, f"capacity_{centre}"
        if self.limits.minimum_volume is not None:
            self.lp += load >= self.limits.minimum_volume * is_open, f"minimum_volume_{centre}"
        for arc in arcs:
            most = min(capacity, int(self.problem.demand[arc[0]]))
            self.lp += self._total([arc]) <= most * is_open, f"only_if_open_{arc[0]}_{centre}"
        return is_open


def _run(lp: Any, start_values: dict[str, float], seconds: float, gap: float, progress: Progress) -> Any:
    """Solve from a known plan, and return HiGHS itself: PuLP passes on neither a start nor a bound."""
    import highspy
    import pulp

    reported = time.monotonic()

    def report(event: Any) -> None:
        nonlocal reported
        if time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
            reported = time.monotonic()
            progress(f"Still searching: within {min(event.data_out.mip_gap, 1):.2%} of the bound")

    class StartedHiGHS(pulp.HiGHS):  # type: ignore[misc]
        def callSolver(self, lp: Any) -> None:
            start = highspy.HighsSolution()
            start.col_value = [start_values[variable.name] for variable in lp.variables()]
            lp.solverModel.setSolution(start)
            lp.solverModel.cbMipInterrupt.subscribe(report)
            self.highs = lp.solverModel
            super().callSolver(lp)

    solver = StartedHiGHS(msg=False, timeLimit=max(seconds, 0.01), gapRel=gap, gapAbs=HALF_A_METRE_KM, parallel="off")
    lp.solve(solver)
    return solver.highs
