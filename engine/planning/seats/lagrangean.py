"""A lower bound from putting a price on each client, in place of the rule that it be served once.

    bound(prices) = sum of prices - the p largest savings
    saving(candidate) = sum over clients of max(0, price - cost)

Any prices give a valid bound. The volume algorithm (Barahona and Anbil, 2000) looks for the best.
"""

from dataclasses import dataclass

import numpy as np

from engine.planning.seats.interchange import Service
from engine.planning.seats.problem import Floats, Indices, Mask, totals
from engine.planning.seats.savings import Savings
from engine.planning.seats.search import Search
from engine.planning.seats.subproblem import Subproblem

FIRST_PACE = 0.3
QUICKEN = 1.1
SLACKEN = 0.66
FAILURES_TO_SLACKEN = 4
LEAST_BLEND = 0.09
MOST_BLEND = 0.35


@dataclass(eq=False)
class Ascent:
    """Where the climb stands. It is handed from a problem to its smaller parts, which resume it."""

    prices: Floats
    shortfall: Floats
    """The running mean of 1 - times served, which is the direction of the climb."""
    shares: Floats
    """The running mean of how often each candidate is chosen: nearly the linear relaxation's answer."""
    pace: float = FIRST_PACE

    @classmethod
    def around(cls, part: Subproblem, rows: Indices) -> "Ascent":
        """Prices at which each of these seats saves the same: what the least useful of them is worth."""
        service = Service(part, rows)
        regret = service.second - service.first
        loss = totals(service.nearest, regret, part.p + 1)
        portion = np.divide(loss[:-1].min(), loss, out=np.zeros_like(loss), where=loss > 0)
        shares = np.zeros(len(part.costs))
        shares[rows] = 1
        return cls(service.first + regret * portion[service.nearest], np.zeros_like(regret), shares)

    def narrowed(self, rows: Mask, clients: Mask | slice = slice(None)) -> "Ascent":
        return Ascent(self.prices[clients].copy(), self.shortfall[clients].copy(), self.shares[rows], self.pace)

    def copy(self) -> "Ascent":
        return Ascent(self.prices.copy(), self.shortfall.copy(), self.shares.copy(), self.pace)

    def strides(self) -> Floats:
        """Steps are scaled by client, since a capital's price and a village's differ a thousandfold."""
        return self.prices + (0.03 * self.prices.mean() or 1.0)

    def likeliest(self, p: int) -> Indices:
        return np.argsort(-self.shares)[:p]


@dataclass(eq=False)
class Bounds:
    """The best bounds seen: on any answer, and on the answers with and without each candidate."""

    value: float
    chosen: Indices
    if_opened: Floats
    if_closed: Floats

    @classmethod
    def unknown(cls, part: Subproblem) -> "Bounds":
        return cls(-np.inf, np.arange(part.p), *np.full((2, len(part.costs)), -np.inf))

    def learn(self, part: Subproblem, prices: Floats, savings: Floats) -> tuple[float, Indices]:
        """Take in what these prices prove. Returns their bound and the candidates that they choose."""
        last_left_out = len(savings) - part.p - 1
        order = savings.argpartition(last_left_out)
        chosen = order[last_left_out + 1 :]
        taken = savings[chosen]
        value = part.settled + float(prices.sum() - taken.sum())
        np.maximum(self.if_opened, value + taken.min() - savings, out=self.if_opened)
        np.maximum(self.if_closed, value - savings[order[last_left_out]] + savings, out=self.if_closed)
        if value > self.value:
            self.value, self.chosen = value, chosen
        return value, chosen


def climb(
    part: Subproblem, savings: Savings, ascent: Ascent, steps: int, search: Search, target: float | None = None
) -> Bounds:
    """Move `ascent` uphill, towards `target` or else the best answer. Needs 0 < p < the candidates."""
    bounds = Bounds.unknown(part)
    goal = search.objective if target is None else target
    enough = min(goal, search.cutoff)
    prices = ascent.prices = np.minimum(ascent.prices, savings.limits)
    shortfall, shares, strides, failures = ascent.shortfall, ascent.shares, ascent.strides(), 0
    for step in range(steps):
        before = bounds.value
        value, chosen = bounds.learn(part, prices, savings.at(prices))
        latest = 1.0 - savings.times_served(chosen, prices)
        # A client priced at its limit may go unserved: it pays the limit.
        np.minimum(latest, 0.0, out=latest, where=prices >= savings.limits)

        change = latest - shortfall
        scaled = change * strides
        shortest = -float(shortfall @ scaled) / (float(change @ scaled) or 1.0)
        blend = min(max(shortest, LEAST_BLEND), MOST_BLEND)
        shortfall += blend * change
        shares *= 1 - blend
        shares[chosen] += blend
        direction = shortfall * strides

        if value > before:
            ascent.prices, failures = prices, 0
            if step and latest @ direction >= 0:
                ascent.pace = min(ascent.pace * QUICKEN, 2.0)
        elif (failures := failures + 1) >= FAILURES_TO_SLACKEN:
            ascent.pace, failures = ascent.pace * SLACKEN, 0
        length = float(direction @ shortfall)
        if bounds.value >= enough or length < 1e-100 or not search.seconds_left:
            break
        prices = ascent.prices + direction * (ascent.pace * (goal - bounds.value) / length)
        np.minimum(np.maximum(prices, 0.0, out=prices), savings.limits, out=prices)
    return bounds
