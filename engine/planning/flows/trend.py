"""Demand by quarter, with the straight line through it (Figure 1 of Battesini 2018)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import StatisticsError, correlation, fmean, linear_regression


@dataclass(frozen=True, slots=True)
class Quarter:
    year: int
    quarter: int
    # Over the months that have data, so that a quarter still being imported is not read as a fall.
    monthly_mean: float
    months: int


@dataclass(frozen=True, slots=True)
class Trend:
    quarters: tuple[Quarter, ...] = ()
    # How much the monthly mean grows each quarter. None with fewer than two quarters.
    slope: float | None = None
    r_squared: float | None = None
    next_quarter: float | None = None


def quarterly_trend(totals: Mapping[tuple[int, int], int]) -> Trend:
    """The trend of monthly totals, which are keyed by (year, month)."""
    counts = defaultdict(list)
    for (year, month), total in sorted(totals.items()):
        counts[year, (month + 2) // 3].append(total)
    quarters = tuple(Quarter(*key, fmean(months), len(months)) for key, months in counts.items())
    if len(quarters) < 2:
        return Trend(quarters)
    times = [4 * (quarter.year - quarters[0].year) + quarter.quarter for quarter in quarters]
    means = [quarter.monthly_mean for quarter in quarters]
    slope, intercept = linear_regression(times, means)
    try:
        r_squared = correlation(times, means) ** 2
    except StatisticsError:  # Demand never changed.
        r_squared = None
    return Trend(quarters, slope, r_squared, max(0.0, intercept + slope * (times[-1] + 1)))
