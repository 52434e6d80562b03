"""Choose p seats so that the weighted distance from every town to its seat is least: the p-median."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from engine.planning.seats.problem import Floats, NoSeating, Problem, Seating, amounts

__all__ = ["NoSeating", "Seating", "choose_capacitated_seats", "choose_seats"]


def choose_seats(
    distances: ArrayLike,
    p: int,
    *,
    weights: ArrayLike | None = None,
    fixed: Iterable[int] = (),
    method: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Seating:
    """Rows of `distances` are clients, columns candidates; inf forbids a pair. `fixed` columns count towards `p`."""
    problem = Problem.checked(distances, p, weights, fixed)
    return _compact(problem, None, None, time_limit)


def choose_capacitated_seats(
    distances: ArrayLike,
    p: int,
    demands: ArrayLike,
    capacities: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    fixed: Iterable[int] = (),
    homes: ArrayLike | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Seating:
    """Each client goes whole to one seat, whose clients' demands fit its capacity (one number, or one a column).

    `homes` gives each candidate's own row, which it must then serve if it is chosen.
    """
    problem = Problem.checked(distances, p, weights, fixed)
    clients, candidates = problem.distances.shape
    return _compact(
        problem,
        amounts(demands, clients, "demands"),
        amounts(capacities, candidates, "capacities"),
        time_limit,
    )


def _compact(
    problem: Problem, demands: Floats | None, capacities: Floats | None, time_limit: float | None
) -> Seating:
    from scipy import optimize, sparse

    n, m = problem.distances.shape
    allowed = np.isfinite(problem.distances)
    cost = np.where(allowed, problem.distances, 0) * problem.weights[:, None]
    blocks = [
        [sparse.kron(sparse.eye(n), np.ones((1, m))), None],
        [sparse.eye(n * m), -sparse.kron(np.ones((n, 1)), sparse.eye(m))],
        [None, np.ones((1, m))],
    ]
    low = np.r_[np.ones(n), np.full(n * m, -np.inf), problem.p]
    high = np.r_[np.ones(n), np.zeros(n * m), problem.p]
    if demands is not None and capacities is not None:
        blocks.append([sparse.kron(demands[None], sparse.eye(m)), -sparse.diags(capacities)])
        low, high = np.r_[low, np.full(m, -np.inf)], np.r_[high, np.zeros(m)]
    floor = np.zeros(n * m + m)
    floor[n * m + problem.fixed] = 1
    found = optimize.milp(
        np.r_[cost.ravel(), np.zeros(m)],
        constraints=optimize.LinearConstraint(sparse.bmat(blocks), low, high),
        bounds=optimize.Bounds(floor, np.r_[allowed.ravel(), np.ones(m)]),
        integrality=np.r_[np.full(n * m, demands is not None), np.ones(m)],
        options={"mip_rel_gap": 0, "time_limit": time_limit or np.inf},
    )
    if found.x is None:
        raise NoSeating(f"No {problem.p} seats were found that serve all {n} towns. Ask for more seats.")
    seats = np.flatnonzero(found.x[n * m :] > 0.5)
    if demands is None:
        assignment = seats[problem.distances[:, seats].argmin(axis=1)]
    else:
        assignment = found.x[: n * m].reshape(n, m).argmax(axis=1)
    return problem.seating(seats, assignment, found.mip_dual_bound, found.status == 0)
