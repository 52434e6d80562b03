"""What a search has found so far, and how long it may go on."""

import math
import time
from collections.abc import Callable

import numpy as np

from engine.errors import InputError
from engine.planning.seats.problem import Floats, Indices

Progress = Callable[[str], None]

TOLERANCE = 1e-9
"""An answer is proved when nothing can beat it by more than this share."""
REPORT_EVERY_SECONDS = 2.0


class OutOfTime(Exception):
    """Unwinds a search from any depth. What it had found stays in its `Search`."""


class Search:
    """The best answer and the best bound. `best` is whatever array the method describes an answer with."""

    def __init__(self, time_limit: float | None, progress: Progress | None) -> None:
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"A time limit of {time_limit:g} seconds leaves no time. Give more than zero.")
        self.best: Indices = np.empty(0, dtype=np.intp)
        self.objective = math.inf
        self.bound = 0.0
        self.nodes = 0
        self.whole_costs = False
        self._progress = progress
        self._started = self._reported = time.monotonic()
        self._deadline = self._started + (time_limit or math.inf)

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this holds nothing better than the best answer."""
        if self.objective == math.inf:
            return math.inf
        margin = TOLERANCE * self.objective
        return self.objective - (max(margin, 1 - 1e-6 - margin) if self.whole_costs else margin)

    @property
    def proved(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def offer(self, answer: Indices, objective: float) -> bool:
        better = objective < self.objective
        if better:
            self.best, self.objective = answer, objective
        return better

    def raise_bound(self, bound: float) -> None:
        """Take a bound on every answer not yet ruled out; those ruled out are no better than the best."""
        if self.whole_costs and math.isfinite(bound):
            bound = max(bound, math.ceil(bound - 1e-6 - TOLERANCE * abs(bound)))
        self.bound = max(self.bound, min(bound, self.objective))

    def tick(self) -> None:
        self.report()
        if not self.seconds_left:
            raise OutOfTime

    def report(self, running_bound: float = 0.0) -> None:
        """`running_bound` is from a solver still at work, and is only shown."""
        now = time.monotonic()
        if self._progress is None or now - self._reported < REPORT_EVERY_SECONDS:
            return
        self._reported = now
        bound = min(max(self.bound, running_bound), self.objective)
        state = f"no answer yet, bound {bound:,.1f}"
        if 0 < self.objective < math.inf:
            state = f"best {self.objective:,.1f}, bound {bound:,.1f}, gap {1 - bound / self.objective:.4%}"
        self._progress(f"{now - self._started:.0f} s: {state}")


def all_whole(values: Floats) -> bool:
    """Whole costs let a bound be rounded up. Block by block, since the usual answer is an early no."""
    blocks = (values[start : start + 64] for start in range(0, len(values), 64))
    return all((block == np.rint(block)).all() for block in blocks)
