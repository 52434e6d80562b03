"""Writing agendas' days. It checks no role: the use cases and the import share it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, time
from typing import NamedTuple

from sqlmodel import col, insert, select

from engine.errors import Phrase
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.agenda import Agenda, BadAgenda, time_of_place
from engine.referrals.terms import Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity.calendar import FURTHEST, working_hours
from engine.services.capacity.ledger import book, booked_days, find_pool
from engine.services.network.decisions import decision_on
from engine.store.tables.capacity import AgendaDay, Booking
from engine.store.tables.network import Offer
from engine.store.tables.referrals import Referral


class Service(NamedTuple):
    """What an agenda is for: one care, or by its name a whole shared pool."""

    destination: Destination
    subject: Care | str


@dataclass
class Changes:
    """Counted in agendas' days, each of one starting hour."""

    added: int = 0
    changed: int = 0
    removed: int = 0
    # On the days given, whether or not they were new.
    places: int = 0
    holidays: set[date] = field(default_factory=set)
    # Days that had an agenda at another hour, which stays.
    beside_others: set[date] = field(default_factory=set)
    # The cases that lost their place.
    displaced: list[int] = field(default_factory=list)
    new_offer: bool = False


def store_agendas(
    work: Work,
    service: Service,
    agendas: Iterable[tuple[str, Agenda]],
    author: str,
    *,
    drops: Callable[[AgendaDay], bool] = lambda _: False,
    revive: bool = False,
) -> Changes:
    """Each agenda comes with its source's key, and replaces what that source had on the same day at the same hour.

    The other stored days for which `drops` holds are removed. `revive` brings back cancelled days and a suspended
    offer. The caller announces a new offer with `network_changed`.
    """
    changes, hours = Changes(), working_hours(work)
    wanted: dict[tuple[date, time, str], Agenda] = {}
    for source, agenda in agendas:
        for day in agenda.days(work.today, work.today + FURTHEST):
            if hours.is_holiday(day):
                changes.holidays.add(day)
            else:
                wanted[day, agenda.starts, source] = agenda
    stored = {(row.day, row.starts, row.source): row for row in days_of(work, service)}
    other_days = set()
    for key, row in stored.items():
        if again := wanted.pop(key, None):
            _restate(work, row, again, author, changes, revive=revive)
        elif drops(row):
            changes.displaced += reseat(work, row, 0, row.minutes)
            work.session.delete(row)
            changes.removed += 1
        elif not row.cancelled:
            other_days.add((row.day, row.source))
    if wanted:
        changes.new_offer = _offer(work, service, resume=revive)
        _add(work, service, wanted, author, changes)
        changes.beside_others = {day for day, _, source in wanted if (day, source) in other_days}
    if changes.added or changes.changed or changes.removed:
        work.slots_withdrawn(changes.displaced)
        _seat_those_expected(work, service)
        pool = pool_of(work, service)
        work.room_changed(service.destination, pool)
        work.pending.new_agendas.add((service.destination, pool))
    return changes


def days_of(work: Work, service: Service) -> list[AgendaDay]:
    """From today on."""
    destination, subject = service
    query = select(AgendaDay).filter_by(
        pool=pool_of(work, service), **destination._asdict(), care=str(subject) if isinstance(subject, Care) else ""
    )
    return list(work.session.exec(query.where(AgendaDay.day >= work.today)))


def pool_of(work: Work, service: Service) -> str:
    destination, subject = service
    offer = work.session.get(Offer, (*subject, *destination)) if isinstance(subject, Care) else None
    return offer.pool if offer else str(subject)


def reseat(work: Work, row: AgendaDay, places: int, minutes: int) -> list[int]:
    """Gives the day these places. Each patient keeps her hour or loses her place; those who do are returned."""
    numbers_at = defaultdict(list)
    for number in range(places):
        numbers_at[time_of_place(row.starts, minutes, number)].append(number)
    query = select(Booking, Referral.status).join(Referral).where(Booking.agenda_day_id == row.id)
    seated = [
        (booking, status, time_of_place(row.starts, row.minutes, booking.place or 0))
        for booking, status in work.session.exec(query.order_by(col(Referral.priority), col(Booking.place))).all()
    ]
    # Everybody stands up first, so that no two have one place meanwhile.
    for booking, _, _ in seated:
        booking.agenda_day_id = booking.place = None
    work.session.flush()
    displaced = []
    for booking, status, hour in seated:
        if numbers_at[hour]:
            booking.agenda_day_id, booking.place = row.id, numbers_at[hour].pop(0)
        elif status == Status.CONFIRMED and (row.day, hour) > (work.today, work.local_now.time()):
            displaced.append(booking.referral_id)
    work.session.flush()
    for booking, _, _ in seated:
        # The ledger deletes bookings behind the session's back, and their ids may come again.
        work.session.expunge(booking)
    return displaced


def _restate(work: Work, row: AgendaDay, agenda: Agenda, author: str, changes: Changes, *, revive: bool) -> None:
    if row.cancelled and not revive:
        return
    changes.places += agenda.places
    if row.cancelled or (row.places, row.minutes) != (agenda.places, agenda.minutes):
        changes.displaced += reseat(work, row, agenda.places, agenda.minutes)
        row.places, row.minutes, row.cancelled = agenda.places, agenda.minutes, False
        row.declared_by, row.declared_at = author, work.now
        changes.changed += 1


def _offer(work: Work, service: Service, *, resume: bool) -> bool:
    """An agenda declares its own offer. Returns whether that is a new one."""
    destination, care = service
    if not isinstance(care, Care):
        return False
    stored = work.session.get(Offer, (*care, *destination))
    if stored is None and (decision := decision_on(work, destination, care)) and decision.removed:
        raise BadAgenda(Phrase("An admin removed this offer. It must be restored before it can have an agenda."))
    offer = stored or Offer(procedure=care.code, cbo=care.cbo, **destination._asdict(), pool=str(care))
    offer.declared = True
    if resume:
        offer.suspended_at, offer.suspended_by = None, ""
    work.session.add(offer)
    return stored is None


def _add(
    work: Work, service: Service, days: dict[tuple[date, time, str], Agenda], author: str, changes: Changes
) -> None:
    destination, subject = service
    pool = find_pool(work, destination, pool_of(work, service))
    pool.has_agenda = True
    work.session.add(pool)
    shared = {
        **destination._asdict(),
        "pool": pool.name,
        "care": str(subject) if isinstance(subject, Care) else "",
        "cancelled": False,
        "declared_by": author,
        "declared_at": work.now,
    }
    rows = [
        {**shared, "day": day, "starts": starts, "source": source, "places": agenda.places, "minutes": agenda.minutes}
        for (day, starts, source), agenda in days.items()
    ]
    work.session.connection().execute(insert(AgendaDay), rows)
    changes.added += len(rows)
    changes.places += sum(agenda.places for agenda in days.values())


def _seat_those_expected(work: Work, service: Service) -> None:
    """Whoever was given one of these days before the agenda came takes a place on it, so that no hour overflows."""
    destination, name = service.destination, pool_of(work, service)
    unseated = (
        select(Referral)
        .join(Booking)
        .where(
            Booking.ibge == destination.ibge,
            Booking.cnes == destination.cnes,
            Booking.pool == name,
            col(Booking.agenda_day_id).is_(None),
            col(Booking.day) == Referral.visit_day,
            Booking.day >= work.today,
            Referral.status == Status.CONFIRMED,
        )
    )
    for case in work.session.exec(unseated.order_by(col(Referral.visit_time).nulls_last(), col(Referral.id))).all():
        if case.visit_day and case.id not in work.pending.lost_slots:
            visit = Visit(case.visit_day, case.visit_time, case.visit_part)
            book(work, case.id, find_pool(work, destination, name), booked_days(work, case.id), visit)
