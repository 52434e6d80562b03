"""A transportation problem, the limits that can be put on it, and its checked answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError

Counts = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Progress = Callable[[str], None]


class SolverError(RuntimeError):
    """A solver returned something that breaks the model. Never the user's fault."""


@dataclass(frozen=True)
class Problem:
    """Origins are rows and centres are columns."""

    demand: Counts
    capacity: Counts
    # What one procedure costs in travel; infinite where the centre can't be reached.
    km: Floats
    # Where patients go today, each row adding up to at most its demand. It only breaks ties.
    today: Counts | None = None

    @cached_property
    def reachable(self) -> Mask:
        return np.isfinite(self.km)

    @cached_property
    def metres(self) -> Counts:
        """Whole costs, so that optimality is proved without a tolerance. Zero where unreachable."""
        return np.asarray(np.rint(np.where(self.reachable, self.km, 0) * 1000), dtype=np.int64)

    def total_km(self, flows: Counts) -> float:
        return int(np.vdot(flows, self.metres)) / 1000

    def rank(self, flows: Counts) -> tuple[int, float]:
        """Lower is better: serving more people comes before any saving in distance."""
        return -int(flows.sum()), self.total_km(flows)


@dataclass(frozen=True, slots=True)
class Limits:
    """Side constraints. Distances are in the problem's own measure, which for plans is the round trip."""

    longest_trip_km: float | None = None
    # No centre's patients travel more than this on average.
    mean_trip_km: float | None = None
    # A centre does at least this many procedures, or none.
    minimum_volume: int | None = None
    one_centre_per_origin: bool = False

    def __post_init__(self) -> None:
        named = {
            "longest trip": self.longest_trip_km,
            "mean trip": self.mean_trip_km,
            "minimum volume": self.minimum_volume,
        }
        for name, value in named.items():
            if value is not None and not 0 < value < 1e9:
                raise InputError(f"The {name} can't be {value}. Give a number above 0 and under a billion.")

    def broken_by(self, problem: Problem, flows: Counts) -> list[str]:
        """The name of every constraint that these flows break, the basic ones included."""
        loads = flows.sum(axis=0)
        broken = {
            "no negative flow": (flows < 0).any(),
            "demand": (flows.sum(axis=1) > problem.demand).any(),
            "capacity": (loads > problem.capacity).any(),
            "reach": flows[~problem.reachable].any(),
        }
        if self.longest_trip_km is not None:
            broken["longest trip"] = flows[problem.km > self.longest_trip_km].any()
        if self.mean_trip_km is not None:
            broken["mean trip"] = ((flows * self.metres_over_mean(problem)).sum(axis=0) > 0).any()
        if self.minimum_volume is not None:
            broken["minimum volume"] = ((loads > 0) & (loads < self.minimum_volume)).any()
        if self.one_centre_per_origin:
            broken["one centre per origin"] = ((flows > 0).sum(axis=1) > 1).any()
        return [name for name, is_broken in broken.items() if is_broken]

    def metres_over_mean(self, problem: Problem) -> Counts:
        return problem.metres - round((self.mean_trip_km or 0) * 1000)


@dataclass(frozen=True, slots=True)
class NewCentres:
    """Open at most `count` of the problem's columns marked as `candidates`."""

    count: int
    candidates: Mask


@dataclass(frozen=True, slots=True)
class Solution:
    flows: Counts
    unserved: Counts
    km: float
    # No plan that serves as many people travels less.
    bound_km: float
    proved: bool
    # Kilometres that one more slot at each centre would save: infinite where it would serve one more
    # person instead, and NaN where side constraints leave it undefined.
    slot_value_km: Floats

    @property
    def loads(self) -> Counts:
        loads: Counts = self.flows.sum(axis=0)
        return loads


def grown(capacity: int, slack: float) -> int:
    """floor(capacity × (1 + slack)) as on paper: in binary, 100 × 1.15 falls just short of 115."""
    return math.floor(round(capacity * (1 + slack), 6))
