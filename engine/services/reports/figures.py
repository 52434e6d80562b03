"""A month, read once, and each scope's part of it. A scope's counts are the sums of its towns'."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlmodel import select

from engine.network.catalogue import Care
from engine.network.network import Network
from engine.network.options import Destination
from engine.network.scope import Scope, ScopeKind
from engine.runtime.deployment import Work
from engine.services.capacity.statement import StatementLine, statement
from engine.services.network.order import order_in_force
from engine.services.plans.records import Centre, DemandSource, FlowPlan, Saving
from engine.services.plans.supply import Offers
from engine.services.reports import activity, discrepancies, following
from engine.services.reports.absences import Turnout, read_turnouts
from engine.services.reports.activity import Activity, Case, Treatment
from engine.services.reports.coverage import Coverage, Gap
from engine.services.reports.discrepancies import Discrepancy, Stoppage, Usage
from engine.services.reports.following import Following
from engine.services.reports.line import Lines, Movement
from engine.services.reports.runs import first_month
from engine.services.reports.travel import Travel, travel_of
from engine.services.reports.window import Window
from engine.store.tables.network import Offer
from engine.store.tables.plan_records import PlannedPool

Row = TypeVar("Row")


@dataclass(frozen=True)
class Figures:
    scope: Scope
    now: Activity
    # None for a deployment's first month.
    before: Activity | None
    # Its residents' cases with no slot, earlier months' included.
    unplaced: Sequence[Case]
    # Its residents' trips or, for a facility, those to its town for what it offers.
    travel: Travel
    # The part of `travel` that no adopted plan covers, and so is still to be agreed.
    unplanned_travel: Travel
    # How its residents' referrals followed the adopted plans.
    following: Sequence[Following]
    # Care for its residents, or given by its services.
    treatments: Sequence[Treatment]
    # The part of that care which falls under a quota or an agreed price.
    statement: Sequence[StatementLine]
    lines: Mapping[Care, Movement]
    turnouts: Sequence[Turnout]
    usage: Sequence[Usage]
    centres: Sequence[Centre]
    gaps: Sequence[Gap]
    # These three are of its own services, and of those that its residents were sent to for the same care.
    discrepancies: Sequence[Discrepancy]
    stoppages: Sequence[Stoppage]
    savings: Sequence[Saving]


class _Grouped(Generic[Row]):
    def __init__(self, rows: Sequence[Row], key: Callable[[Row], Hashable]) -> None:
        self._rows = rows
        self._groups: dict[Hashable, list[Row]] = defaultdict(list)
        for row in rows:
            self._groups[key(row)].append(row)

    def of(self, keys: Iterable[Hashable] | None) -> Sequence[Row]:
        """None stands for every key."""
        return self._rows if keys is None else [row for key in keys for row in self._groups.get(key, ())]


class _Activities:
    def __init__(self, work: Work, window: Window) -> None:
        self._network = work.network
        self.cases, self.answers = activity.read_cases(work, window), activity.read_answers(work, window)
        self._earlier_placed = _Grouped(activity.read_earlier_placed(work, window), lambda case: case.origin)
        self._opened = _Grouped(self.cases, lambda case: case.origin)
        self._met = _Grouped(self.answers, lambda answer: answer.origin)
        self._given = _Grouped(self.answers, lambda answer: answer.destination.ibge)

    def of(self, scope: Scope) -> Activity:
        if scope.kind is ScopeKind.FACILITY:
            cases = (*self._earlier_placed.of(None), *self.cases)
            taken = [case for case in cases if case.slot and case.slot.destination.cnes == scope.key]
            return Activity(taken, (), [answer for answer in self.answers if answer.destination.cnes == scope.key])
        towns = _towns(self._network, scope)
        return Activity(
            self._opened.of(towns), self._met.of(towns), self._given.of(towns), self._earlier_placed.of(towns)
        )


class Month:
    """It keeps no transaction open."""

    def __init__(self, work: Work, window: Window, plan: FlowPlan | None) -> None:
        self.window, self.plan, self.network = window, plan, work.network
        self._now, before = _Activities(work, window), _Activities(work, window.before)
        self._before = before if before.cases or window.month > first_month(work) else None
        self._backlog = _Grouped(activity.read_backlog(work, window), lambda case: case.origin)
        self._treatments = activity.read_treatments(work, window)
        self._turnouts = read_turnouts(work, window)
        self._discrepancies = discrepancies.find_discrepancies(self._now.answers)
        self._stoppages = discrepancies.read_stoppages(work, window)
        self._lines = Lines(work, window)
        self._statement = statement(work, window.month)
        self._usage = discrepancies.read_usage(work, window)

        problems = plan.problems if plan else ()
        self.known_by_referrals = {row.subject for row in problems if row.demand_source is DemandSource.REFERRALS}
        self._centres = plan.centres if plan else ()
        self._whole_travel = whole = travel_of(plan) if plan else Travel((), ())
        self._leaving = _Grouped(whole.trips, lambda trip: trip.origin)
        self._arriving = _Grouped(whole.trips, lambda trip: trip.destination)
        self._shortfalls = _Grouped(whole.shortfalls, lambda shortfall: shortfall.origin)
        needs = [(trip.origin, trip.subject, trip.planned) for trip in whole.trips]
        needs += [(shortfall.origin, shortfall.subject, shortfall.procedures) for shortfall in whole.shortfalls]
        offers = Offers(work)
        self.follows_plans = order_in_force(work).follows_plans
        # Of the adopted plans that are in force now.
        self.plan_of_subject = {offers.subject(row.pool): row.plan_id for row in work.session.exec(select(PlannedPool))}
        self._placements = _Grouped(following.read_placements(work, window, offers), lambda row: row.origin)
        self._coverage = Coverage(work, offers, needs or [(case.origin, str(case.care), 1) for case in self._now.cases])
        self._subjects_at: dict[str, set[str]] = defaultdict(set)
        for cnes, pool in work.session.exec(select(Offer.cnes, Offer.pool)):
            self._subjects_at[cnes].add(offers.subject(pool))

    def activity(self, scope: Scope) -> Activity:
        return self._now.of(scope)

    def travel(self, scope: Scope) -> Travel:
        if scope.kind is ScopeKind.FACILITY:
            facility, offered = self.network.by_cnes.get(scope.key), self._subjects_at[scope.key]
            trips = self._arriving.of([facility.ibge] if facility else [])
            return Travel([trip for trip in trips if trip.subject in offered], ())
        towns = _towns(self.network, scope)
        return self._whole_travel if towns is None else Travel(self._leaving.of(towns), self._shortfalls.of(towns))

    def figures(self, scope: Scope) -> Figures:
        now, travel, towns = self.activity(scope), self.travel(scope), self.network.towns_in(scope)
        asked = {(answer.destination, answer.pool) for answer in now.met}
        asked |= {(destination, "") for destination, _ in asked}
        used = {(trip.destination, trip.subject) for trip in travel.trips if trip.planned}

        everywhere, cnes = scope.kind is ScopeKind.STATE, scope.key if scope.kind is ScopeKind.FACILITY else None

        def own(destination: Destination) -> bool:
            return everywhere or destination.ibge in towns or destination.cnes == cnes

        return Figures(
            scope=scope,
            now=now,
            before=self._before.of(scope) if self._before else None,
            unplaced=[*self._backlog.of(_towns(self.network, scope)), *now.unplaced],
            travel=travel,
            unplanned_travel=travel.without(self.plan_of_subject),
            following=following.add_up(self._placements.of(_towns(self.network, scope))),
            treatments=[row for row in self._treatments if row.origin in towns or own(row.destination)],
            statement=[row for row in self._statement if row.origin in towns or own(row.destination)],
            lines=self._lines.of(_towns(self.network, scope)),
            turnouts=[row for row in self._turnouts if everywhere or row.origin in towns or row.cnes == cnes],
            usage=[row for row in self._usage if own(row.destination)],
            centres=[centre for centre in self._centres if centre.ibge in towns],
            gaps=self._coverage.gaps(towns),
            discrepancies=[row for row in self._discrepancies if own(row.destination) or row[:2] in asked],
            stoppages=[row for row in self._stoppages if own(row.destination) or row[:2] in asked],
            savings=[row for row in (self.plan.savings if self.plan else ()) if (row.ibge, row.subject) in used],
        )


def _towns(network: Network, scope: Scope) -> list[int] | None:
    """None for the whole network, which also counts patients who live outside it."""
    return None if scope.kind is ScopeKind.STATE else sorted(network.towns_in(scope))
