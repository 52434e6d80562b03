"""Slots declared and slots taken."""

from datetime import date

from sqlalchemy import bindparam
from sqlmodel import col, delete, func, select

from engine.network.options import Destination
from engine.referrals.faults import NoSlot
from engine.referrals.periods import Period, Room, booking_days
from engine.services.deployment import Work
from engine.store.tables.capacity import Booking, Closure, Pool, PoolPeriod

_POOL = select(Pool).filter_by(ibge=bindparam("ibge"), cnes=bindparam("cnes"), name=bindparam("name"))
_TAKEN = select(func.count()).where(
    Booking.ibge == bindparam("ibge"),
    Booking.cnes == bindparam("cnes"),
    Booking.pool == bindparam("pool"),
    Booking.day >= bindparam("starts"),
    Booking.day < bindparam("ends"),
)
_TAKEN_BY_OTHERS = _TAKEN.where(Booking.referral_id != bindparam("case"))
_CLOSED_UNTIL = select(col(Closure.last_day)).where(
    Closure.ibge == bindparam("ibge"), Closure.cnes == bindparam("cnes"), Closure.last_day >= bindparam("today")
)
_BOOKINGS = select(Booking).where(Booking.referral_id == bindparam("case")).order_by(col(Booking.day))
_RELEASE = delete(Booking).where(col(Booking.referral_id) == bindparam("case")).returning(col(Booking.day))


def find_pool(work: Work, destination: Destination, name: str) -> Pool:
    """Where nothing was ever declared, an unsaved pool of unknown capacity."""
    key = {"ibge": destination.ibge, "cnes": destination.cnes, "name": name}
    return work.session.exec(_POOL, params=key).first() or Pool(ibge=destination.ibge, cnes=destination.cnes, name=name)


def period_of(pool: Pool, day: date) -> Period:
    return Period.holding(day, weekly=pool.period == "week")


def declared_for(work: Work, pool: Pool, period: Period) -> PoolPeriod | None:
    return work.session.get(PoolPeriod, (pool.id, period.starts)) if pool.id else None


def room(work: Work, pool: Pool, day: date, *, besides_case: int | None = None) -> Room:
    period = period_of(pool, day)
    key = {"ibge": pool.ibge, "cnes": pool.cnes, "pool": pool.name, "starts": period.starts, "ends": period.next.starts}
    booked = work.run(_TAKEN if besides_case is None else _TAKEN_BY_OTHERS, case=besides_case, **key).scalar_one()
    special = declared_for(work, pool, period)
    slots = special.slots if special and special.slots is not None else pool.slots
    return Room(period, slots, booked, marked_full=bool(special and special.marked_full))


def closed_until(work: Work, destination: Destination) -> date | None:
    return work.run(_CLOSED_UNTIL, ibge=destination.ibge, cnes=destination.cnes, today=work.today).scalar()


def free_days(work: Work, case_id: int, pool: Pool, first: date, periods: int = 1) -> list[date]:
    """The days to book for a case, one a period, provided that each period has a slot for it."""
    days = booking_days(first, periods, weekly=pool.period == "week")
    held = {period_of(pool, booking.day) for booking in bookings(work, case_id)}
    for day in days:
        space = room(work, pool, day, besides_case=case_id)
        # A slot that it already holds stays its own, even if an import has since lowered the capacity.
        if space.slots is not None and space.free == 0 and space.period not in held:
            raise NoSlot(space.slots, day)
    return days


def bookings(work: Work, case_id: int) -> list[Booking]:
    return list(work.session.exec(_BOOKINGS, params={"case": case_id}))


def book(work: Work, case_id: int, pool: Pool, days: list[date]) -> bool:
    """Makes these the case's only slots. Tells whether that freed one in the current period."""
    released = work.run(_RELEASE, case=case_id)
    freed = {period_of(pool, day) for (day,) in released} - {period_of(pool, day) for day in days}
    work.session.add_all(
        Booking(referral_id=case_id, ibge=pool.ibge, cnes=pool.cnes, pool=pool.name, day=day) for day in days
    )
    return period_of(pool, work.today) in freed
