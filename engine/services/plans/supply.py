"""Who offers what, with how many slots a month, and which procedures must be planned together."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import sqlalchemy as sa
from sqlmodel import col, select

from engine.referrals.periods import Period
from engine.runtime.deployment import Work
from engine.services.capacity.totals import published_in
from engine.services.plans.production import Produced
from engine.store.tables.capacity import Pool, PoolPeriod
from engine.store.tables.network import Offer

WEEKS_A_YEAR = 52

# A town, a facility's CNES code and a pool's name.
PoolKey = tuple[int, str, str]


@dataclass(slots=True)
class Supply:
    """One facility's pool of slots."""

    ibge: int
    cnes: str
    pool: str
    cares: set[str] = field(default_factory=set)
    # None where nobody has given a figure.
    slots: int | None = None
    estimated: bool = False
    units: int = 1


class Offers:
    def __init__(self, work: Work) -> None:
        query = sa.select(
            col(Offer.procedure),
            col(Offer.cbo),
            col(Offer.ibge),
            col(Offer.cnes),
            col(Offer.pool),
            col(Offer.estimated_capacity),
            col(Offer.suspended_at).is_(None),
        )
        self._rows = [
            (f"{code}:{cbo}" if cbo else code, (ibge, cnes, pool), estimate, active)
            for code, cbo, ibge, cnes, pool, estimate, active in work.session.connection().execute(query)
        ]
        self._declared, self._units = _declared(work)
        shared = {(care, key[2]) for care, key, _, _ in self._rows if care != key[2]}
        unspecific = select(Offer.procedure).where(Offer.cbo == "", Offer.declared).distinct()
        # A declared offer that names no occupation serves any, so it ties the specialties together.
        self.any_specialty = set(work.session.exec(unspecific))
        specialties = {(care, care.partition(":")[0]) for care, _, _, _ in self._rows if ":" in care}
        self._subjects = _shared_subjects(shared | {link for link in specialties if link[1] in self.any_specialty})
        # The names of the pools that are not one care's own.
        self.pools = {pool for _, pool in shared}

    def subject(self, key: str) -> str:
        """The problem in which a care or a pool is planned."""
        if key not in self._subjects and (code := key.partition(":")[0]) in self.any_specialty:
            key = code
        return self._subjects.get(key, key)

    def sharing_with(self, key: str) -> set[str]:
        """Every care and pool that is planned together with this one."""
        name = self.subject(key)
        return {key, name, *(other for other, subject in self._subjects.items() if subject == name)}

    def standing(self, taken: Mapping[tuple[str, int, str], int]) -> list[Supply]:
        """The offers in force. Declared capacity comes first; an estimate loses what is `taken` anyway."""
        supplies: dict[PoolKey, Supply] = {}
        for care, key, estimate, active in self._rows:
            if not active:
                continue
            if key not in supplies:
                supplies[key] = Supply(*key, slots=self._declared.get(key), units=self._units.get(key, 1))
            supply = supplies[key]
            supply.cares.add(care)
            if key not in self._declared and estimate is not None:
                free = max(0, estimate - taken.get((care, supply.ibge, supply.cnes), 0))
                supply.slots, supply.estimated = (supply.slots or 0) + free, True
        return list(supplies.values())

    def as_produced(self, rows: Iterable[Produced]) -> list[Supply]:
        """A month's production, taken as the capacity that there was."""
        pools = {(care, key[0], key[1]): key[2] for care, key, _, _ in self._rows if care != key[2]}
        slots: Counter[PoolKey] = Counter()
        cares: dict[PoolKey, set[str]] = defaultdict(set)
        for row in rows:
            key = row.centre, row.cnes, pools.get((row.care, row.centre, row.cnes), row.care)
            slots[key] += row.procedures
            cares[key].add(row.care)
        return [Supply(*key, cares[key], slots[key], True, self._units.get(key, 1)) for key in slots]


def _declared(work: Work) -> tuple[dict[PoolKey, int], dict[PoolKey, int]]:
    """Slots a month, and units. A figure for one period stands in where there is no standing one."""
    for_one_period = select(PoolPeriod.pool_id, PoolPeriod.slots).where(col(PoolPeriod.slots).is_not(None))
    latest = dict(work.session.exec(for_one_period.order_by(col(PoolPeriod.starts))).all())
    declared, units = {}, {}
    for pool in work.session.connection().execute(select(Pool)):
        key = pool.ibge, pool.cnes, pool.name
        units[key] = pool.units
        slots = latest.get(pool.id) if pool.slots is None else pool.slots
        if slots is not None:
            declared[key] = slots * WEEKS_A_YEAR // 12 if pool.period == "week" else slots
    # An agenda seldom covers the whole of the month in which it was published, so next month's counts if there is one.
    for key, agenda in (
        published_in(work, work.today) | published_in(work, Period.holding(work.today).next.starts)
    ).items():
        declared[key] = agenda.with_figure(declared.get(key))
    return declared, units


def _shared_subjects(links: set[tuple[str, str]]) -> dict[str, str]:
    """Cares and pools that are linked, however indirectly, get the first of their pools' names."""
    neighbours = defaultdict(set)
    for care, pool in links:
        neighbours[care].add(pool)
        neighbours[pool].add(care)
    subjects: dict[str, str] = {}
    for pool in sorted({pool for _, pool in links}):
        to_visit = [pool]
        while to_visit:
            if (key := to_visit.pop()) not in subjects:
                subjects[key] = pool
                to_visit += neighbours[key]
    return subjects
