"""One procedure's month, first come first served under each order, and placed together in a round."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from engine.planning.flows.baseline import apportion
from engine.planning.flows.problem import Counts, Floats, Problem
from engine.planning.flows.transport import solve_transport
from engine.planning.replay.lookahead import Lookahead
from engine.planning.replay.rounds import in_one_round

# In the forecast, each month counts this much less than the one after it.
FORGETTING = 0.75
# The places in the seats policy: one's own town, three seats and the capital. Everywhere else comes after.
NOT_A_SEAT = 5
# Patients of one procedure past which the lookahead is given no forecast, and so orders by distance.
MOST_LOOKED_AHEAD = 20_000

Chooser = Callable[[int, Counts, float], int]


class Order(StrEnum):
    HIERARCHY = "hierarchy"
    NEAREST = "nearest"
    PLAN = "plan"
    SEATS = "seats"
    LOOKAHEAD = "lookahead"
    # Everybody is in the line when every slot appears.
    ROUND = "round"
    ROUND_NEAREST = "round_nearest"


@dataclass(frozen=True)
class PastMonth:
    """Origins are rows and centres are columns. Capacity covers the demand, as it did at the time."""

    observed: Counts
    capacity: Counts
    km: Floats
    # Lower is asked first.
    tiers: Counts
    seat_ranks: Counts
    # Each origin's demand in the months before: a column a month, the latest first.
    history: Counts

    def line(self, random: np.random.Generator) -> list[int]:
        """Each patient's origin, in a random order."""
        origins: list[int] = random.permutation(np.repeat(np.arange(len(self.km)), self.observed.sum(axis=1))).tolist()
        return origins

    @property
    def forecast(self) -> Floats:
        weights = FORGETTING ** np.arange(self.history.shape[1])
        return np.asarray(self.history @ weights / max(weights.sum(), 1), dtype=np.float64)


def optimal_flows(month: PastMonth) -> Counts:
    return solve_transport(Problem(month.observed.sum(axis=1), month.capacity, month.km)).flows


def replay(month: PastMonth, random: np.random.Generator) -> dict[Order, Counts]:
    """The flows under each order. Production has no dates, so one random sequence serves them all."""
    origins = month.line(random)
    arrivals = list(zip(origins, np.sort(random.random(len(origins))).tolist(), strict=True))
    hierarchy = np.lexsort((month.km, month.tiers))
    nearest = _FirstWithRoom(np.argsort(month.km, kind="stable")).choose
    choosers: dict[Order, Chooser] = {
        Order.HIERARCHY: _FirstWithRoom(hierarchy).choose,
        Order.NEAREST: nearest,
        Order.PLAN: _ByQuota(_quotas(month), hierarchy).choose,
        Order.SEATS: _FirstWithRoom(np.lexsort((month.km, month.tiers, month.seat_ranks))).choose,
        Order.LOOKAHEAD: Lookahead(month.km, month.forecast).choose,
    }
    if len(arrivals) > MOST_LOOKED_AHEAD:
        choosers[Order.LOOKAHEAD] = Lookahead(month.km, np.zeros(len(month.km))).choose
    return {order: _walk(month, arrivals, choose) for order, choose in choosers.items()} | {
        Order.ROUND: in_one_round(origins, month.capacity, month.km, month.tiers),
        Order.ROUND_NEAREST: in_one_round(origins, month.capacity, month.km, np.zeros_like(month.tiers)),
    }


def _walk(month: PastMonth, arrivals: list[tuple[int, float]], choose: Chooser) -> Counts:
    flows, room = np.zeros_like(month.observed), month.capacity.copy()
    for origin, elapsed in arrivals:
        centre = choose(origin, room, elapsed)
        flows[origin, centre] += 1
        room[centre] -= 1
    return flows


def _quotas(month: PastMonth) -> Counts:
    """The plan that could have been adopted when the month began."""
    forecast = month.forecast
    if not (total := round(forecast.sum())):
        return np.zeros_like(month.observed)
    return solve_transport(Problem(apportion(total, forecast), month.capacity, month.km)).flows


class _FirstWithRoom:
    def __init__(self, lists: Counts) -> None:
        self._lists = lists
        # Slots are never freed, so an origin need not ask a full centre twice.
        self._position = [0] * len(lists)

    def choose(self, origin: int, room: Counts, _elapsed: float) -> int:
        while room[centre := self._lists[origin, self._position[origin]]] <= 0:
            self._position[origin] += 1
        return int(centre)


class _ByQuota:
    def __init__(self, quotas: Counts, lists: Counts) -> None:
        self._quotas, self._lists, self._otherwise = quotas.copy(), lists, _FirstWithRoom(lists)

    def choose(self, origin: int, room: Counts, elapsed: float) -> int:
        options = self._lists[origin]
        planned = options[(self._quotas[origin, options] > 0) & (room[options] > 0)]
        if not len(planned):
            return self._otherwise.choose(origin, room, elapsed)
        self._quotas[origin, planned[0]] -= 1
        return int(planned[0])
