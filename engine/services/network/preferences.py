"""The destinations that go ahead of the usual order for a town: those of an adopted plan, and the agreed ones."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime, time

from sqlalchemy import Integer, String, bindparam
from sqlmodel import col, select

from engine.network.catalogue import Care
from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.plan_records import PlannedPool
from engine.store.tables.plans import Quota
from engine.store.tables.production import AgreedReference
from engine.store.tables.referrals import Attempt, Referral

_ORIGIN, _POOLS = bindparam("origin", type_=Integer), bindparam("pools", type_=String, expanding=True)
_PLANNED = Prepared(
    select(Quota.ibge, Quota.cnes, Quota.pool, Quota.count)
    .join(PlannedPool, (col(PlannedPool.plan_id) == Quota.plan_id) & (col(PlannedPool.pool) == Quota.pool))
    .where(col(PlannedPool.pool).in_(_POOLS), Quota.origin_ibge == _ORIGIN)
)
_ANY_PLANNED = Prepared(select(PlannedPool.pool).where(col(PlannedPool.pool).in_(_POOLS)).limit(1))
_REQUESTS = select(Attempt.ibge, Attempt.cnes, Attempt.pool).where(
    Referral.origin == _ORIGIN, col(Attempt.pool).in_(_POOLS)
)
_CONFIRMED = Prepared(
    _REQUESTS.join(Referral, col(Referral.confirmed_attempt_id) == Attempt.id).where(
        Referral.status != Status.CANCELLED, col(Referral.confirmed_at) >= bindparam("since")
    )
)
_BEING_ASKED = Prepared(
    _REQUESTS.join(Referral, col(Referral.id) == Attempt.referral_id).where(col(Attempt.outcome).is_(None))
)
_AGREED = Prepared(
    select(AgreedReference.subject, AgreedReference.centre_ibge).where(
        col(AgreedReference.subject).in_(bindparam("subjects", expanding=True)), AgreedReference.ibge == _ORIGIN
    )
)


def planned_left(work: Work, origin: int, pools: Mapping[tuple[int, str], str]) -> dict[tuple[int, str], int]:
    """By destination, what the adopted plan sends from the town, less this month's bookings and open requests."""
    names = tuple(sorted(set(pools.values())))
    rows = work.run(_PLANNED, origin=origin, pools=names) if names else []
    if not rows:
        return {}
    month_start = datetime.combine(work.today.replace(day=1), time(), work.settings.zone)
    left = Counter({(ibge, cnes, pool): count for ibge, cnes, pool, count in rows})

    def as_planned(ibge: int, cnes: str, pool: str) -> tuple[int, str, str]:
        """A plan that opened a centre knew only its town, so any facility there that offers the care stands for it."""
        return ibge, cnes if (ibge, cnes, pool) in left else "", pool

    confirmed = work.run(_CONFIRMED, origin=origin, pools=names, since=month_start)
    left.subtract([as_planned(*row) for row in (*confirmed, *work.run(_BEING_ASKED, origin=origin, pools=names))])
    counts = {place: left[as_planned(*place, pool)] for place, pool in pools.items()}
    return {place: count for place, count in counts.items() if count > 0}


def agreed_towns(work: Work, origin: int, care: Care, pools: Iterable[str]) -> set[int]:
    """A reference for the care itself takes the place of one for its procedure, and that of one for its pools."""
    rows = work.run(_AGREED, origin=origin, subjects=(str(care), care.code, *sorted(set(pools))))
    for subject in (str(care), care.code):
        if towns := {town for named, town in rows if named == subject}:
            return towns
    return {town for _, town in rows}


def has_agreed_references(work: Work) -> bool:
    return work.session.exec(select(AgreedReference.ibge).limit(1)).first() is not None


def has_planned_pools(work: Work, names: Iterable[str]) -> bool:
    return bool(work.run(_ANY_PLANNED, pools=tuple(names)))
