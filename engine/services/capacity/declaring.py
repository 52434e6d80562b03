"""What a destination says of its own capacity. Each figure keeps who gave it and when."""

from collections import Counter
from datetime import date, timedelta

from sqlalchemy import ColumnElement
from sqlmodel import col, select, update

from engine.errors import Phrase
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.access import Staff, allow
from engine.referrals.agenda import BadAgenda
from engine.referrals.faults import BadDate, BadNumber, BelowBooked, Conflict, NoSlot
from engine.referrals.periods import Period
from engine.referrals.terms import Role, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity.agendas import fit_in
from engine.services.capacity.calendar import FURTHEST
from engine.services.capacity.dated import booked_at
from engine.services.capacity.ledger import declared_for, find_pool, free_days, period_of, room
from engine.services.capacity.rights import declares_for
from engine.services.capacity.supply import supplies_at
from engine.services.network.decisions import refers_only_to_declared
from engine.store.tables.capacity import Booking, Closure, Pool, PoolPeriod
from engine.store.tables.network import Offer
from engine.store.tables.referrals import Referral

MOST_SLOTS = 1_000_000


@use_case
def declare(work: Work, staff: Staff, destination: Destination, name: str, slots: int, day: date | None = None) -> None:
    """Sets the slots of the period that holds the day or, with no day, of every period from now on."""
    pool = _own_pool(work, staff, destination, name)
    if not 0 <= slots <= MOST_SLOTS:
        raise BadNumber(MOST_SLOTS)
    if day and not period_of(pool, work.today).starts <= day <= work.today + FURTHEST:
        raise Conflict
    if day and pool.has_agenda and all(one.places is not None for one in supplies_at(work, destination, name, day)):
        raise BadAgenda(Phrase("That period's slots are those of its agenda. Change them there."))
    booked = room(work, pool, day).booked if day else _most_booked_ahead(work, pool)
    if slots < booked:
        raise BelowBooked(booked)
    if day:
        special = _special(work, staff, pool, day)
        special.slots, special.marked_full = slots, False
        pool.paused_until = None
    else:
        _replace_standing(work, staff, pool, slots, period_of(pool, work.today).starts)
    work.room_changed(destination, name)


@use_case
def add_one_slot(
    work: Work, staff: Staff, destination: Destination, name: str, case: Referral, visit: Visit | None
) -> None:
    """Makes room for this patient, unless there is some. Under an agenda, it adds a place at her hour."""
    pool, day = _own_pool(work, staff, destination, name), visit.day if visit else work.today
    try:
        free_days(work, case.id, pool, day, visit=visit)
    except NoSlot:
        if not room(work, pool, day).dated:
            [supply] = supplies_at(work, destination, name, day, besides_case=case.id, by_hand=True)
            taken = room(work, pool, day).booked + 1
            _special(work, staff, pool, day).slots = max(taken, (supply.slots or 0) + 1)
        elif visit:
            fit_in(work, staff, pool, case.care, visit)


@use_case
def count_by(work: Work, staff: Staff, destination: Destination, name: str, *, weekly: bool) -> None:
    """Switches between months and weeks. The old figure would mean something else, so it is dropped."""
    pool = _own_pool(work, staff, destination, name)
    if weekly != (pool.period == "week"):
        # A figure is kept under its period's first day, which a week and a month may share.
        since = min(period_of(pool, work.today).starts, Period.holding(work.today, weekly).starts)
        _replace_standing(work, staff, pool, None, since)
        pool.period, pool.auto_accept = "week" if weekly else "month", False
        work.room_changed(destination, name)


@use_case
def set_standing(
    work: Work, staff: Staff, destination: Destination, name: str, slots: int | None, *, weekly: bool
) -> None:
    """The figure and its period together, which an admin may correct too. None is no limit."""
    allow(declares_for(staff, destination) or staff.has(Role.ADMIN))
    pool = find_pool(work, destination, name)
    since = min(period_of(pool, work.today).starts, Period.holding(work.today, weekly).starts)
    if slots is None or weekly != (pool.period == "week"):
        pool.auto_accept = False
    pool.period = "week" if weekly else "month"
    if slots is not None and slots < (booked := _most_booked_ahead(work, pool)):
        raise BelowBooked(booked)
    _replace_standing(work, staff, pool, slots, since)
    work.room_changed(destination, name)


@use_case
def mark_full(work: Work, staff: Staff, destination: Destination, name: str, *, full: bool = True) -> None:
    """Stops requests for the current period, or lets them in again."""
    pool = _own_pool(work, staff, destination, name)
    special = _special(work, staff, pool, work.today)
    special.marked_full, special.freed_since_full = full, 0
    if not full:
        pool.refusals_in_a_row, pool.paused_until = 0, None
        work.room_changed(destination, name)


def note_no_room(work: Work, staff: Staff, destination: Destination, name: str, day: date) -> None:
    """Marks the day's period as full, on an answer that belies its figure. With no figure, `pauses` does this job."""
    pool = find_pool(work, destination, name)
    if room(work, pool, day).slots is not None:
        special = _special(work, staff, pool, day)
        special.marked_full, special.freed_since_full = True, 0


def accept_automatically(work: Work, staff: Staff, destination: Destination, name: str, *, on: bool) -> None:
    """It only ever acts in a period with declared slots."""
    pool = _own_pool(work, staff, destination, name)
    pool.auto_accept = on
    work.session.add(pool)


@use_case
def close_until(work: Work, staff: Staff, destination: Destination, last_day: date | None) -> None:
    """None reopens it. Whoever is booked until then goes back to the line, but a treatment only loses sessions."""
    allow(declares_for(staff, destination))
    if last_day and not work.today <= last_day <= work.today + FURTHEST:
        raise BadDate
    if last_day:
        work.session.merge(
            Closure(**destination._asdict(), last_day=last_day, declared_by=staff.name, declared_at=work.now)
        )
    else:
        last_day = work.today - timedelta(days=1)
        # Reports still tell since when it had been closed.
        if closure := work.session.get(Closure, destination):
            closure.last_day = min(closure.last_day, last_day)
    in_treatment = select(Referral.id).where(
        booked_at(destination), Referral.status == Status.CONFIRMED, Referral.pattern != ""
    )
    work.slots_withdrawn([*booked_until(work, destination, last_day), *work.session.exec(in_treatment)])
    work.room_changed(destination, None)


def booked_until(work: Work, destination: Destination, last_day: date) -> list[int]:
    """The cases whose visit is still to come by that day. One of today with no hour may have happened."""
    day, hour = col(Referral.visit_day), col(Referral.visit_time)
    query = select(Referral.id).where(
        Referral.destination_ibge == destination.ibge,
        Referral.destination_cnes == destination.cnes,
        Referral.status == Status.CONFIRMED,
        (day > work.today) | ((day == work.today) & (hour > work.local_now.time())),
        day <= last_day,
        Referral.pattern == "",
    )
    return list(work.session.exec(query))


@use_case
def resume(work: Work, staff: Staff, destination: Destination, name: str) -> None:
    """Offers again what was suspended."""
    _own_pool(work, staff, destination, name)
    resumable = update(Offer).where(_offers_at(destination, name))
    if refers_only_to_declared(work):
        resumable = resumable.where(col(Offer.declared))
    work.session.exec(resumable.values(suspended_at=None, suspended_by=""))
    work.room_changed(destination, name)


def set_suspended(work: Work, destination: Destination, name: str, care: Care, by: str | None) -> None:
    """Follows a refusal of "we no longer do this" or, with nobody's name, its undoing."""
    same_care = (col(Offer.procedure) == care.code) & col(Offer.cbo).in_(("", care.cbo))
    work.session.exec(
        update(Offer)
        .where(_offers_at(destination, name), same_care)
        .values(suspended_at=work.now if by else None, suspended_by=by or "")
    )


def _offers_at(destination: Destination, name: str | None) -> ColumnElement[bool]:
    here = (col(Offer.ibge) == destination.ibge) & (col(Offer.cnes) == destination.cnes)
    return here if name is None else here & (col(Offer.pool) == name)


def _own_pool(work: Work, staff: Staff, destination: Destination, name: str) -> Pool:
    allow(declares_for(staff, destination))
    if work.session.exec(select(Offer.pool).where(_offers_at(destination, name))).first() is None:
        raise Conflict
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
