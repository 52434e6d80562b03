"""Placing routine patients together: the transportation problem, by least sum of ranks and then of distance."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine.planning.allocation.bins import Bins
from engine.planning.flows.problem import Counts, Mask, SolverError
from engine.planning.flows.transport import network_simplex


def place_together(bins: Bins, sizes: Sequence[int], kinds: Sequence[int]) -> list[int]:
    """A bin for each patient, who must all fit in `sizes`. Of one kind, whoever is ahead gets the better bin."""
    counts = Counter(kinds)
    rows, room = np.array(list(counts)), np.array(sizes)
    stand_ins = np.zeros((len(bins.stand_ins), len(room)), dtype=np.bool_)
    for row, (_, among) in enumerate(bins.stand_ins):
        stand_ins[row, among] = True
    allowed = np.vstack([bins.reachable(rows), stand_ins]) & (room > 0)
    demand = np.array([*counts.values(), *(count for count, _ in bins.stand_ins)])

    steps = bins.steps(rows)
    # No cycle of moves passes through more bins than this, so one rank outweighs any saving in distance.
    longest_cycle = min(allowed.shape) + 1
    costs = np.zeros(allowed.shape, dtype=np.int64)
    costs[: len(rows)] = bins.ranks(rows) * (longest_cycle * steps.max() + 1) + steps
    costs[~allowed] = longest_cycle * costs[allowed].max() + 1
    flows = _cheapest(demand, room, costs, allowed)

    taken = {}
    for row, kind in enumerate(counts):
        used = np.flatnonzero(flows[row])
        used = used[costs[row, used].argsort(kind="stable")]
        taken[kind] = iter(np.repeat(used, flows[row, used]).tolist())
    return [next(taken[kind]) for kind in kinds]


def _cheapest(demand: Counts, room: Counts, costs: Counts, allowed: Mask) -> Counts:
    flows = np.zeros_like(costs)
    flows[np.arange(len(costs)), costs.argmin(axis=1)] = demand
    if (flows.sum(axis=0) > room).any():
        useful = allowed.any(axis=0)
        flows[:] = 0
        flows[:, useful] = network_simplex(demand, room[useful], costs[:, useful], np.zeros(useful.sum()))
    if flows[~allowed].any() or (flows.sum(axis=0) > room).any() or (flows.sum(axis=1) != demand).any():
        raise SolverError("The transport solver left out a patient who had a place")
    return flows
