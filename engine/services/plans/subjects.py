"""From the tables to the facts of each problem: one procedure, or several that share capacity."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from sqlmodel import col, func, select

from engine.network.catalogue import Care
from engine.planning.flows.baseline import apportion
from engine.referrals.terms import CancelReason, Status
from engine.runtime.deployment import Work
from engine.services.plans.adoption import PlanKind
from engine.services.plans.months import months_after, parse_month
from engine.services.plans.production import Produced, produced_between, produced_lately, taken_lately
from engine.services.plans.records import DemandSource
from engine.services.plans.selection import Selection
from engine.services.plans.supply import Offers, Supply
from engine.store.tables.plans import Plan
from engine.store.tables.production import AgreedReference, Demand, ServiceLimit
from engine.store.tables.referrals import Referral

# An origin, and the key of the care or shared pool that its patients need.
Need = tuple[int, str]


@dataclass
class Subject:
    key: str
    supplies: list[Supply] = field(default_factory=list)
    demand: Counter[Need] = field(default_factory=Counter)
    demand_source: DemandSource = DemandSource.PRODUCTION
    # By need and town of care.
    observed: Counter[tuple[Need, int]] = field(default_factory=Counter)
    references: dict[int, set[int]] = field(default_factory=dict)
    people_per_unit: int | None = None
    minimum_volume: int | None = None
    # The months whose production or referrals gave its demand.
    months: set[int] = field(default_factory=set)


class _Subjects:
    def __init__(self, offers: Offers, selection: Selection) -> None:
        self._offers, self._selection = offers, selection
        self._all: dict[str, Subject] = {}

    def of(self, key: str) -> Subject:
        name = self._offers.subject(key)
        if name not in self._all:
            self._all[name] = Subject(name)
        return self._all[name]

    def add_production(self, rows: list[Produced]) -> None:
        for row in rows:
            subject = self.of(row.care)
            subject.demand[row.residence, row.care] += row.procedures
            subject.observed[(row.residence, row.care), row.centre] += row.procedures
            subject.months.add(row.competence)

    def finish(self, work: Work, supplies: list[Supply]) -> list[Subject]:
        for supply in supplies:
            self.of(supply.pool).supplies.append(supply)
        for agreed in work.session.connection().execute(select(AgreedReference)):
            self.of(agreed.subject).references.setdefault(agreed.ibge, set()).add(agreed.centre_ibge)
        for limit in work.session.exec(select(ServiceLimit)):
            subject = self.of(limit.subject)
            subject.people_per_unit, subject.minimum_volume = limit.people_per_unit, limit.minimum_volume
        return [subject for key, subject in sorted(self._all.items()) if subject.demand and key in self._selection]


def subjects_of_month(
    work: Work, offers: Offers, selection: Selection, competence: int, *, urgent_too: bool = False
) -> list[Subject]:
    """A month's production as both demand and capacity."""
    rows = produced_between(work, competence, competence, selection.codes, urgent_too=urgent_too)
    subjects = _Subjects(offers, selection)
    subjects.add_production(rows)
    return subjects.finish(work, offers.as_produced(rows))


def latest_subjects(
    work: Work, offers: Offers, selection: Selection, referrals_of: int | None, *, urgent_too: bool = False
) -> list[Subject]:
    """Today's offers. Demand is imported, else produced, else modelled, else the month's referrals."""
    subjects = _Subjects(offers, selection)
    subjects.add_production(produced_lately(work, selection.codes, urgent_too=urgent_too))
    for key, needs in _demand_rows(work, offers, modelled=False).items():
        subject = subjects.of(key)
        whole_pool = key in offers.pools and subject.demand_source is not DemandSource.IMPORTED
        covered = offers.sharing_with(key) if whole_pool else {key}
        subject.demand = Counter({need: n for need, n in subject.demand.items() if need[1] not in covered})
        subject.demand += needs
        subject.demand_source = DemandSource.IMPORTED
    for key, needs in _demand_rows(work, offers, modelled=True).items():
        if _falls_back(subject := subjects.of(key), DemandSource.MODELLED):
            subject.demand += needs
    if month := referrals_of or _month_of_referrals(work):
        for origin, code, cbo, destination, count in _referrals(work, month):
            need = origin, str(Care(code, cbo))
            if _falls_back(subject := subjects.of(need[1]), DemandSource.REFERRALS):
                subject.demand[need] += count
                subject.months.add(month)
                if destination is not None:
                    subject.observed[need, destination] += count
    planned = subjects.finish(work, offers.standing(taken_lately(work, selection.codes, urgent_too=urgent_too)))
    for subject in planned:
        _serve_any_specialty(subject, offers)
    return planned


def _serve_any_specialty(subject: Subject, offers: Offers) -> None:
    for care in {Care.parse(key) for _, key in subject.demand}:
        if care.cbo and care.code in offers.any_specialty:
            for supply in subject.supplies:
                if care.code in supply.cares:
                    supply.cares.add(str(care))


def _falls_back(subject: Subject, source: DemandSource) -> bool:
    """Whether this source gives the subject's demand, as it does when no better one has."""
    if not subject.demand and subject.demand_source is DemandSource.PRODUCTION:
        subject.demand_source = source
    return subject.demand_source is source


def _demand_rows(work: Work, offers: Offers, *, modelled: bool) -> dict[str, Counter[Need]]:
    """Whole procedures that keep each total. Pools come first, so that a care's own rows add to theirs."""
    query = select(Demand.subject, Demand.ibge, Demand.count).where(Demand.modelled == modelled)
    rows: dict[str, dict[int, float]] = defaultdict(dict)
    for key, ibge, count in work.session.exec(query.order_by(col(Demand.ibge))):
        rows[key][ibge] = count
    needs: dict[str, Counter[Need]] = {}
    for key in sorted(rows, key=lambda key: key not in offers.pools):
        counts = np.array(list(rows[key].values()))
        whole = apportion(round(counts.sum()), counts).tolist() if counts.any() else []
        needs[key] = Counter({(ibge, key): n for ibge, n in zip(rows[key], whole, strict=False) if n})
    return needs


def _referrals(work: Work, competence: int) -> list[tuple[int, str, str, int | None, int]]:
    # By the date of the request, or an imported waiting list would pass for one month's demand.
    starts, ends = (date(*divmod(month, 100), 1) for month in (competence, months_after(competence, 1)))
    cases = select(Referral.origin, Referral.procedure, Referral.cbo, Referral.destination_ibge).where(
        Referral.requested_on >= starts,
        Referral.requested_on < ends,
        (col(Referral.status) != Status.CANCELLED) | (col(Referral.cancel_reason) != CancelReason.MISTAKE),
    )
    counts = Counter(work.session.exec(cases))
    return [(origin, code, cbo, to, count) for (origin, code, cbo, to), count in counts.items()]


def _month_of_referrals(work: Work) -> int | None:
    """The month that the job last planned, so that both give one plan; or else the latest with referrals."""
    planned = select(Plan.month).where(Plan.kind == PlanKind.FLOWS, col(Plan.month).is_not(None))
    month = work.session.exec(planned.order_by(col(Plan.id).desc()).limit(1)).first()
    if month and _referrals(work, competence := parse_month(month)):
        return competence
    latest = work.session.exec(select(func.max(Referral.requested_on))).one()
    return int(f"{latest:%Y%m}") if latest else None
