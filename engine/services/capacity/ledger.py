"""Slots declared and slots taken."""

from datetime import date

from sqlalchemy import bindparam
from sqlmodel import col, delete, func, insert, select

from engine.network.options import Destination
from engine.referrals.agenda import NoPlace, QuotaKept, suits, time_of_place
from engine.referrals.faults import NoSlot
from engine.referrals.periods import Period, Room, booking_days
from engine.referrals.terms import Priority
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity.supply import Place, Supply, supplies_at
from engine.store.prepared import Prepared
from engine.store.tables.capacity import AgendaDay, Booking, Closure, Pool, PoolPeriod
from engine.store.tables.referrals import Attempt, Referral

_POOL = Prepared(select(Pool.id).filter_by(ibge=bindparam("ibge"), cnes=bindparam("cnes"), name=bindparam("name")))
_TAKEN = Prepared(
    select(func.count()).where(
        Booking.ibge == bindparam("ibge"),
        Booking.cnes == bindparam("cnes"),
        Booking.pool == bindparam("pool"),
        Booking.day >= bindparam("starts"),
        Booking.day < bindparam("ends"),
    )
)
_CLOSED_UNTIL = Prepared(
    select(col(Closure.last_day)).where(
        Closure.ibge == bindparam("ibge"), Closure.cnes == bindparam("cnes"), Closure.last_day >= bindparam("today")
    )
)
_OF_THE_CASE = col(Booking.referral_id) == bindparam("case")
_SLOT = col(Booking.day), col(Booking.agenda_day_id), col(Booking.place)
_BOOKED = Prepared(select(*_SLOT).where(_OF_THE_CASE).order_by(col(Booking.day)))
_BOOKED_POOL = Prepared(select(Booking.ibge, Booking.cnes, Booking.pool).where(_OF_THE_CASE).limit(1))
_PLACE = Prepared(
    select(col(AgendaDay.day), col(AgendaDay.starts), AgendaDay.minutes, Booking.place)
    .join(Booking)
    .where(_OF_THE_CASE)
)
_HOLD = Prepared(
    select(col(Attempt.held_for))
    .filter_by(referral_id=bindparam("case"), ibge=bindparam("ibge"), cnes=bindparam("cnes"))
    .where(col(Attempt.outcome).is_(None), col(Attempt.holds))
)
_RELEASE = Prepared(delete(Booking).where(_OF_THE_CASE).returning(*_SLOT))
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


def room(work: Work, pool: Pool, day: date) -> Room:
    """The pool as a whole, as its staff see it. Requests still open are not counted."""
    period = period_of(pool, day)
    key = {"ibge": pool.ibge, "cnes": pool.cnes, "pool": pool.name, "starts": period.starts, "ends": period.next.starts}
    booked, special = work.value(_TAKEN, **key), declared_for(work, pool, period)
    full = bool(special and special.marked_full and not special.freed_since_full)
    if pool.has_agenda:
        supplies = supplies_at(work, Destination(pool.ibge, pool.cnes), pool.name, day, by_hand=True)
        if declared := [supply for supply in supplies if supply.declared]:
            dated = any(supply.places is not None for supply in declared)
            free = sum(supply.free for supply in declared) if dated else None
            return Room(period, sum(supply.slots or 0 for supply in declared), booked, full, free)
    return Room(period, special.slots if special and special.slots is not None else pool.slots, booked, full)


def closed_until(work: Work, destination: Destination) -> date | None:
    last_day: date | None = work.value(_CLOSED_UNTIL, **destination._asdict(), today=work.today)
    return last_day


def free_days(
    work: Work,
    case_id: int,
    pool: Pool,
    first: date,
    periods: int = 1,
    *,
    visit: Visit | None = None,
    any_quota: bool = False,
) -> list[date]:
    """The days to book for a case, one a period, provided that each period has a slot for it.

    Under an agenda, a visit needs a free place on its day and at its hour. `any_quota` is a regulator's leave to take
    another town's share, which a red case needs no leave for.
    """
    days = booking_days(first, periods, weekly=pool.period == "week")
    if pool.id is None:
        return days
    case = work.session.get_one(Referral, case_id)
    booked = {period_of(pool, day) for day in booked_days(work, case_id)}
    held = work.run(_HOLD, case=case_id, ibge=pool.ibge, cnes=pool.cnes)
    asked_for = {period_of(pool, max(day or work.today, work.today)) for (day,) in held}
    for day in days:
        supplies = _supplies_for(work, case, pool, day)
        period, slots = supplies[0].period, sum(supply.slots or 0 for supply in supplies)
        dated = any(supply.places is not None for supply in supplies)
        if dated and visit and day == first and not _place_for(supplies, visit):
            raise NoPlace(slots, visit)
        # A slot that it already has stays its own, even if an import has since lowered the capacity.
        if period in booked or not all(supply.declared for supply in supplies):
            continue
        if period in asked_for:
            if not any(supply.places for supply in supplies) if dated else room(work, pool, day).free == 0:
                raise NoSlot(slots, day)
        elif not any(supply.free for supply in supplies):
            raise NoSlot(slots, day)
        elif not any(one.free_for(case.origin, red=any_quota or case.priority == Priority.RED) for one in supplies):
            raise QuotaKept(slots, day)
    return days


def booked_days(work: Work, case_id: int) -> list[date]:
    return [day for day, _, _ in work.run(_BOOKED, case=case_id)]


def booked_visit(work: Work, case_id: int) -> Visit | None:
    """The day and hour of the case's place in an agenda."""
    rows = work.run(_PLACE, case=case_id)
    return next((Visit(day, time_of_place(starts, minutes, place)) for day, starts, minutes, place in rows), None)


def book(work: Work, case_id: int, pool: Pool, days: list[date], visit: Visit | None = None) -> bool:
    """Makes these, from `free_days`, the case's only slots. Tells whether that freed one in the current period."""
    place = None
    if visit and days and pool.has_agenda:
        place = _place_for(_supplies_for(work, work.session.get_one(Referral, case_id), pool, visit.day), visit)
    return _replace_bookings(work, case_id, pool, days, place)


def book_place(work: Work, case_id: int, pool: Pool, place: Place) -> None:
    """For a place that a round gave. A constraint refuses it if somebody has it."""
    _replace_bookings(work, case_id, pool, [place.day], place)


def release(work: Work, case_id: int) -> None:
    """Frees the case's slots, wherever they are."""
    for ibge, cnes, name in work.run(_BOOKED_POOL, case=case_id):
        _replace_bookings(work, case_id, find_pool(work, Destination(ibge, cnes), name), [], None)


def _supplies_for(work: Work, case: Referral, pool: Pool, day: date) -> list[Supply]:
    destination = Destination(pool.ibge, pool.cnes)
    supplies = supplies_at(work, destination, pool.name, day, besides_case=case.id, by_hand=True)
    none = Supply(destination, pool.name, period_of(pool, day), free=0, slots=0)
    return [supply for supply in supplies if supply.serves(case.care)] or [none]


def _place_for(supplies: list[Supply], visit: Visit) -> Place | None:
    places = (place for supply in supplies for place in supply.places or () if place.day == visit.day)
    return min((place for place in places if suits(visit, place.at)), default=None)


def _replace_bookings(work: Work, case_id: int, pool: Pool, days: list[date], place: Place | None) -> bool:
    before = {day: (sitting, number) for day, sitting, number in work.run(_RELEASE, case=case_id)}
    after = {day: before.get(day, (None, None)) for day in days}
    if place:
        after[place.day] = place.agenda_day_id, place.number
    key = {"referral_id": case_id, "ibge": pool.ibge, "cnes": pool.cnes, "pool": pool.name}
    for day, (sitting, number) in after.items():
        work.run(_BOOK, **key, day=day, agenda_day_id=sitting, place=number)

    had, has = ({period_of(pool, day) for day in booked} for booked in (before, after))
    for period in had ^ has:
        if (special := declared_for(work, pool, period)) and special.marked_full:
            special.freed_since_full = max(special.freed_since_full + (1 if period in had else -1), 0)
    freed_now = period_of(pool, work.today) in had - has
    if freed_now:
        pool.paused_until = None
    if had - has or set(before.values()) - {(None, None), *after.values()}:
        work.room_changed(Destination(pool.ibge, pool.cnes), pool.name)
    return freed_now
