"""Publishing an agenda, and cancelling or moving one of its days."""

from collections.abc import Sequence
from datetime import date, time
from typing import Any, NamedTuple

from sqlalchemy import Row
from sqlmodel import col, func, select

from engine.errors import Phrase
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.access import Staff, allow
from engine.referrals.agenda import Agenda, BadAgenda, suits
from engine.referrals.faults import BadDate
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity.agenda_store import Changes, Service, days_of, reseat, store_agendas
from engine.services.capacity.calendar import FURTHEST, working_hours
from engine.services.capacity.ledger import closed_until
from engine.services.capacity.rights import declares_for
from engine.store.tables.capacity import AgendaDay, Booking, Pool
from engine.store.tables.network import Offer

_FITTED_IN = "fitted in"


class Preview(NamedTuple):
    days: list[date]
    places: int
    holidays: list[date]
    closed: list[date]
    # Days that have this agenda at this hour already, and the patients booked there.
    replaced: list[date]
    booked: int


def preview(work: Work, staff: Staff, service: Service, agendas: Sequence[Agenda]) -> Preview:
    """What publishing would do. It refuses an agenda that would give no slot."""
    allow(declares_for(staff, service.destination))
    _check_subject(work, service)
    if any(not work.today <= agenda.last <= work.today + FURTHEST for agenda in agendas):
        raise BadDate
    hours, last_closed = working_hours(work), closed_until(work, service.destination) or date.min
    stated = {(day, one.starts): one.places for one in agendas for day in one.days(work.today, date.max)}
    holidays = {day for day, _ in stated if hours.is_holiday(day)}
    closed = {day for day, _ in stated if day <= last_closed} - holidays
    kept = {key: places for key, places in stated.items() if key[0] not in holidays | closed}
    if not any(kept.values()):
        raise BadAgenda(
            Phrase("That agenda gives no slot. It needs a day that is neither a holiday nor closed, and a place.")
        )
    same = [
        row for row in days_of(work, service) if (row.day, row.starts) in stated and not (row.source or row.cancelled)
    ]
    booked = select(func.count()).where(col(Booking.agenda_day_id).in_([row.id for row in same]))
    return Preview(
        days=sorted({day for day, _ in kept}),
        places=sum(kept.values()),
        holidays=sorted(holidays),
        closed=sorted(closed),
        replaced=sorted({row.day for row in same}),
        booked=work.session.exec(booked).one(),
    )


@use_case
def publish(work: Work, staff: Staff, service: Service, agendas: Sequence[Agenda]) -> Changes:
    """Publishing is the destination's yes: the line is booked into these places with nobody being asked."""
    preview(work, staff, service, agendas)
    changes = store_agendas(work, service, [("", agenda) for agenda in agendas], staff.name, revive=True)
    if changes.new_offer:
        work.network_changed()
    return changes


@use_case
def cancel_day(work: Work, staff: Staff, destination: Destination, day: date, only: int | None = None) -> list[int]:
    """Every agenda of the day, or the one with that id. Those booked go back to the line, and are returned."""
    return _cancel(work, staff, destination, _live_days(work, staff, destination, day, only))


@use_case
def move_day(
    work: Work, staff: Staff, destination: Destination, day: date, to: Visit, only: int | None = None
) -> list[int]:
    """The places go to another day, or hour. Those booked go back to the line, where they keep their positions."""
    rows = _live_days(work, staff, destination, day, only)
    if to.at and len({row.starts for row in rows}) > 1:
        raise BadAgenda(Phrase("That day has agendas at several hours. Move them one by one, or give only a day."))
    moved = [
        (service_of(row), Agenda(to.day, to.day, to.at or row.starts, row.places, row.minutes), row) for row in rows
    ]
    for service, agenda, row in moved:
        if preview(work, staff, service, [agenda]).replaced or (agenda.first, agenda.starts) == (day, row.starts):
            raise BadAgenda(Phrase("{day} has that agenda at that hour already. Choose another.", day=to.day))
    displaced = _cancel(work, staff, destination, rows)
    for service, agenda, row in moved:
        # A key of its own keeps the moved day from the next import of its source.
        store_agendas(work, service, [(row.source and f"{row.source} from {day}", agenda)], staff.name, revive=True)
    return displaced


def fit_in(work: Work, staff: Staff, pool: Pool, care: Care, visit: Visit) -> None:
    """One more place, for a patient whom the destination sees outside its agenda."""
    destination = Destination(pool.ibge, pool.cnes)
    published = select(AgendaDay.care).filter_by(pool=pool.name, **destination._asdict()).distinct()
    cares = [Care.parse(one) for one in work.session.exec(published) if one]
    own = next((one for one in cares if one.code == care.code and one.cbo in ("", care.cbo)), None)
    service = Service(destination, own or pool.name)
    hour = visit.at or next(at for at in (work.settings.work_starts, time(8), time(14), time(19)) if suits(visit, at))
    key = (visit.day, hour, _FITTED_IN)
    earlier = sum(row.places for row in days_of(work, service) if (row.day, row.starts, row.source) == key)
    agenda = Agenda(visit.day, visit.day, hour, earlier + 1)
    store_agendas(work, service, [(_FITTED_IN, agenda)], staff.name, revive=True)


def service_of(row: AgendaDay | Row[Any]) -> Service:
    return Service(Destination(row.ibge, row.cnes), Care.parse(row.care) if row.care else row.pool)


def _check_subject(work: Work, service: Service) -> None:
    destination, subject = service
    if isinstance(subject, Care):
        known = subject.code in work.network.catalogue.procedures
    else:
        known = bool(work.session.exec(select(Offer.pool).filter_by(pool=subject, **destination._asdict())).first())
    if not known:
        raise BadAgenda(Phrase("There is no procedure “{name}”. Choose one from the list.", name=str(subject)))


def _live_days(work: Work, staff: Staff, destination: Destination, day: date, only: int | None) -> list[AgendaDay]:
    allow(declares_for(staff, destination))
    if day < work.today:
        raise BadDate
    query = select(AgendaDay).filter_by(**destination._asdict(), day=day, cancelled=False)
    rows = [row for row in work.session.exec(query) if only in (None, row.id)]
    if not rows:
        raise BadAgenda(Phrase("There is no agenda on {day}.", day=day))
    return rows


def _cancel(work: Work, staff: Staff, destination: Destination, rows: list[AgendaDay]) -> list[int]:
    displaced = []
    for row in rows:
        displaced += reseat(work, row, 0, row.minutes)
        row.cancelled, row.declared_by, row.declared_at = True, staff.name, work.now
        work.room_changed(destination, row.pool)
    work.slots_withdrawn(displaced)
    return displaced
