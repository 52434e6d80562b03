"""Replaying a past month's production through each order."""

import zlib
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from engine.errors import InputError
from engine.network.network import Network
from engine.network.regions import Level
from engine.planning.flows.problem import Counts, Progress
from engine.planning.replay.orders import MOST_LOOKED_AHEAD, NOT_A_SEAT, Order, PastMonth, optimal_flows, replay
from engine.runtime.deployment import Deployment
from engine.services.plans.capitals import CAPITALS
from engine.services.plans.geography import Geography
from engine.services.plans.months import month_text, months_after, parse_month
from engine.services.plans.production import Produced, produced_between, require_production
from engine.services.plans.selection import Selection
from engine.services.plans.supply import Offers

MONTHS_OF_CAPACITY = 12
MOST_PATIENTS = 5_000_000


@dataclass(frozen=True, slots=True)
class Replay:
    """Kilometres are round trips."""

    month: str
    problems: int
    demand: int
    observed_km: float
    optimal_km: float
    policies: dict[str, float]
    # Patients for whom no seat had room, and who went on down the hierarchy's list so as to be counted.
    beyond_seats: int
    # Whether some region names no seat, so that a likely one stood in.
    seats_assumed: bool
    # The earlier months that gave the forecast and, with this one, the capacity.
    months_of_history: int
    distances_estimated: bool
    # Procedures with too many patients for the lookahead, which orders them by distance alone.
    not_looked_ahead: int


def replay_month(
    deployment: Deployment,
    month: str,
    now: datetime,
    *,
    procedure: str | None = None,
    seed: int = 0,
    progress: Progress = lambda _: None,
) -> Replay:
    """Each centre's capacity is its busiest month of the twelve ending then. `seed` draws the arrivals."""
    records = Records(deployment, month, now, procedure)
    cares = records.cares
    totals: dict[str, float] = defaultdict(float)
    beyond_seats = not_looked_ahead = 0
    for done, care in enumerate(cares):
        if done % 200 == 0:
            progress(f"Replaying procedure {done + 1:,} of {len(cares):,}")
        past = records.past_month(care)
        flows = replay(past, np.random.default_rng([seed, zlib.crc32(care.encode())]))
        not_looked_ahead += int(past.observed.sum() > MOST_LOOKED_AHEAD)
        beyond_seats += int(flows[Order.SEATS][past.seat_ranks == NOT_A_SEAT].sum())
        for name, counts in (("observed", past.observed), ("optimal", optimal_flows(past)), *flows.items()):
            totals[name] += float(np.vdot(counts, past.km))
    return Replay(
        month=month_text(parse_month(month)),
        problems=len(cares),
        demand=records.demand,
        observed_km=round(totals["observed"], 3),
        optimal_km=round(totals["optimal"], 3),
        policies={order: round(totals[order], 3) for order in Order},
        beyond_seats=beyond_seats,
        not_looked_ahead=not_looked_ahead,
        seats_assumed=any(region.seat is None for region in records.network.hierarchy.regions),
        months_of_history=len(records.months) - 1,
        distances_estimated=bool(records.towns.estimated.any()),
    )


class Records:
    """A month's production and that of the months before it, one procedure at a time."""

    def __init__(self, deployment: Deployment, month: str, now: datetime, procedure: str | None = None) -> None:
        competence = parse_month(month)
        with deployment.read(now) as work:
            require_production(work, competence)
            self.network = work.network
            selection = Selection(work, Offers(work), procedure)
            first = months_after(competence, 1 - MONTHS_OF_CAPACITY)
            rows = [row for row in produced_between(work, first, competence, selection.codes) if row.care in selection]
        self.by_care: dict[str, list[Produced]] = defaultdict(list)
        for row in rows:
            self.by_care[row.care].append(row)
        self.cares = sorted({row.care for row in rows if row.competence == competence})
        self.demand = sum(row.procedures for row in rows if row.competence == competence)
        _check_size(month, self.demand)
        self.months = sorted({row.competence for row in rows}, reverse=True)
        self.towns = _Towns(self.network, deployment.settings.local_trip_km, rows)

    def past_month(self, care: str) -> PastMonth:
        return self.towns.past_month(self.by_care[care], self.months)


def _check_size(month: str, demand: int) -> None:
    if not demand:
        raise InputError(
            f"The production of {month} has no such elective care for the network's residents. "
            "Choose another month or procedure, or add their towns with `encaminha import regions`."
        )
    if demand > MOST_PATIENTS:
        raise InputError(f"{demand:,} procedures are over the {MOST_PATIENTS:,} that a replay takes. Choose a group.")


class _Towns:
    """The tables between every origin and every centre, from which each procedure takes its part."""

    def __init__(self, network: Network, local_trip_km: float, rows: list[Produced]) -> None:
        self._origins = sorted({row.residence for row in rows})
        self._centres = sorted({row.centre for row in rows})
        geography = Geography(network, local_trip_km)
        self._km, self.estimated = geography.round_trips(self._origins, self._centres)
        self._tiers = geography.tiers(self._origins, self._centres)
        self._seat_ranks = _seat_ranks(network, self._origins, self._centres)

    def past_month(self, rows: list[Produced], months: list[int]) -> PastMonth:
        age = np.array([months.index(row.competence) for row in rows])
        counts = np.array([row.procedures for row in rows])
        origins, origin = np.unique([row.residence for row in rows], return_inverse=True)
        centres, centre = np.unique([row.centre for row in rows], return_inverse=True)
        observed = np.zeros((len(origins), len(centres)), dtype=np.int64)
        needed = np.zeros((len(origins), len(months)), dtype=np.int64)
        done = np.zeros((len(centres), len(months)), dtype=np.int64)
        np.add.at(observed, (origin, centre), counts * (age == 0))
        np.add.at(needed, (origin, age), counts)
        np.add.at(done, (centre, age), counts)
        part = np.ix_(np.searchsorted(self._origins, origins), np.searchsorted(self._centres, centres))
        return PastMonth(
            observed,
            done.max(axis=1),
            self._km[part],
            self._tiers[part],
            self._seat_ranks[part],
            needed[:, 1:],
        )


def _seat_ranks(network: Network, origins: list[int], centres: list[int]) -> Counts:
    """One's own town, the seats from the lowest level up, and the state's capital."""
    places, levels = network.places, list(Level)
    seats = {
        (region.level, region.code): region.likely_seat(places) for region in network.hierarchy.regions if region.towns
    }
    columns = {centre: column for column, centre in enumerate(centres)}
    ranks = np.full((len(origins), len(centres)), NOT_A_SEAT, dtype=np.int64)
    for row, origin in enumerate(origins):
        stops = [(0, origin), (NOT_A_SEAT - 1, CAPITALS.get(places[origin].uf, 0))]
        stops += [(1 + levels.index(r.level), seats[r.level, r.code]) for r in network.hierarchy.around(origin)]
        for rank, town in sorted(stops, reverse=True):
            if town in columns:
                ranks[row, columns[town]] = rank
    return ranks
