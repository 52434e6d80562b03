"""The fastest exact method: interchange, a Lagrangean bound, fixing by reduced cost, then a tree or a MIP."""

from dataclasses import dataclass, replace

import numpy as np

from engine.planning.seats.interchange import Service, interchange, spread_seats
from engine.planning.seats.lagrangean import FIRST_PACE, Ascent, Bounds, climb
from engine.planning.seats.problem import Mask
from engine.planning.seats.reduced_mip import finish_by_mip
from engine.planning.seats.savings import savings_near
from engine.planning.seats.search import Search
from engine.planning.seats.subproblem import Subproblem

ROOT_STEPS = 40
NODE_STEPS = 22
STALLED_PACE = 0.02
ROOT_RESTARTS = 3
LEAST_NODES = 10
LARGE_CELLS = 1_000_000
"""Past this size, a node's time goes on copying its matrix."""
NODE_GAIN = 0.2
"""A node is worked on again, before it is split, while a round closes this share of its gap."""


@dataclass(eq=False)
class Node:
    part: Subproblem
    ascent: Ascent
    bound: float

    def decide(self, opening: Mask, closing: Mask) -> "Node":
        part, clients = self.part.decide(opening, closing)
        return Node(part, self.ascent.narrowed(~(opening | closing), clients), self.bound)

    def climb(self, steps: int, search: Search) -> Bounds:
        bounds = climb(self.part, savings_near(self.part, self.ascent.prices), self.ascent, steps, search)
        self.bound = max(self.bound, bounds.value)
        return bounds

    def fix(self, bounds: Bounds, search: Search) -> "Node | None":
        """Decide each candidate whose other choice can't beat the best answer. None if nothing is left."""
        opening, closing = bounds.if_closed >= search.cutoff, bounds.if_opened >= search.cutoff
        if self.bound >= search.cutoff or (opening & closing).any():
            return None
        node = self.decide(opening, closing) if opening.any() or closing.any() else self
        return None if node.part.settle(search) else node

    def sides(self) -> list["Node"]:
        """Without and with a candidate that is in doubt and would draw many clients, so that both bounds move."""
        shares = self.ascent.shares
        drawn = np.count_nonzero(self.part.costs < self.ascent.prices, axis=1)
        nobody = np.zeros(len(self.part.costs), dtype=bool)
        doubtful = nobody.copy()
        doubtful[(shares * (1 - shares) * (drawn + 1)).argmax()] = True
        return [self.decide(nobody, doubtful), self.decide(doubtful, nobody)]

    def shelved(self) -> "Node":
        """Without its matrix, so that a deep tree takes little memory."""
        return replace(self, part=replace(self.part, costs=np.empty((0, 0))))

    def restored(self, whole: Subproblem) -> "Node":
        costs = whole.costs.take(np.searchsorted(whole.candidates, self.part.candidates), axis=0)
        costs = costs.take(np.searchsorted(whole.clients, self.part.clients), axis=1)
        return replace(self, part=replace(self.part, costs=costs))


def solve(whole: Subproblem, search: Search) -> None:
    """Returns once the search's best answer is proved."""
    root = None if whole.settle(search) else _shrink(whole, search)
    if root is None or _branch_and_bound(root, _node_allowance(root), search):
        return
    part, prices = root.part, root.ascent.prices
    rows = np.flatnonzero(np.isin(part.candidates, search.best))
    if len(rows) != part.p:
        rows = interchange(part, root.ascent.likeliest(part.p), search)
    service = Service(part, rows)
    likely = np.minimum(np.maximum(prices * 1.2, service.second), prices + search.objective - root.bound)
    finish_by_mip(part, rows, np.maximum(likely, service.first), search)


def probe(part: Subproblem, ascent: Ascent, depth: int, search: Search) -> Mask:
    """Try each candidate as a seat, the least likely first. Returns those that may be in a better answer."""
    ruled_out = np.zeros(len(part.costs), dtype=bool)
    while True:
        before = ruled_out.sum()
        for row in np.argsort(ascent.shares):
            if not ruled_out[row]:
                search.tick()
                trial = Node(part, ascent, 0.0).decide(np.arange(len(ruled_out)) == row, ruled_out)
                ruled_out[row] = _refuted(trial, depth, search)
        if ruled_out.sum() == before:
            return ~ruled_out


def _refuted(node: Node, depth: int, search: Search) -> bool:
    left = _tighten(node, search)
    return left is None or (depth > 0 and all(_refuted(side, depth - 1, search) for side in left.sides()))


def _shrink(whole: Subproblem, search: Search) -> Node | None:
    """Close in on the optimum from both sides, dropping candidates, until neither side moves."""
    node = Node(whole, Ascent.around(whole, interchange(whole, spread_seats(whole), search)), 0.0)
    chance = np.random.default_rng(0)
    gap_at_last_try, restarts = search.objective / 30, 0
    while restarts < ROOT_RESTARTS:
        gap_before, part, ascent = search.objective - node.bound, node.part, node.ascent
        bounds = node.climb(ROOT_STEPS, search)
        search.raise_bound(node.bound)
        if search.proved:
            return None
        search.tick()
        gap = search.objective - node.bound
        stalled = ascent.pace < STALLED_PACE and gap >= 0.95 * gap_before
        if stalled or gap < gap_at_last_try / 3:
            gap_at_last_try = gap
            interchange(part, ascent.likeliest(part.p), search)
        if stalled:
            # Either the bound is at its best or the answer is poor: look further for an answer.
            interchange(part, bounds.chosen, search)
            drawn = ascent.shares * chance.uniform(0.3, 1, len(ascent.shares))
            interchange(part, np.argsort(-drawn)[: part.p], search)
            restarts += search.objective - node.bound >= 0.9 * gap
            ascent.pace = FIRST_PACE
        smaller = node.fix(bounds, search)
        if smaller is None:
            return None
        node = smaller
    return node


def _node_allowance(root: Node) -> float:
    """How many nodes to try before the MIP.

    The MIP's time grows with the pairs that it must hold. The tree's grows with the seats left, because
    gaps in far-apart places multiply its size. Where most seats are beyond doubt, the MIP is quick at any size.
    """
    in_doubt = np.count_nonzero(np.abs(root.ascent.shares - 0.5) < 0.4) / root.part.p
    pairs = np.count_nonzero(root.part.costs < root.ascent.prices * 1.2)
    nodes = float((pairs / 60) ** 1.5 * (max(60 / root.part.p, 1) * min(in_doubt, 1)) ** 2)
    return max(nodes / max(root.part.costs.size / LARGE_CELLS, 1), LEAST_NODES)


def _branch_and_bound(root: Node, allowance: float, search: Search) -> bool:
    """Depth first, on whether a candidate is a seat. Says whether it finished within the allowance."""
    waiting = [replace(root, ascent=root.ascent.copy()).shelved()]
    while waiting and search.nodes < allowance:
        search.raise_bound(min(node.bound for node in waiting))
        search.tick()
        search.nodes += 1
        node = _tighten(waiting.pop().restored(root.part), search)
        if node is not None:
            waiting += [side.shelved() for side in node.sides()]
    return not waiting


def _tighten(node: Node, search: Search) -> Node | None:
    if node.bound >= search.cutoff or node.part.settle(search):
        return None
    node.ascent.pace = max(node.ascent.pace, FIRST_PACE)
    while True:
        gap = search.cutoff - node.bound
        bounds = node.climb(NODE_STEPS, search)
        seats, objective = node.part.answer(bounds.chosen)
        search.offer(seats, objective)
        if objective < search.objective + gap and node.bound < search.cutoff:
            interchange(node.part, bounds.chosen, search)
        smaller = node.fix(bounds, search)
        if smaller is None or search.cutoff - smaller.bound >= (1 - NODE_GAIN) * gap:
            return smaller
        node = smaller
