"""Choose p seats so that the weighted distance from every town to its seat is least: the p-median."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.planning.seats import auto, branch_and_price
from engine.planning.seats.capacitated.problem import CapacitatedProblem
from engine.planning.seats.capacitated.solver import solve_capacitated
from engine.planning.seats.problem import NoSeating, Problem, Seating
from engine.planning.seats.search import OutOfTime, Progress, Search, all_whole
from engine.planning.seats.subproblem import Subproblem

__all__ = ["METHODS", "NoSeating", "Progress", "Seating", "choose_capacitated_seats", "choose_seats"]

METHODS = ("auto", "branch-and-price")


def choose_seats(
    distances: ArrayLike,
    p: int,
    *,
    weights: ArrayLike | None = None,
    fixed: Iterable[int] = (),
    method: str = "auto",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Seating:
    """Rows of `distances` are clients and columns are candidates; inf forbids a pair.

    `fixed` columns count towards `p`. Each client goes to its nearest seat.
    """
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Use {' or '.join(METHODS)}.")
    search = Search(time_limit, progress)
    problem = Problem.checked(distances, p, weights, fixed)
    whole = Subproblem.whole(problem)
    search.whole_costs = all_whole(whole.costs) and all_whole(np.append(whole.ceiling, whole.settled)[None])
    with suppress(OutOfTime):
        (auto if method == "auto" else branch_and_price).solve(whole, search)
        search.raise_bound(search.objective)

    seats = np.sort(search.best)
    to_seats = problem.distances[:, seats]
    stranded = int(np.isinf(to_seats.min(axis=1)).sum())
    if stranded:
        towns = f"{stranded} of {len(to_seats)} towns with no way to a seat"
        raise NoSeating(
            f"The best choice of {p} seats leaves {towns}. Ask for more seats or give the missing distances."
            if search.proved
            else f"The best {p} seats found in the time allowed leave {towns}. Allow more time or more seats."
        )
    return problem.seating(seats, seats[to_seats.argmin(axis=1)], search.bound, search.proved)


def choose_capacitated_seats(
    distances: ArrayLike,
    p: int,
    demands: ArrayLike,
    capacities: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    fixed: Iterable[int] = (),
    homes: ArrayLike | None = None,
    names: Sequence[str] = (),
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Seating:
    """Each client goes whole to one seat, whose clients' demands must fit its capacity.

    `capacities` is one number or one a column. `homes` gives each candidate's own row, which it must then
    serve if it is chosen. `names`, one a row, are for saying which client can't fit.
    """
    search = Search(time_limit, progress)
    plain = Problem.checked(distances, p, weights, fixed)
    problem = CapacitatedProblem.checked(plain, demands, capacities, homes, names)
    with suppress(OutOfTime):
        solve_capacitated(problem, search)
        search.raise_bound(search.objective)
    return problem.seating(search)
