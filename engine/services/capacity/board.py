"""A destination's capacity as its own staff see it."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from sqlmodel import col, func, select

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.access import Staff
from engine.referrals.periods import Period, Room
from engine.runtime.deployment import Work
from engine.services.capacity.ledger import declared_for, find_pool, period_of, room
from engine.store.tables.capacity import Pool
from engine.store.tables.network import Offer

# How long before a month or a week its figure is asked for.
_NOTICE = {"month": timedelta(days=5), "week": timedelta(days=3)}


@dataclass(frozen=True)
class Board:
    destination: Destination
    pool: str
    current: Room
    following: Room
    standing: int | None
    declared_by: str
    declared_at: datetime | None
    auto_accept: bool
    suspended: int
    # The last day without requests, after repeated answers of "no slot".
    paused_until: date | None


def own_destinations(work: Work, staff: Staff) -> list[Destination]:
    return sorted(destination for destination in work.network.destinations if staff.answers_for(destination))


def pool_title(work: Work, name: str) -> str:
    """A procedure's own pool takes its name. A shared one has a name of its own."""
    care = Care.parse(name)
    return work.network.catalogue.name(care) if care.code in work.network.catalogue.procedures else name


def pools_at(work: Work, destination: Destination) -> list[str]:
    """The busiest first."""
    query = (
        select(Offer.pool)
        .where(Offer.ibge == destination.ibge, Offer.cnes == destination.cnes)
        .group_by(Offer.pool)
        .order_by(func.coalesce(func.sum(Offer.estimated_capacity), 0).desc(), Offer.pool)
    )
    return list(work.session.exec(query))


def board(work: Work, destination: Destination, name: str) -> Board:
    pool = find_pool(work, destination, name)
    period = period_of(pool, work.today)
    source = declared_for(work, pool, period) or pool
    suspended = select(func.count(col(Offer.suspended_at))).where(
        Offer.ibge == destination.ibge, Offer.cnes == destination.cnes, Offer.pool == name
    )
    return Board(
        destination=destination,
        pool=name,
        current=room(work, pool, period.starts),
        following=room(work, pool, period.next.starts),
        standing=pool.slots,
        declared_by=source.declared_by,
        declared_at=source.declared_at,
        auto_accept=pool.auto_accept,
        suspended=work.session.exec(suspended).one(),
        paused_until=pool.paused_until if (pool.paused_until or date.min) >= work.today else None,
    )


def take_pools_to_ask(work: Work, limit: int) -> dict[Destination, list[str]]:
    """The pools of a few destinations whose next period is near. Each is given once a period."""
    due: dict[Destination, list[str]] = {}
    for kind, notice in _NOTICE.items():
        starts = Period.holding(work.today, weekly=kind == "week").next.starts
        if work.today < starts - notice:
            continue
        unasked = (
            Pool.period == kind,
            col(Pool.slots).is_not(None),
            col(Pool.asked_for).is_(None) | (col(Pool.asked_for) < starts),
        )
        for ibge, cnes in work.session.exec(select(Pool.ibge, Pool.cnes).where(*unasked).distinct().limit(limit)).all():
            for pool in work.session.exec(select(Pool).where(*unasked, Pool.ibge == ibge, Pool.cnes == cnes)).all():
                pool.asked_for = starts
                due.setdefault(Destination(ibge, cnes), []).append(pool.name)
    return due
