"""The p-median with contiguous regions of bounded size, as a mixed-integer program for HiGHS.

A unit is a town, or a whole region of the level below. x[u, s] is 1 if unit u goes to seat s. A seat goes to itself.

    minimise    Σ cost[u, s] · x[u, s]
    subject to  Σ_s x[u, s] = 1                       each unit has one seat
                Σ_s x[s, s] = p,  x[u, s] ≤ x[s, s]
                fewest · x[s, s] ≤ Σ_u towns[u] · x[u, s] ≤ most · x[s, s], and likewise for people
                x[u, s] ≤ Σ x[v, s]                   over the neighbours v of u that are nearer to s

The last line gives every unit a way to its seat inside its region. It also rules out a few contiguous regions, those
that wind back on themselves, which is the price of a model that solves in seconds.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from engine.planning.regions.territory import Floats, Indices

# Each unit may go to the candidates among which about this many seats would stand.
_SEATS_IN_REACH = 5
_GAP = 0.001
# Ways inside a seat's present region count as this much of their length, so that the region may stay whole.
_INSIDE = 0.001


class Sizes(NamedTuple):
    fewest_towns: int
    most_towns: int
    most_people: int | None = None


@dataclass(frozen=True, eq=False)
class Units:
    towns: Floats
    people: Floats
    # A sparse, symmetric and connected matrix of the kilometres between neighbours.
    links: Any
    # The unit that is each one's seat today, or -1.
    seat_today: Indices


def partition(
    units: Units, candidates: Indices, costs: Floats, seats: int, fixed: Indices, sizes: Sizes, seconds: float
) -> Indices | None:
    """Each unit's seat, or None if no answer exists or was found in time. `costs` has a column for each candidate."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array, eye_array

    allowed, remoteness = _reach(units, candidates, math.ceil(_SEATS_IN_REACH * len(candidates) / seats))
    unit, column = np.nonzero(allowed)
    pairs = np.arange(len(unit))
    pair_of = np.full(allowed.shape, -1)
    pair_of[unit, column] = pairs
    is_seat = pair_of[candidates, np.arange(len(candidates))]

    def rows(row: Indices, pair: Indices, values: Floats | float, count: int) -> Any:
        return csr_array((np.broadcast_to(values, pair.shape), (row, pair)), shape=(count, len(pairs)))

    opened = rows(np.arange(len(candidates)), is_seat, 1.0, len(candidates))
    towns = rows(column, pairs, units.towns[unit], len(candidates))
    travelling = np.setdiff1d(pairs, is_seat)
    own = eye_array(len(pairs), format="csr")[travelling]
    row, neighbour = units.links[unit[travelling]].nonzero()
    to = column[travelling][row]
    on_the_way = allowed[neighbour, to] & (remoteness[neighbour, to] < remoteness[unit[travelling][row], to])
    constraints = [
        LinearConstraint(rows(unit, pairs, 1.0, len(allowed)), 1, 1),
        LinearConstraint(opened.sum(axis=0)[None], seats, seats),
        LinearConstraint(towns - sizes.fewest_towns * opened, lb=0),
        LinearConstraint(towns - sizes.most_towns * opened, ub=0),
    ]
    if len(travelling):
        ways = rows(row[on_the_way], pair_of[neighbour, to][on_the_way], 1.0, len(travelling))
        constraints += [LinearConstraint(own - opened[column[travelling]], ub=0), LinearConstraint(own - ways, ub=0)]
    if sizes.most_people:
        shares = rows(column, pairs, units.people[unit] / sizes.most_people, len(candidates))
        constraints.append(LinearConstraint(shares - opened, ub=0))
    least = np.isin(pairs, is_seat[np.isin(candidates, fixed)]).astype(float)
    scale = max(float(costs[allowed].mean()), 1.0)
    found = milp(
        costs[allowed] / scale,
        constraints=constraints,
        integrality=np.ones(len(pairs)),
        bounds=Bounds(least, 1),
        options={"time_limit": max(seconds, 1.0), "mip_rel_gap": _GAP},
    )
    # Pairs run in the order of their units.
    return None if found.x is None else candidates[column[found.x > 0.5]]


def _reach(units: Units, candidates: Indices, nearest: int) -> tuple[Any, Floats]:
    """Which units may go to each candidate, and the order in which its region must grow to them."""
    from scipy.sparse.csgraph import dijkstra

    remoteness, towards = dijkstra(units.links, indices=candidates, return_predecessors=True)
    allowed = remoteness.argsort(axis=0).argsort(axis=0) < nearest
    for column, seat in enumerate(candidates):
        inside = units.seat_today == seat
        if inside.any():
            links = units.links.tocoo(copy=True)
            links.data[inside[links.row] & inside[links.col]] *= _INSIDE
            remoteness[column], towards[column] = dijkstra(links.tocsr(), indices=seat, return_predecessors=True)
            allowed[column] |= inside
        # Whatever lies on the way to the seat must be allowed too.
        for unit in np.argsort(-remoteness[column])[:-1]:
            allowed[column, towards[column, unit]] |= allowed[column, unit]
    return allowed.T, remoteness.T
