"""Who travels on a day. Nothing here reads a procedure, so none can reach a driver."""

from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import groupby
from typing import NamedTuple

import sqlalchemy as sa
from sqlmodel import col, select

from engine.network.options import Destination
from engine.referrals.access import Staff
from engine.referrals.faults import NotAllowed
from engine.referrals.terms import Role, Status
from engine.runtime.deployment import Work
from engine.services.capacity.dated import visits_between
from engine.services.cases.visibility import requested
from engine.services.patients.audit import Access, audit
from engine.services.patients.patient import Patient
from engine.services.patients.records import records_of_cases
from engine.store.tables.capacity import Booking
from engine.store.tables.referrals import Referral

# A list may be printed again for a trip's accounts, but old ones are no way to browse patients.
LOOKS_BACK = timedelta(days=31)


class Trip(NamedTuple):
    """All that may pass through a chat."""

    case_id: int
    code: str
    origin: int
    destination: Destination
    at: time | None
    part: str
    # The reader is a clerk of the case, and not only its transport.
    is_own: bool


@dataclass(frozen=True, repr=False)
class Passenger:
    trip: Trip
    # None for a case with no record, or an erased one. Its label, if it has one, then stands for the name.
    record_id: int | None
    patient: Patient | None
    label: str


@dataclass(frozen=True, repr=False)
class PassengerList:
    day: date
    by_destination: dict[Destination, list[Passenger]]

    @property
    def passengers(self) -> list[Passenger]:
        return [one for group in self.by_destination.values() for one in group]


class Seats(NamedTuple):
    patients: int
    companions: int
    wheelchairs: int


def seats(passengers: list[Passenger]) -> Seats:
    """A patient with two visits takes one seat."""
    people = {one.record_id or one.trip.code: one.patient for one in passengers}.values()
    known = [patient for patient in people if patient]
    return Seats(len(people), sum(one.companion for one in known), sum(one.wheelchair for one in known))


def towns_served(staff: Staff) -> list[int]:
    return sorted({*staff.offices, *(int(scope.key) for scope in staff.scopes(Role.TRANSPORT))})


def trips_on(work: Work, staff: Staff, day: date) -> list[Trip]:
    """By destination and hour. Somebody who has attended stays on the list, for the way home."""
    if not (towns := towns_served(staff)):
        raise NotAllowed(Role.REQUESTER, Role.TRANSPORT)
    if day < work.today - LOOKS_BACK:
        return []
    visits = visits_between(day, day, col(Referral.origin).in_(towns) | requested(staff))
    query = (
        sa.select(visits, col(Referral.code), col(Referral.origin), col(Referral.visit_part))
        .add_columns(requested(staff).label("own"))
        .join(Referral, col(Referral.id) == visits.c.id)
        .where(visits.c.status != Status.NO_SHOW)
        .order_by(visits.c.ibge, visits.c.cnes, visits.c.at.nulls_last(), visits.c.id)
    )
    return [
        Trip(row.id, row.code, row.origin, Destination(row.ibge, row.cnes), row.at, row.visit_part, bool(row.own))
        for row in work.session.execute(query)
    ]


def passenger_list(work: Work, staff: Staff, day: date, *, printing: bool = False) -> PassengerList:
    """Each patient on it gets a line in the audit."""
    trips = trips_on(work, staff, day)
    ids = [trip.case_id for trip in trips]
    records = records_of_cases(work, ids)
    labels = dict(work.session.exec(select(Referral.id, Referral.label).where(col(Referral.id).in_(ids))).all())
    passengers = []
    for trip in trips:
        if record := records.get(trip.case_id):
            audit(work, Access.PRINTED if printing else Access.LISTED, staff, case_id=trip.case_id, record_id=record.id)
            passengers.append(Passenger(trip, record.id, record.patient, ""))
        else:
            passengers.append(Passenger(trip, None, None, labels[trip.case_id]))
    groups = groupby(passengers, key=lambda one: one.trip.destination)
    return PassengerList(day, {destination: list(group) for destination, group in groups})


def treatments_without_sessions(work: Work, staff: Staff) -> list[str]:
    """The codes of the clerk's cases that hold later periods but have no sessions, and so are on no list."""
    holds_more = select(Booking.id).where(Booking.referral_id == Referral.id, Booking.day > work.today).exists()
    query = select(Referral.code).where(requested(staff), Referral.periods > 1, Referral.pattern == "", holds_more)
    return list(work.session.exec(query.order_by(col(Referral.id))))
