"""The slots kept for each town: agreeing them, and what has been used."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from typing import NamedTuple

from sqlmodel import col, select

from engine.network.options import Destination
from engine.network.text import fold
from engine.referrals.access import Staff
from engine.referrals.periods import Period
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.runtime.paging import matcher
from engine.services.capacity.board import pool_title
from engine.services.capacity.calendar import first_day_under_quota
from engine.services.capacity.rights import declares_for
from engine.services.capacity.stock import PoolKey, Stock
from engine.services.capacity.supply import SupplyCounter
from engine.store.prepared import Prepared
from engine.store.tables.capacity import TownQuota

_ANY = Prepared(select(TownQuota.origin).limit(1))


class QuotaKey(NamedTuple):
    origin: int
    pool: PoolKey
    # `str(Care)`, or empty for the whole pool.
    care: str


class Terms(NamedTuple):
    slots: int
    price_cents: int | None = None


NO_QUOTA = Terms(0)


class QuotaUse(NamedTuple):
    """One town at one pool, in one period."""

    origin: int
    pool: PoolKey
    period: Period
    slots: int
    # Bookings and open requests, beyond the quota too.
    used: int
    # Its last days have come, so what is left has gone to the whole line.
    released: bool
    # The destination's slots in the period. None where it declared nothing.
    capacity: int | None

    @property
    def left(self) -> int:
        return max(self.slots - self.used, 0)


def terms_in_force(work: Work, month: date) -> dict[QuotaKey, Terms]:
    query = select(TownQuota).where(TownQuota.since <= month).order_by(col(TownQuota.since))
    rows = work.session.connection().execute(query)
    latest = {
        QuotaKey(row.origin, PoolKey(row.ibge, row.cnes, row.pool), row.care): Terms(row.slots, row.price_cents)
        for row in rows
    }
    return {key: terms for key, terms in latest.items() if terms != NO_QUOTA}


def agree(work: Work, quotas: Mapping[QuotaKey, Terms]) -> None:
    """From this month on. Earlier months keep the terms that they had. The caller checks who may do this."""
    since = work.today.replace(day=1)
    of_the_month = {
        QuotaKey(row.origin, PoolKey(row.ibge, row.cnes, row.pool), row.care): row
        for row in work.session.exec(select(TownQuota).where(TownQuota.since == since))
    }
    for key, terms in quotas.items():
        row = of_the_month.get(key) or TownQuota(
            pool=key.pool.name, **key.pool.destination._asdict(), origin=key.origin, care=key.care, since=since, slots=0
        )
        row.slots, row.price_cents = terms
        work.session.add(row)
    work.session.flush()
    for pool in {key.pool for key in quotas}:
        work.room_changed(pool.destination, pool.name)


def has_quotas(work: Work) -> bool:
    return bool(work.run(_ANY))


def sees_quota(staff: Staff, origin: int, destination: Destination) -> bool:
    of_the_town = origin in staff.offices or staff.regulates_town(origin)
    return of_the_town or declares_for(staff, destination) or staff.has(Role.ADMIN)


def quotas_seen_by(work: Work, staff: Staff, day: date, search: str = "") -> list[QuotaUse]:
    """In the periods that hold the day. The search looks at the procedure, the destination and the town."""
    network, matches = work.network, matcher(search)

    @cache
    def names(origin: int, pool: PoolKey) -> tuple[str, str, str]:
        return pool_title(work, pool.name), network.destination_name(pool.destination), network.places[origin].name

    agreed = (key for key, terms in terms_in_force(work, day).items() if terms.slots)
    seen = [key for key in agreed if sees_quota(staff, key.origin, key.pool.destination) and matches(*names(*key[:2]))]
    return sorted(quota_use(work, seen, day), key=lambda use: tuple(map(fold, names(use.origin, use.pool))))


def quota_use(work: Work, keys: Iterable[QuotaKey], day: date) -> list[QuotaUse]:
    towns = defaultdict(set)
    for key in keys:
        towns[key.pool].add(key.origin)
    stock = Stock(work, {pool.name for pool in towns}, day, day)
    counter, quota_from, uses = SupplyCounter(stock), first_day_under_quota(work), []
    for pool, origins in sorted(towns.items()):
        period = Period.holding(day, stock.standing(pool).period == "week")
        agreed, used = stock.quotas(pool, period), stock.used_by_town(pool, period)
        declared = [supply.slots for supply in counter.of(pool, period) if supply.slots is not None]
        released, capacity = period.next.starts < quota_from, sum(declared) if declared else None
        uses += [QuotaUse(town, pool, period, agreed[town], used[town], released, capacity) for town in sorted(origins)]
    return uses
