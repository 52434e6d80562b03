"""What a destination says of its own capacity. Each figure keeps who gave it and when."""

from collections import Counter
from datetime import date, timedelta

from sqlalchemy import ColumnElement, bindparam
from sqlmodel import col, select, update

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.access import Staff, allow
from engine.referrals.faults import BadDate, BadNumber, BelowBooked, TooLate
from engine.referrals.periods import Period
from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.services.capacity.ledger import declared_for, find_pool, period_of, room
from engine.store.prepared import Prepared
from engine.store.tables.capacity import Booking, Closure, Pool, PoolPeriod
from engine.store.tables.network import Offer
from engine.store.tables.referrals import Referral

MOST_SLOTS = 1_000_000
FURTHEST = timedelta(days=731)
_WAITING = col(Referral.status) == Status.WAITING
_OFFERED_HERE = select(Offer.procedure).where(Offer.ibge == bindparam("ibge"), Offer.cnes == bindparam("cnes"))
_ANYBODY_WAITS = Prepared(select(Referral.id).where(_WAITING, col(Referral.procedure).in_(_OFFERED_HERE)).limit(1))


def declare(work: Work, staff: Staff, destination: Destination, name: str, slots: int, day: date | None = None) -> None:
    """Sets the slots of the period that holds the day or, with no day, of every period from now on."""
    pool = _own_pool(work, staff, destination, name)
    if not 0 <= slots <= MOST_SLOTS:
        raise BadNumber(MOST_SLOTS)
    if day and not period_of(pool, work.today).starts <= day <= work.today + FURTHEST:
        raise TooLate
    booked = room(work, pool, day).booked if day else _most_booked_ahead(work, pool)
    if slots < booked:
        raise BelowBooked(booked)
    if day:
        special = _special(work, staff, pool, day)
        special.slots, special.marked_full = slots, False
    else:
        _replace_standing(work, staff, pool, slots, period_of(pool, work.today).starts)
    wake_waiting(work, destination, name)


def add_one_slot(work: Work, staff: Staff, destination: Destination, name: str, day: date) -> None:
    """Makes room for one more booking in the day's period, unless there is some."""
    space = room(work, _own_pool(work, staff, destination, name), day)
    if space.free == 0:
        declare(work, staff, destination, name, space.booked + 1, day)


def count_by(work: Work, staff: Staff, destination: Destination, name: str, *, weekly: bool) -> None:
    """Switches between months and weeks. The old figure would mean something else, so it is dropped."""
    pool = _own_pool(work, staff, destination, name)
    if weekly != (pool.period == "week"):
        # A figure is kept under its period's first day, which a week and a month may share.
        since = min(period_of(pool, work.today).starts, Period.holding(work.today, weekly).starts)
        _replace_standing(work, staff, pool, None, since)
        pool.period, pool.auto_accept = "week" if weekly else "month", False
        wake_waiting(work, destination, name)


def mark_full(work: Work, staff: Staff, destination: Destination, name: str, *, full: bool = True) -> None:
    """Stops requests for the current period, or lets them in again."""
    _special(work, staff, _own_pool(work, staff, destination, name), work.today).marked_full = full
    if not full:
        wake_waiting(work, destination, name)


def accept_automatically(work: Work, staff: Staff, destination: Destination, name: str, *, on: bool) -> None:
    """It only ever acts in a period with declared slots."""
    pool = _own_pool(work, staff, destination, name)
    pool.auto_accept = on
    work.session.add(pool)


def close_until(work: Work, staff: Staff, destination: Destination, last_day: date | None) -> None:
    """None reopens it."""
    allow(declares_for(staff, destination))
    if last_day and not work.today <= last_day <= work.today + FURTHEST:
        raise BadDate
    last_day = last_day or work.today - timedelta(days=1)
    work.session.merge(
        Closure(
            ibge=destination.ibge,
            cnes=destination.cnes,
            last_day=last_day,
            declared_by=staff.name,
            declared_at=work.now,
        )
    )
    wake_waiting(work, destination)


def resume(work: Work, staff: Staff, destination: Destination, name: str) -> None:
    """Offers again what was suspended."""
    _own_pool(work, staff, destination, name)
    work.session.exec(update(Offer).where(_offers_at(destination, name)).values(suspended_at=None, suspended_by=""))
    wake_waiting(work, destination, name)


def set_suspended(work: Work, destination: Destination, name: str, care: Care, by: str | None) -> None:
    """Follows a refusal of "we no longer do this" or, with nobody's name, its undoing."""
    same_care = (col(Offer.procedure) == care.code) & col(Offer.cbo).in_(("", care.cbo))
    work.session.exec(
        update(Offer)
        .where(_offers_at(destination, name), same_care)
        .values(suspended_at=work.now if by else None, suspended_by=by or "")
    )


def wake_waiting(work: Work, destination: Destination, name: str | None = None) -> None:
    """Has the clock look now at the cases that wait for something offered here."""
    # Every refusal comes here, and most find nobody.
    if work.run(_ANYBODY_WAITS, **destination._asdict()):
        offered = col(Referral.procedure).in_(select(Offer.procedure).where(_offers_at(destination, name)))
        work.session.exec(update(Referral).where(_WAITING, offered).values(due_at=work.now))


def _offers_at(destination: Destination, name: str | None) -> ColumnElement[bool]:
    here = (col(Offer.ibge) == destination.ibge) & (col(Offer.cnes) == destination.cnes)
    return here if name is None else here & (col(Offer.pool) == name)


def declares_for(staff: Staff, destination: Destination) -> bool:
    # A regulator stands in for destinations that have nobody enrolled.
    return staff.answers_for(destination) or staff.regulates_town(destination.ibge)


def _own_pool(work: Work, staff: Staff, destination: Destination, name: str) -> Pool:
    allow(declares_for(staff, destination))
    if work.session.exec(select(Offer.pool).where(_offers_at(destination, name))).first() is None:
        raise TooLate
    return find_pool(work, destination, name)


def _special(work: Work, staff: Staff, pool: Pool, day: date) -> PoolPeriod:
    work.session.add(pool)
    work.session.flush()
    period = period_of(pool, day)
    special = declared_for(work, pool, period) or PoolPeriod(
        pool_id=pool.id, starts=period.starts, declared_by=staff.name, declared_at=work.now
    )
    special.declared_by, special.declared_at = staff.name, work.now
    work.session.add(special)
    return special


def _replace_standing(work: Work, staff: Staff, pool: Pool, slots: int | None, since: date) -> None:
    pool.slots, pool.declared_by, pool.declared_at = slots, staff.name, work.now
    work.session.add(pool)
    work.session.flush()
    from_now = (PoolPeriod.pool_id == pool.id, PoolPeriod.starts >= since)
    for special in work.session.exec(select(PoolPeriod).where(*from_now)):
        work.session.delete(special)


def _most_booked_ahead(work: Work, pool: Pool) -> int:
    days = select(col(Booking.day)).where(
        Booking.ibge == pool.ibge,
        Booking.cnes == pool.cnes,
        Booking.pool == pool.name,
        Booking.day >= period_of(pool, work.today).starts,
    )
    return max(Counter(period_of(pool, day) for day in work.session.exec(days)).values(), default=0)
