"""Branching on pairs of clients (Ryan and Foster, 1981): in one cluster, or never in the same one."""

from dataclasses import dataclass

import numpy as np

from engine.planning.seats.problem import Floats, Indices, Mask
from engine.planning.seats.savings import DenseSavings

Pair = tuple[int, int]


@dataclass(frozen=True)
class PairRules:
    together: tuple[Pair, ...] = ()
    apart: tuple[Pair, ...] = ()

    def split(self, pair: Pair) -> tuple["PairRules", "PairRules"]:
        return PairRules((*self.together, pair), self.apart), PairRules(self.together, (*self.apart, pair))

    def allow(self, members: Mask) -> Mask:
        """Which of these clusters (one a row) obey the rules."""
        allowed = np.ones(len(members), dtype=bool)
        for one, other in self.together:
            allowed &= members[:, one] == members[:, other]
        for one, other in self.apart:
            allowed &= ~(members[:, one] & members[:, other])
        return allowed


class ClusterPricing:
    """The best cluster for each candidate under the rules, exactly.

    Clients under no rule join when their price exceeds their cost. Clients kept together join as one group.
    Among groups linked by being kept apart, each largest compatible selection is tried.
    """

    def __init__(self, costs: Floats, limits: Floats, rules: PairRules) -> None:
        self.limits = limits
        self._costs = costs
        ruled = sorted({client for pair in rules.together + rules.apart for client in pair})
        groups = _linked(ruled, rules.together)
        self._in_group = np.zeros((len(groups), len(limits)))
        for number, group in enumerate(groups):
            self._in_group[number, group] = 1
        group_of = {client: number for number, group in enumerate(groups) for client in group}
        clashes = tuple((group_of[one], group_of[other]) for one, other in rules.apart)
        tangles = [_compatible(tangle, clashes) for tangle in _linked(list(range(len(groups))), clashes)]
        self._selections = np.zeros((len(tangles), max(map(len, tangles), default=1), len(groups)))
        for number, tangle in enumerate(tangles):
            for option, selection in enumerate(tangle):
                self._selections[number, option, selection] = 1
        self._group_costs = self._in_group @ costs.T
        self._is_free = 1.0 - self._in_group.sum(axis=0)
        self._free = DenseSavings(costs, limits)

    def at(self, prices: Floats) -> Floats:
        self._gains = np.maximum((self._in_group @ prices)[:, None] - self._group_costs, 0.0)
        self._options = self._selections @ self._gains
        savings: Floats = self._free.at(prices * self._is_free) + self._options.max(axis=1).sum(axis=0)
        return savings

    def members(self, rows: Indices, prices: Floats) -> Mask:
        """The cluster of each of these candidates, as priced by the last call of `at`."""
        best = self._options[:, :, rows].argmax(axis=1)
        selected = self._selections[np.arange(len(best))[:, None], best].sum(axis=0)
        joining = (selected * (self._gains[:, rows].T > 0)) @ self._in_group
        members: Mask = (self._costs[rows] < prices * self._is_free) | (joining > 0)
        return members

    def times_served(self, rows: Indices, prices: Floats) -> Floats:
        served: Floats = np.ones(len(rows)) @ self.members(rows, prices)
        return served


def _linked(items: list[int], links: tuple[Pair, ...]) -> list[list[int]]:
    """The connected components."""
    component = {item: [item] for item in items}
    for one, other in links:
        if component[one] is not component[other]:
            merged = component[one] + component[other]
            component.update(dict.fromkeys(merged, merged))
    return [members for item, members in component.items() if item == members[0]]


def _compatible(groups: list[int], clashes: tuple[Pair, ...]) -> list[list[int]]:
    """The largest selections of groups that hold no clash: the maximal independent sets."""
    selections = {frozenset(groups)}
    for clash in clashes:
        selections = {
            selection - {dropped} if selection.issuperset(clash) else selection
            for selection in selections
            for dropped in clash
        }
        selections = {selection for selection in selections if not any(selection < other for other in selections)}
    return sorted(sorted(selection) for selection in selections)
