"""The question and the answer that every method shares, and the checks on both."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class NoSeating(InputError):
    """No choice of seats meets the constraints, or none was found in the time allowed."""


@dataclass(frozen=True, eq=False)
class Seating:
    """`seats` and `assignment` (one entry a client) are column numbers of the distance matrix."""

    seats: tuple[int, ...]
    assignment: Indices
    objective: float
    bound: float
    proved: bool

    @property
    def gap(self) -> float:
        """The share of the objective that a better choice could still save, at most."""
        return (self.objective - self.bound) / self.objective if self.objective > 0 else 0.0


@dataclass(frozen=True, eq=False)
class Problem:
    """Clients are rows and candidates are columns. An infinite distance forbids the pair."""

    distances: Floats
    weights: Floats
    p: int
    fixed: Indices

    @classmethod
    def checked(cls, distances: ArrayLike, p: int, weights: ArrayLike | None, fixed: Iterable[int]) -> "Problem":
        matrix = np.asarray(distances, dtype=np.float64)
        if matrix.ndim != 2 or not matrix.size:
            raise InputError("There is nothing to divide: give at least one town and one candidate seat.")
        if not matrix.min() >= 0:
            raise InputError("Some distances are negative or missing. Give each as zero or more.")
        clients, candidates = matrix.shape
        if not 1 <= p <= candidates:
            raise InputError(f"Cannot choose {p} seats among {candidates} candidates. Ask for 1 to {candidates}.")
        kept = np.array(sorted(set(fixed)), dtype=np.intp)
        if len(kept) > p:
            raise InputError(f"{len(kept)} seats are fixed but only {p} are asked for. Fix fewer or ask for more.")
        if len(kept) and not 0 <= kept[0] <= kept[-1] < candidates:
            raise InputError(f"A fixed seat is not one of the {candidates} candidates. Add it to them.")
        stranded = np.flatnonzero(np.isinf(matrix.min(axis=1)))
        if len(stranded):
            raise NoSeating(
                f"{len(stranded)} of {clients} towns can reach no candidate seat (the first is number "
                f"{stranded[0] + 1}). Give their distances or add candidates."
            )
        return cls(matrix, amounts(1.0 if weights is None else weights, clients, "weights"), p, kept)

    def seating(self, seats: Indices, assignment: Indices, bound: float, proved: bool) -> Seating:
        """Check an answer against the constraints, and price it afresh from the distances given."""
        travelled = self.distances[np.arange(len(assignment)), assignment]
        chosen = set(seats.tolist())
        if (
            not len(seats) == len(chosen) == self.p
            or not chosen.issuperset([*self.fixed.tolist(), *assignment.tolist()])
            or not np.isfinite(travelled).all()
        ):
            raise RuntimeError("The solver's seats break the problem's constraints.")
        objective = float(self.weights @ travelled)
        if bound > objective * (1 + 1e-6) + 1e-9 or (proved and bound < objective * (1 - 1e-6) - 1e-9):
            raise RuntimeError(f"The solver's bound {bound} does not fit its objective {objective}.")
        bound = objective if proved else min(max(bound, 0.0), objective)
        return Seating(tuple(sorted(chosen)), assignment, objective, bound, bound == objective)


def totals(labels: Indices, values: Floats | Mask, count: int) -> Floats:
    """The sum of the values under each label. NumPy's own gives integers when there are no values."""
    return np.bincount(labels, values, count).astype(np.float64, copy=False)


def amounts(values: ArrayLike, count: int, what: str) -> Floats:
    """One finite, non-negative number for each of `count` places; a single number serves for all."""
    array = np.asarray(values, dtype=np.float64)
    if array.ndim == 0:
        array = np.full(count, array)
    if array.shape != (count,):
        raise InputError(f"There are {array.size} {what} for {count} places. Give one for each.")
    if not (np.isfinite(array) & (array >= 0)).all():
        raise InputError(f"Some {what} are negative or missing. Give each as zero or more.")
    return array
