"""Slots declared and slots taken."""

from datetime import date

from sqlmodel import col, delete, func, select

from engine.network.options import Destination
from engine.referrals.faults import NoSlot
from engine.referrals.periods import Period, Room, booking_days
from engine.services.deployment import Work
from engine.store.tables.capacity import Booking, Closure, Pool, PoolPeriod


def find_pool(work: Work, destination: Destination, name: str) -> Pool:
    """Where nothing was ever declared, an unsaved pool of unknown capacity."""
    query = select(Pool).where(Pool.ibge == destination.ibge, Pool.cnes == destination.cnes, Pool.name == name)
    return work.session.exec(query).first() or Pool(ibge=destination.ibge, cnes=destination.cnes, name=name)


def period_of(pool: Pool, day: date) -> Period:
    return Period.holding(day, weekly=pool.period == "week")


def declared_for(work: Work, pool: Pool, period: Period) -> PoolPeriod | None:
    return work.session.get(PoolPeriod, (pool.id, period.starts)) if pool.id else None


def room(work: Work, pool: Pool, day: date, *, besides_case: int | None = None) -> Room:
    period = period_of(pool, day)
    taken = select(func.count()).where(
        Booking.ibge == pool.ibge,
        Booking.cnes == pool.cnes,
        Booking.pool == pool.name,
        Booking.day >= period.starts,
        Booking.day < period.next.starts,
    )
    booked = work.session.exec(
        taken if besides_case is None else taken.where(Booking.referral_id != besides_case)
    ).one()
    special = declared_for(work, pool, period)
    slots = special.slots if special and special.slots is not None else pool.slots
    return Room(period, slots, booked, marked_full=bool(special and special.marked_full))


def closed_until(work: Work, destination: Destination) -> date | None:
    closure = work.session.get(Closure, destination)
    return closure.last_day if closure and closure.last_day >= work.today else None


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
    return list(work.session.exec(select(Booking).where(Booking.referral_id == case_id).order_by(col(Booking.day))))


def book(work: Work, case_id: int, pool: Pool, days: list[date]) -> bool:
    """Makes these the case's only slots. Tells whether that freed one in the current period."""
    released = work.session.exec(delete(Booking).where(col(Booking.referral_id) == case_id).returning(col(Booking.day)))
    freed = {period_of(pool, day) for (day,) in released} - {period_of(pool, day) for day in days}
    work.session.add_all(
        Booking(referral_id=case_id, ibge=pool.ibge, cnes=pool.cnes, pool=pool.name, day=day) for day in days
    )
    return period_of(pool, work.today) in freed
