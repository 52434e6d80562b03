"""The destinations that go ahead of the usual order for a town: those of an adopted plan, and the agreed ones."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time

from dateutil.relativedelta import relativedelta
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
_REQUESTS = select(col(Attempt.ibge), col(Attempt.cnes), col(Attempt.pool), col(Attempt.held_for)).where(
    Referral.origin == _ORIGIN, col(Attempt.pool).in_(_POOLS)
)
_CONFIRMED = Prepared(
    _REQUESTS.join(Referral, col(Referral.confirmed_attempt_id) == Attempt.id).where(
        Referral.status != Status.CANCELLED,
        col(Referral.confirmed_at) >= bindparam("earliest"),
        (col(Referral.confirmed_at) >= bindparam("since")) | (col(Attempt.held_for) >= bindparam("this_month")),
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


def planned_left(
    work: Work, origin: int, pools: Mapping[tuple[int, str], str], month: date
) -> dict[tuple[int, str], int]:
    """By destination, what the adopted plan sends from the town, less the bookings and open requests for that month."""
    names = tuple(sorted(set(pools.values())))
    rows = work.run(_PLANNED, origin=origin, pools=names) if names else []
    if not rows:
        return {}
    this_month = work.today.replace(day=1)
    since = datetime.combine(this_month, time(), work.settings.zone)
    earliest = since - relativedelta(months=work.settings.months_ahead)
    left = Counter({(ibge, cnes, pool): count for ibge, cnes, pool, count in rows})

    def as_planned(ibge: int, cnes: str, pool: str) -> tuple[int, str, str]:
        """A plan that opened a centre knew only its town, so any facility there that offers the care stands for it."""
        return ibge, cnes if (ibge, cnes, pool) in left else "", pool

    confirmed = work.run(_CONFIRMED, origin=origin, pools=names, earliest=earliest, since=since, this_month=this_month)
    for ibge, cnes, pool, held_for in (*confirmed, *work.run(_BEING_ASKED, origin=origin, pools=names)):
        if max(held_for or this_month, this_month).replace(day=1) == month:
            left[as_planned(ibge, cnes, pool)] -= 1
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
