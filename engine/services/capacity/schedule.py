"""A destination's agendas and days, as its staff read them."""

from datetime import date, time
from typing import NamedTuple

from sqlalchemy import func, select
from sqlmodel import col

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.access import Staff, allow
from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.runtime.paging import matcher
from engine.services.capacity.board import pool_title
from engine.services.capacity.dated import booked_at, visits_between
from engine.services.capacity.rights import declares_for
from engine.services.network.aliases import alias_key, aliases
from engine.store.tables.capacity import AgendaDay, Booking
from engine.store.tables.network import Offer
from engine.store.tables.referrals import Referral

_CANDIDATES = 12


class Listed(NamedTuple):
    """One agenda on one day."""

    id: int
    day: date
    starts: time
    title: str
    places: int
    minutes: int
    taken: int


class Expected(NamedTuple):
    code: str
    at: time | None
    origin: int
    care: Care
    procedure_name: str
    status: Status
    is_session: bool

    @property
    def awaits_the_visit(self) -> bool:
        return self.status is Status.CONFIRMED


def agenda_days(work: Work, staff: Staff, destination: Destination, first: date, last: date) -> list[Listed]:
    allow(declares_for(staff, destination))
    taken = select(func.count()).where(col(Booking.agenda_day_id) == AgendaDay.id).scalar_subquery()
    query = (
        select(AgendaDay, taken.label("taken"))
        .filter_by(**destination._asdict(), cancelled=False)
        .where(col(AgendaDay.day).between(first, last))
        .order_by(col(AgendaDay.day), col(AgendaDay.starts), col(AgendaDay.id))
    )
    return [
        Listed(row.id, row.day, row.starts, pool_title(work, row.care or row.pool), row.places, row.minutes, row.taken)
        for row in work.session.connection().execute(query)
    ]


def expected_on(work: Work, staff: Staff, destination: Destination, day: date) -> list[Expected]:
    """By hour, with or without an agenda. A regulator who stands in sees only the patients of her own towns."""
    allow(declares_for(staff, destination))
    visits = visits_between(day, day, booked_at(destination))
    shown = (col(getattr(Referral, name)) for name in ("origin", "procedure", "cbo", "procedure_name", "pattern"))
    query = (
        select(col(Referral.code), visits.c.at, visits.c.status, *shown)
        .where(col(Referral.id) == visits.c.id)
        .order_by(visits.c.at.nulls_last(), visits.c.id)
    )
    return [
        Expected(code, at, origin, Care(procedure, cbo), name, Status(status), bool(pattern))
        for code, at, status, origin, procedure, cbo, name, pattern in work.session.connection().execute(query)
        if staff.answers_for(destination) or staff.regulates_town(origin)
    ]


def subjects_named(work: Work, destination: Destination, text: str) -> list[Care | str]:
    """What an agenda with this name may be for, best first. What the destination offers already leads."""
    query = select(col(Offer.procedure), col(Offer.cbo), col(Offer.pool)).filter_by(**destination._asdict())
    pools = {Care(code, cbo): pool for code, cbo, pool in work.session.connection().execute(query)}
    shared = sorted({pool for care, pool in pools.items() if pool != str(care)})
    if not alias_key(text):
        return [*(shared or pools)] if len(set(pools.values())) == 1 else []
    if (alias := aliases(work).get(alias_key(text))) and alias.care:
        return [alias.care]
    matches, named = work.search().find(text, limit=_CANDIDATES, offered=pools), matcher(text)
    if matches and matches[0].exact and matches[0].care in pools:
        return [matches[0].care]
    # "Endoscopia" is the one that this hospital does, even where the catalogue has a likelier one.
    found = sorted(matches, key=lambda match: match.care not in pools and not match.exact)
    return [*(pool for pool in shared if named(pool)), *(match.care for match in found)]
