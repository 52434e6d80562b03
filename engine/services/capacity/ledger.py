"""Slots declared and slots taken."""

from datetime import date

from sqlalchemy import bindparam
from sqlmodel import col, delete, func, insert, select

from engine.network.options import Destination
from engine.referrals.faults import NoSlot
from engine.referrals.periods import Period, Room, booking_days
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.capacity import Booking, Closure, Pool, PoolPeriod

_POOL = Prepared(select(Pool.id).filter_by(ibge=bindparam("ibge"), cnes=bindparam("cnes"), name=bindparam("name")))
_IN_PERIOD = select(func.count()).where(
    Booking.ibge == bindparam("ibge"),
    Booking.cnes == bindparam("cnes"),
    Booking.pool == bindparam("pool"),
    Booking.day >= bindparam("starts"),
    Booking.day < bindparam("ends"),
)
_TAKEN = Prepared(_IN_PERIOD)
_TAKEN_BY_OTHERS = Prepared(_IN_PERIOD.where(Booking.referral_id != bindparam("case")))
_CLOSED_UNTIL = Prepared(
    select(col(Closure.last_day)).where(
        Closure.ibge == bindparam("ibge"), Closure.cnes == bindparam("cnes"), Closure.last_day >= bindparam("today")
    )
)
_OF_THE_CASE = col(Booking.referral_id) == bindparam("case")
_BOOKED_DAYS = Prepared(select(col(Booking.day)).where(_OF_THE_CASE).order_by(col(Booking.day)))
_RELEASE = Prepared(delete(Booking).where(_OF_THE_CASE).returning(col(Booking.day)))
_BOOK = Prepared(insert(Booking))


def find_pool(work: Work, destination: Destination, name: str) -> Pool:
    """Where nothing was ever declared, an unsaved pool of unknown capacity."""
    if pool_id := work.value(_POOL, **destination._asdict(), name=name):
        return work.session.get_one(Pool, pool_id)
    return Pool(ibge=destination.ibge, cnes=destination.cnes, name=name)


def period_of(pool: Pool, day: date) -> Period:
    return Period.holding(day, weekly=pool.period == "week")


def declared_for(work: Work, pool: Pool, period: Period) -> PoolPeriod | None:
    return work.session.get(PoolPeriod, (pool.id, period.starts)) if pool.id else None


def room(work: Work, pool: Pool, day: date, *, besides_case: int | None = None) -> Room:
    period = period_of(pool, day)
    key = {"ibge": pool.ibge, "cnes": pool.cnes, "pool": pool.name, "starts": period.starts, "ends": period.next.starts}
    booked = (
        work.value(_TAKEN, **key) if besides_case is None else work.value(_TAKEN_BY_OTHERS, case=besides_case, **key)
    )
    special = declared_for(work, pool, period)
    slots = special.slots if special and special.slots is not None else pool.slots
    return Room(period, slots, booked, marked_full=bool(special and special.marked_full))


def closed_until(work: Work, destination: Destination) -> date | None:
    last_day: date | None = work.value(_CLOSED_UNTIL, **destination._asdict(), today=work.today)
    return last_day


def free_days(work: Work, case_id: int, pool: Pool, first: date, periods: int = 1) -> list[date]:
    """The days to book for a case, one a period, provided that each period has a slot for it."""
    days = booking_days(first, periods, weekly=pool.period == "week")
    held = {period_of(pool, day) for day in booked_days(work, case_id)}
    for day in days:
        space = room(work, pool, day, besides_case=case_id)
        # A slot that it already holds stays its own, even if an import has since lowered the capacity.
        if space.slots is not None and space.free == 0 and space.period not in held:
            raise NoSlot(space.slots, day)
    return days


def booked_days(work: Work, case_id: int) -> list[date]:
    return [day for (day,) in work.run(_BOOKED_DAYS, case=case_id)]


def book(work: Work, case_id: int, pool: Pool, days: list[date]) -> bool:
    """Makes these the case's only slots. Tells whether that freed one in the current period."""
    released = work.run(_RELEASE, case=case_id)
    freed = {period_of(pool, day) for (day,) in released} - {period_of(pool, day) for day in days}
    for day in days:
        work.run(_BOOK, referral_id=case_id, ibge=pool.ibge, cnes=pool.cnes, pool=pool.name, day=day)
    return period_of(pool, work.today) in freed
