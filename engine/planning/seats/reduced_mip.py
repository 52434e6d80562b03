"""Finish a shrunken problem in HiGHS, by the radius formulation (Cornuéjols, Nemhauser and Wolsey, 1980).

    minimise   sum of extra(S) * unserved(S)        S: the k candidates nearest to a client, for each k
    such that  unserved(S) >= unserved(S without its farthest) - chosen(its farthest)
               sum of chosen = p

Neighbouring clients have many sets in common, and share one variable for each.
"""

import numpy as np

from engine.planning.seats.highs import Model
from engine.planning.seats.problem import Floats, Indices, totals
from engine.planning.seats.search import Search
from engine.planning.seats.subproblem import Subproblem


def finish_by_mip(part: Subproblem, rows: Indices, limits: Floats, search: Search) -> None:
    """Start from `rows`. Charging no client more than its limit keeps the model small, and a relaxation."""
    limits = np.clip(limits, part.costs.min(axis=0), part.ceiling)
    while True:
        start = np.zeros(len(part.costs))
        start[rows] = 1
        values, bound = _radius_model(part, limits).solve_integer(search, start=start)
        if values is not None:
            rows = np.argsort(-values[: len(start)])[: part.p]
            search.offer(*part.answer(rows))
        search.raise_bound(bound)
        if search.proved:
            return
        search.tick()
        paid = part.paid(rows)
        undercharged = paid > limits
        if not undercharged.any():
            return
        limits = np.minimum(np.where(undercharged, paid * 1.2, limits * 1.1), part.ceiling)


def _radius_model(part: Subproblem, limits: Floats) -> Model:
    candidates = len(part.costs)
    rows, clients, costs = part.pairs_below(limits)
    order = np.lexsort((costs, clients))
    rows, clients, costs = rows[order], clients[order], costs[order]
    is_first = np.diff(clients, prepend=-1) != 0
    is_last = np.roll(is_first, -1)
    extra = np.where(is_last, limits[clients], np.roll(costs, -1)) - costs

    # A set is named by the wrapping sum of its members' random 64-bit tags.
    tags = np.random.default_rng(0).integers(0, 2**64, candidates, dtype=np.uint64)[rows]
    running = tags.cumsum()
    names = running - (running - tags)[is_first][is_first.cumsum() - 1]
    _, example, set_of_pair = np.unique(names, return_index=True, return_inverse=True)
    sets = np.arange(len(example))
    nested = ~is_first[example]

    model = Model(offset=part.settled + float(np.minimum(part.costs.min(axis=0), limits).sum()))
    chosen = model.add_variables(np.zeros(candidates), integer=True)
    unserved = model.add_variables(totals(set_of_pair, extra, len(sets)))
    model.add_constraints(
        np.where(nested, 0.0, 1.0),
        np.inf,
        (sets, unserved, 1.0),
        (sets, chosen[rows[example]], 1.0),
        (sets[nested], unserved[set_of_pair[example[nested] - 1]], -1.0),
    )
    model.add_constraints(np.array([float(part.p)]), part.p, (np.zeros_like(chosen), chosen, 1.0))
    return model
