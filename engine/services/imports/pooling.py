"""When an import regroups offers or changes a figure, bookings and what staff declared must follow."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date

from sqlalchemy import ColumnElement, select
from sqlmodel import col, delete, update

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.periods import Period
from engine.referrals.terms import OPEN
from engine.runtime.deployment import Work
from engine.services.capacity.pools import move_agendas_and_quotas
from engine.services.imports.holdings import OFFERS
from engine.services.network.decisions import OfferKey
from engine.services.network.example import SOURCE
from engine.store.tables.capacity import AgendaDay, Booking, Pool, PoolPeriod, TownQuota
from engine.store.tables.network import Offer, OfferDecision
from engine.store.tables.referrals import Attempt, Referral

# Stands before the file's name, as the author of a capacity.
IMPORTED = "import: "
# Town, CNES and name.
PoolKey = tuple[int, str, str]


def stored_pools(work: Work) -> dict[PoolKey, Pool]:
    pools = work.session.scalars(select(Pool).execution_options(populate_existing=True))
    return {(pool.ibge, pool.cnes, pool.name): pool for pool in pools}


def pools_of_offers(work: Work) -> dict[OfferKey, str]:
    return {offer: pool for offer, (_, _, pool, _) in OFFERS.read(work).items()}


def set_by_staff(pool: Pool | None) -> bool:
    """Whether a person gave its standing figure, or chose to count it by the week."""
    if pool is None or pool.declared_by.startswith(IMPORTED) or pool.declared_by in ("", SOURCE):
        return False
    return pool.slots is not None or pool.period == "week"


def with_staffs_figures(work: Work) -> set[PoolKey]:
    """The pools for which a person gave the standing figure, or one for a period that is not over."""
    single = select(col(PoolPeriod.pool_id)).where(col(PoolPeriod.starts) >= _earliest_open_day(work))
    ids = set(work.session.scalars(single.where(col(PoolPeriod.slots).is_not(None))))
    return {key for key, pool in stored_pools(work).items() if set_by_staff(pool) or pool.id in ids}


def renamed_pools(before: Mapping[OfferKey, str], after: Mapping[OfferKey, str]) -> dict[PoolKey, str]:
    """The pools whose offers all go to one that is new at the destination, and takes no other pool's."""
    targets, sources = defaultdict(set), defaultdict(set)
    for offer, old in before.items():
        if offer in after:
            targets[*offer[2:], old].add(after[offer])
            sources[*offer[2:], after[offer]].add(old)
    return {
        old: new
        for old, names in targets.items()
        for new in names
        if len(names) == 1 and (*old[:2], new) not in targets and sources[*old[:2], new] == {old[2]}
    }


def rename_pool(work: Work, old: PoolKey, name: str) -> None:
    """With its figures, agendas, quotas and bookings."""
    here = {"ibge": old[0], "cnes": old[1]}
    # One that no offer draws on any more may hold the name.
    if unused := work.session.scalar(select(col(Pool.id)).filter_by(**here, name=name)):
        work.session.exec(delete(PoolPeriod).filter_by(pool_id=unused))
        work.session.exec(delete(Pool).filter_by(id=unused))
    work.session.exec(update(Pool).filter_by(**here, name=old[2]).values(name=name))
    for table in (Offer, OfferDecision, Booking, Attempt, AgendaDay, TownQuota):
        work.session.exec(update(table).filter_by(**here, pool=old[2]).values(pool=name))


def follow_offers(work: Work, before: Mapping[OfferKey, str]) -> int:
    """Puts whatever holds a slot in the pool that its offer draws on now, and says how many bookings moved."""
    pools = pools_of_offers(work)
    for offer, old in before.items():
        if pools.get(offer, old) != old:
            move_agendas_and_quotas(work, Destination(*offer[2:]), Care(*offer[:2]), old, pools[offer])
    _move(work, Attempt, col(Referral.status).in_(OPEN), pools)
    return _move(work, Booking, col(Booking.day) >= _earliest_open_day(work), pools)


def drop_single_periods(work: Work, pool: Pool) -> bool:
    """Once months become weeks, or the reverse, a figure for one of them means something else."""
    from_now = (col(PoolPeriod.pool_id) == pool.id, col(PoolPeriod.starts) >= _earliest_open_day(work))
    return bool(work.session.exec(delete(PoolPeriod).where(*from_now)).rowcount)


def overbooked(work: Work, among: Collection[PoolKey]) -> Iterator[tuple[PoolKey, int, int]]:
    """The pools with more bookings in some period than their standing figure, with both numbers."""
    pools = stored_pools(work)
    booked: Counter[tuple[PoolKey, Period]] = Counter()
    query = select(col(Booking.ibge), col(Booking.cnes), col(Booking.pool), col(Booking.day))
    # An agenda takes the figure's place, and has room for all that it booked.
    query = query.where(col(Booking.agenda_day_id).is_(None))
    for ibge, cnes, name, day in work.session.connection().execute(
        query.where(col(Booking.day) >= _earliest_open_day(work))
    ):
        if (key := (ibge, cnes, name)) in among and key in pools:
            weekly = pools[key].period == "week"
            if (period := Period.holding(day, weekly)).starts >= Period.holding(work.today, weekly).starts:
                booked[key, period] += 1
    fullest = {key: count for (key, _), count in reversed(booked.most_common())}
    for key, count in sorted(fullest.items()):
        if (slots := pools[key].slots) is not None and count > slots:
            yield key, count, slots


def _move(
    work: Work, table: type[Booking] | type[Attempt], only: ColumnElement[bool], pools: Mapping[OfferKey, str]
) -> int:
    held = (
        col(table.id),
        col(table.pool),
        col(table.ibge),
        col(table.cnes),
        col(Referral.procedure),
        col(Referral.cbo),
    )
    query = select(*held).join(Referral, col(Referral.id) == table.referral_id).where(only)
    moved = 0
    for row_id, old, ibge, cnes, code, cbo in work.session.connection().execute(query).all():
        # An offer that names no occupation serves any.
        if (new := pools.get((code, cbo, ibge, cnes)) or pools.get((code, "", ibge, cnes), old)) != old:
            work.session.exec(update(table).filter_by(id=row_id).values(pool=new))
            moved += 1
    return moved


def _earliest_open_day(work: Work) -> date:
    return min(Period.holding(work.today, weekly).starts for weekly in (False, True))
