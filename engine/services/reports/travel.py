"""A flow plan taken apart by origin, so that any scope's kilometres are a sum. They are round trips, a month."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from engine.services.plans.contrast import Contrast, contrast
from engine.services.plans.records import Flow, FlowPlan, Obstacle, ProblemPlan


class Trip(NamedTuple):
    origin: int
    destination: int
    subject: str
    km: float
    now: int
    planned: int


class Move(NamedTuple):
    """Patients whom the plan sends somewhere else."""

    origin: int
    subject: str
    instead_of: int
    to: int
    procedures: int
    saving_km: float


class Shortfall(NamedTuple):
    origin: int
    subject: str
    procedures: int
    obstacle: Obstacle


@dataclass(frozen=True)
class Travel:
    trips: Sequence[Trip]
    shortfalls: Sequence[Shortfall]

    @cached_property
    def now_km(self) -> float:
        return sum(trip.now * trip.km for trip in self.trips)

    @cached_property
    def optimal_km(self) -> float:
        return sum(trip.planned * trip.km for trip in self.trips)

    @cached_property
    def served_now(self) -> int:
        return sum(trip.now for trip in self.trips)

    @cached_property
    def served_in_plan(self) -> int:
        return sum(trip.planned for trip in self.trips)

    @cached_property
    def contrast(self) -> Contrast:
        """Its kilometres count only the patients whom both the baseline and the plan serve."""
        problems: dict[str, tuple[list[Flow], list[Flow]]] = defaultdict(lambda: ([], []))
        for origin, destination, subject, km, now, planned in self.trips:
            before, after = problems[subject]
            before.append(Flow(origin, destination, now, km))
            after.append(Flow(origin, destination, planned, km))
        return contrast(problems.values())

    @property
    def saving_km(self) -> float:
        """It may be negative."""
        return -self.contrast.added_km

    @property
    def demand(self) -> int:
        return self.served_in_plan + sum(shortfall.procedures for shortfall in self.shortfalls)

    def without(self, subjects: Collection[str]) -> "Travel":
        if not subjects:
            return self
        trips = [trip for trip in self.trips if trip.subject not in subjects]
        return Travel(trips, [row for row in self.shortfalls if row.subject not in subjects])

    @cached_property
    def moves(self) -> list[Move]:
        """The greatest saving first."""
        return sorted((move for trips in self._by_need for move in _moves(trips)), key=lambda move: -move.saving_km)

    @cached_property
    def by_pair(self) -> list[Trip]:
        """With every subject added up, those whose kilometres change most first."""
        totals: dict[tuple[int, int, float], list[int]] = defaultdict(lambda: [0, 0])
        for trip in self.trips:
            total = totals[trip.origin, trip.destination, trip.km]
            total[0] += trip.now
            total[1] += trip.planned
        pairs = (Trip(origin, to, "", km, now, planned) for (origin, to, km), (now, planned) in totals.items())
        return sorted(pairs, key=lambda trip: (-abs(trip.now - trip.planned) * trip.km, -trip.planned, trip))

    def flows(self, *, planned: bool) -> list[Flow]:
        counted = ((trip, trip.planned if planned else trip.now) for trip in self.by_pair)
        return [Flow(trip.origin, trip.destination, count, trip.km) for trip, count in counted if count]

    @cached_property
    def _by_need(self) -> list[list[Trip]]:
        """The needs that the plan changes."""
        needs = defaultdict(list)
        for trip in self.trips:
            needs[trip.origin, trip.subject].append(trip)
        return [trips for trips in needs.values() if any(trip.now != trip.planned for trip in trips)]


def travel_of(plan: FlowPlan) -> Travel:
    return Travel(
        [trip for problem in plan.problems for trip in _trips(problem)],
        [
            Shortfall(row.origin, problem.subject, row.procedures, row.obstacle)
            for problem in plan.problems
            for row in problem.unserved
        ],
    )


def _trips(problem: ProblemPlan) -> Iterator[Trip]:
    now, planned = (
        {(flow.origin, flow.destination, flow.km): flow.procedures for flow in flows}
        for flows in (problem.baseline, problem.flows)
    )
    for key in sorted(now | planned):
        yield Trip(key[0], key[1], problem.subject, key[2], now.get(key, 0), planned.get(key, 0))


def _moves(trips: list[Trip]) -> Iterator[Move]:
    """Pairs one need's shrinking trips with its growing ones, the longest with the longest."""
    longest_first = sorted(trips, key=lambda trip: -trip.km)
    room = {trip: trip.planned - trip.now for trip in longest_first if trip.planned > trip.now}
    for old in longest_first:
        leaving = old.now - old.planned
        for new in room:
            if (count := min(leaving, room[new])) > 0:
                yield Move(old.origin, old.subject, old.destination, new.destination, count, count * (old.km - new.km))
                room[new] -= count
                leaving -= count
