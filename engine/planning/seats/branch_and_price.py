"""The branch-and-price of Scarpin, Steiner, Dias and Steiner Neto (2008).

Each node of a tree on pairs of clients is solved by column generation: a restricted master gives prices, the
Lagrangean/surrogate multiplier rescales them, every candidate's improving cluster is added at once, and
clusters with a high reduced cost are removed. Beyond the paper, a subgradient climb centres a box that holds
the master's prices, and candidates that a bound or a probe rules out are no longer priced.
"""

from dataclasses import dataclass

import numpy as np

from engine.planning.seats.auto import probe
from engine.planning.seats.interchange import interchange, spread_seats
from engine.planning.seats.lagrangean import FIRST_PACE, Ascent, Bounds, climb
from engine.planning.seats.master import IN_USE, Clusters, Master
from engine.planning.seats.pairs import ClusterPricing, Pair, PairRules
from engine.planning.seats.problem import Floats, Indices, totals
from engine.planning.seats.savings import savings_near
from engine.planning.seats.search import TOLERANCE, Search
from engine.planning.seats.subproblem import Subproblem

CLIMB_STEPS = 40
ROOT_CLIMBS = 10
NODE_CLIMBS = 3
BOX = 0.005
"""Half the first width of a price's box, as a share of the price."""
BISECTIONS = 3
COLUMNS_A_CLIENT = 3
REMOVAL_FACTOR = 1.0
ROUNDS_BEFORE_BRANCHING = 3
NODES_BEFORE_PROBING = 20


@dataclass(eq=False)
class Node:
    rules: PairRules
    rows: Indices
    """The candidates not yet ruled out."""
    ascent: Ascent
    clusters: Clusters
    bound: float


def solve(whole: Subproblem, search: Search) -> None:
    """Returns once the search's best answer is proved."""
    if whole.settle(search):
        return
    seats = interchange(whole, spread_seats(whole), search)
    everyone = np.arange(len(whole.costs))
    root = Node(PairRules(), everyone, Ascent.around(whole, seats), _clusters_of(whole, seats), 0.0)
    waiting, probes = [root], 0
    while waiting:
        if search.nodes == NODES_BEFORE_PROBING * 2**probes:
            _rule_out_by_probing(whole, root, waiting, probes, search)
            probes += 1
        node = waiting.pop()
        search.nodes += 1
        elsewhere = min((other.bound for other in waiting), default=np.inf)
        waiting += ColumnGeneration(whole, node, elsewhere, search).children()


def _rule_out_by_probing(whole: Subproblem, root: Node, waiting: list[Node], depth: int, search: Search) -> None:
    """Rules on pairs raise the bound slowly where seats are few, so a growing tree gets growing help."""
    hopeful = root.rows[probe(whole.among(root.rows), root.ascent, depth, search)]
    for node in [root, *waiting]:
        kept = np.isin(node.rows, hopeful)
        node.rows, node.ascent = node.rows[kept], node.ascent.narrowed(kept)


class ColumnGeneration:
    """The work at one node."""

    def __init__(self, whole: Subproblem, node: Node, bound_elsewhere: float, search: Search) -> None:
        self._whole, self._node, self._bound_elsewhere, self._search = whole, node, bound_elsewhere, search
        self._restrict(node.rows)

    def children(self) -> list[Node]:
        """The two sides of a pair, or nothing if the node can't beat the best answer."""
        node = self._node
        if node.bound >= self._search.cutoff or self._part.settle(self._search) or not self._centre():
            return []
        master = Master(self._whole, self._search)
        valid = node.rules.allow(node.clusters.members) & np.isin(node.clusters.medians, node.rows)
        master.add(node.clusters.only(valid))
        pair = self._generate(master)
        if pair is None:
            return []
        inherited = master.clusters.only(master.promising(REMOVAL_FACTOR))
        return [Node(rules, node.rows, node.ascent.copy(), inherited, node.bound) for rules in node.rules.split(pair)]

    def _centre(self) -> bool:
        """Climb to prices worth boxing in. Says whether the node is still open.

        At the root the climb only finds the centre, and the master closes the node. The climb's bound is
        kept for a search that runs out of time first.
        """
        node, search = self._node, self._search
        is_root = node.rules == PairRules()
        node.ascent.pace = FIRST_PACE
        for _ in range(ROOT_CLIMBS if is_root else NODE_CLIMBS):
            savings = savings_near(self._part, node.ascent.prices) if is_root else self._pricing
            bounds = climb(self._part, savings, node.ascent, CLIMB_STEPS, search)
            if is_root:
                search.raise_bound(bounds.value)
                interchange(self._part, node.ascent.likeliest(self._part.p), search)
                if bounds.value >= search.cutoff:
                    break
            elif not self._use(bounds):
                return False
        return True

    def _generate(self, master: Master) -> Pair | None:
        """Price and add columns until the node closes (None) or is to be split on a pair."""
        node, search = self._node, self._search
        width = BOX * node.ascent.strides()
        master.add(self._clusters_at(node.ascent.prices))
        self._box(master, width)
        rounds = 0
        while True:
            rounds += 1
            master.solve()
            self._round_off(master)
            bounds = Bounds.unknown(self._part)
            multiplier = self._multiplier(master.prices, bounds)
            if bounds.value > node.bound:
                node.ascent.prices = np.minimum(multiplier * master.prices, self._part.ceiling)
            if not self._use(bounds):
                return None
            fresh = self._improving(master, multiplier)
            if not len(fresh):
                fresh = self._improving(master, 1.0)
            # Below the cutoff, no prices in this box can close the node: more columns would only polish it.
            hopeless = master.value < search.cutoff and (rounds >= ROUNDS_BEFORE_BRANCHING or not len(fresh))
            if hopeless and (pair := self._pair(master)):
                return pair
            if len(fresh):
                if len(master.clusters) > COLUMNS_A_CLIENT * len(width) and rounds % 5 == 0:
                    master.keep(master.promising(REMOVAL_FACTOR))
                master.add(fresh)
            elif master.pressed.any():
                node.ascent.prices = master.prices
                width[master.pressed] *= 4
                self._box(master, width)
            elif master.value >= search.objective * (1 - 100 * TOLERANCE):
                return None
            elif pair := self._pair(master):
                return pair
            else:
                raise RuntimeError("The master is fractional but no pair of clients splits it.")

    def _box(self, master: Master, width: Floats) -> None:
        centre = self._node.ascent.prices
        master.hold_prices(np.maximum(centre - width, 0), np.minimum(centre + width, self._part.ceiling))

    def _multiplier(self, prices: Floats, bounds: Bounds) -> float:
        """The paper's t: the factor on the prices with the best bound, by bisection on the bound's slope."""
        low, high, factor, best = 1 - 2 * BOX, 1 + 2 * BOX, 1.0, 1.0
        for _ in range(1 + BISECTIONS):
            scaled = np.minimum(factor * prices, self._part.ceiling)
            value, chosen = bounds.learn(self._part, scaled, self._pricing.at(scaled))
            if value >= bounds.value:
                best = factor
            rising = prices @ (1 - self._pricing.times_served(chosen, scaled)) > 0
            low, high = (factor, high) if rising else (low, factor)
            factor = (low + high) / 2
        return best

    def _improving(self, master: Master, multiplier: float) -> Clusters:
        clusters = self._clusters_at(multiplier * master.prices)
        return clusters.only(master.reduced_costs(clusters) < -1e-12 * self._search.objective)

    def _clusters_at(self, prices: Floats) -> Clusters:
        self._pricing.at(prices)
        rows = self._node.rows
        return Clusters(rows, self._pricing.members(np.arange(len(rows)), prices))

    def _round_off(self, master: Master) -> None:
        """Offer the master's most used medians as seats."""
        shares = totals(master.clusters.medians, master.use, len(self._whole.costs))
        rows = np.argsort(-shares)[: self._whole.p]
        if self._search.offer(*self._whole.answer(rows)):
            interchange(self._whole, rows, self._search)

    def _use(self, bounds: Bounds) -> bool:
        """Raise the node's bound and drop the candidates ruled out. Says whether the node is still open."""
        node, search = self._node, self._search
        node.bound = max(node.bound, bounds.value)
        search.offer(*self._part.answer(bounds.chosen))
        search.raise_bound(min(node.bound, self._bound_elsewhere))
        if node.bound >= search.cutoff:
            return False
        search.tick()
        kept = bounds.if_opened < search.cutoff
        if not kept.all():
            node.ascent = node.ascent.narrowed(kept)
            self._restrict(node.rows[kept])
        return not self._part.settle(search)

    def _restrict(self, rows: Indices) -> None:
        whole = self._whole
        self._node.rows = rows
        self._part = whole.among(rows)
        self._pricing = ClusterPricing(self._part.costs, whole.ceiling, self._node.rules)

    def _pair(self, master: Master) -> Pair | None:
        """Two clients that some clusters in use join and others part, and for whom either rule costs most."""
        used = master.use > IN_USE
        clusters, use = master.clusters.only(used), master.use[used]
        members = clusters.members.astype(np.float64)
        joined = (members.T * use) @ members
        served = joined.diagonal()
        splits = (joined > IN_USE) & (served[:, None] + served - 2 * joined > IN_USE)
        if not splits.any():
            return None
        margins = self._node.ascent.prices - self._whole.costs[clusters.medians]
        apart, together = np.zeros_like(joined), np.zeros_like(joined)
        for share, margin, inside in zip(use, np.abs(margins), clusters.members, strict=True):
            # Whichever of the two cares less would leave this cluster, or join it.
            least = share * np.minimum.outer(margin, margin)
            apart += least * np.logical_and.outer(inside, inside)
            together += least * np.not_equal.outer(inside, inside)
        floor = 1e-6 * float(self._node.ascent.strides().mean())
        score = np.where(splits, (apart + floor) * (together + floor), -1)
        return divmod(int(score.argmax()), len(score))


def _clusters_of(whole: Subproblem, seats: Indices) -> Clusters:
    nearest = np.vstack([whole.costs[seats], whole.ceiling]).argmin(axis=0)
    return Clusters(seats, nearest == np.arange(len(seats))[:, None])
