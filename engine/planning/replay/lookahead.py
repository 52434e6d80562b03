"""An order that holds slots back for the patients who are expected to need them more.

The optimum's shadow prices are of little use here: most procedures have a handful of patients a month, and
a price that is right on average is wrong in nearly every month. This order prices the next slot of each
centre by what it is expected to save later. If the patients still to come are Poisson, and each would gain
some kilometres from a centre over the next best option, then the last of the centre's r free slots is worth
the r-th largest of those gains, or nothing if fewer come:

    price = integral over x of P(at least r patients come whose gain is above x)

Gains depend on the other centres' prices, so the prices are a fixed point, refined at each arrival.
"""

import numpy as np

from engine.planning.flows.problem import Counts, Floats

FIRST_ROUNDS = 8
DAMPING = 0.5
# The forecast counts as this many patients when it is weighed against the month's own pace.
FORECAST_WEIGHT = 10.0


class Lookahead:
    """Knows the forecast, the free slots and who has come so far. It never sees who comes next."""

    def __init__(self, km: Floats, forecast: Floats) -> None:
        self._km = km
        self._future_km, self._forecast = km[forecast > 0], forecast[forecast > 0]
        self._prices = np.zeros(km.shape[1])
        self._arrivals = 0

    def choose(self, origin: int, room: Counts, elapsed: float) -> int:
        """The centre for a patient who comes when the share `elapsed` of the month has gone."""
        self._arrivals += 1
        free = np.flatnonzero(room > 0)
        if len(free) > 1 and len(self._forecast):
            pace = (FORECAST_WEIGHT + self._arrivals) / (FORECAST_WEIGHT + self._forecast.sum() * elapsed)
            to_come = self._forecast * pace * (1 - elapsed)
            km = self._future_km[:, free]
            for _ in range(FIRST_ROUNDS if self._arrivals == 1 else 1):
                target = next_slot_prices(km, to_come, room[free], self._prices[free])
                self._prices[free] += DAMPING * (target - self._prices[free])
        return int(free[(self._km[origin, free] + self._prices[free]).argmin()])


def next_slot_prices(km: Floats, to_come: Floats, room: Counts, prices: Floats) -> Floats:
    from scipy.special import gammainc

    priced = km + prices
    best, second = np.partition(priced, 1, axis=1)[:, :2].T
    otherwise = np.where(priced == best[:, None], second[:, None], best[:, None])
    origins, centres = np.nonzero(otherwise > km)
    if not len(origins):
        return np.zeros_like(prices)
    gains = otherwise[origins, centres] - km[origins, centres]
    # Centre by centre, from the largest gain down, the integral is a sum over the steps between gains.
    order = np.lexsort((-gains, centres))
    origins, centres, gains = origins[order], centres[order], gains[order]
    expected = to_come[origins].cumsum()
    expected -= np.append(0, expected)[np.searchsorted(centres, centres)]
    steps = gains - np.append(gains[1:] * (centres[1:] == centres[:-1]), 0)
    at_least_room = gammainc(room[centres], expected)
    return np.bincount(centres, steps * at_least_room, len(prices)).astype(np.float64)
