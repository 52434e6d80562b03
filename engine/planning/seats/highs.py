"""A thin way to hand HiGHS a model of variables between 0 and 1, built from arrays."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from engine.planning.seats.problem import Floats, Indices
from engine.planning.seats.search import TOLERANCE, Search

Terms = tuple[Indices, Indices, Floats | float]
"""Constraint numbers (from 0 within one call), variable numbers and coefficients."""

TYPICAL_OBJECTIVE = 1e6
"""HiGHS's tolerances are absolute, so costs are scaled to bring the objective near this."""


def quiet_highs() -> Any:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("parallel", "off")
    return highs


@contextmanager
def _stopping_on_ctrl_c(highs: Any) -> Iterator[None]:
    """Stop HiGHS first and raise afterwards, since it takes an exception in a callback for a solver error."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed = threading.Event()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(pressed.is_set()))
    signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed.is_set():
        raise KeyboardInterrupt


class Model:
    def __init__(self, offset: float = 0.0) -> None:
        self._offset = offset
        self._costs: Floats = np.empty(0)
        self._integer: list[bool] = []
        self._lower: Floats = np.empty(0)
        self._upper: Floats = np.empty(0)
        self._terms: list[tuple[Indices, Indices, Floats]] = []

    def add_variables(self, costs: Floats, *, integer: bool = False) -> Indices:
        first = len(self._costs)
        self._costs = np.concatenate([self._costs, costs])
        self._integer += [integer] * len(costs)
        return np.arange(first, len(self._costs))

    def add_constraints(self, lower: Floats, upper: Floats | float, *terms: Terms) -> None:
        for constraints, variables, coefficients in terms:
            self._terms.append(
                (constraints + len(self._lower), variables, np.broadcast_to(coefficients, len(variables)))
            )
        self._lower = np.concatenate([self._lower, lower])
        self._upper = np.concatenate([self._upper, np.broadcast_to(upper, len(lower))])

    def solve_integer(
        self, search: Search, *, start: Floats | None = None, node_limit: int | None = None
    ) -> tuple[Floats | None, float]:
        """The best values found, if any, and a bound. `start` gives values for the first variables.

        A model with a `node_limit` is a trial on part of the problem, so progress doesn't show its bound.
        """
        import highspy

        reference = search.objective if np.isfinite(search.objective) else float(self._costs.max(initial=0))
        scale = TYPICAL_OBJECTIVE / (reference or 1.0)
        highs = self._load(scale)
        highs.setOptionValue("time_limit", search.seconds_left)
        highs.setOptionValue("mip_rel_gap", TOLERANCE / 2)
        if search.whole_costs:
            highs.setOptionValue("mip_abs_gap", 0.999 * scale)
        if node_limit is None:
            highs.cbMipInterrupt.subscribe(lambda event: search.report(event.data_out.mip_dual_bound / scale))
        else:
            highs.cbMipInterrupt.subscribe(lambda _event: search.report())
            highs.setOptionValue("mip_max_nodes", node_limit)
        if start is not None:
            # With a good answer in hand, HiGHS's own hunt for one takes most of its time and adds little.
            highs.setOptionValue("mip_heuristic_effort", 0.0)
            for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
                highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
            highs.setOptionValue("mip_pscost_minreliable", 0)
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        with _stopping_on_ctrl_c(highs):
            highs.run()
        status, outcomes = highs.getModelStatus(), highspy.HighsModelStatus
        if status == outcomes.kInfeasible:
            return None, np.inf
        if status not in (outcomes.kOptimal, outcomes.kTimeLimit, outcomes.kSolutionLimit):
            raise RuntimeError(f"HiGHS stopped with {highs.modelStatusToString(status)}.")
        solution = highs.getSolution()
        values = np.array(solution.col_value) if solution.value_valid else None
        return values, highs.getInfo().mip_dual_bound / scale

    def _load(self, scale: float) -> Any:
        constraints, variables, coefficients = (np.concatenate(each) for each in zip(*self._terms, strict=True))
        order = np.argsort(constraints, kind="stable")
        count = len(self._costs)
        everyone = np.arange(count, dtype=np.int32)
        highs = quiet_highs()
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, everyone, self._costs * scale)
        highs.changeColsIntegrality(count, everyone, np.array(self._integer, dtype=np.uint8))
        highs.changeObjectiveOffset(self._offset * scale)
        starts = np.searchsorted(constraints[order], np.arange(len(self._lower)))
        highs.addRows(
            len(starts), self._lower, self._upper, len(order),
            starts.astype(np.int32), variables[order].astype(np.int32), coefficients[order],
        )  # fmt: skip
        return highs
