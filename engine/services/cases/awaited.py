"""The answers that are awaited from a person: enough of each to tell which one a message may be about."""

from datetime import date, datetime
from typing import NamedTuple

from sqlmodel import col, select

from engine.network.options import Destination
from engine.referrals.access import Staff
from engine.referrals.actors import AtDestination
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, page_of
from engine.services.capacity.calendar import working_hours
from engine.services.cases.lookup import IN_LINE
from engine.services.cases.session_lookup import unrecorded_sessions
from engine.services.cases.views import CaseView, view_visit
from engine.services.cases.visibility import at_own_destinations, requested
from engine.services.cases.worklists import awaiting_attendance, cases_in, unrecorded_visits
from engine.services.people.audience import at_destination
from engine.store.tables.referrals import Attempt, Referral

# A destination has this many working days to record attendance before the origin is asked.
_WORKING_DAYS_FOR_THE_DESTINATION = 2
_IS_OPEN = (col(Referral.id) == Attempt.referral_id) & col(Attempt.outcome).is_(None)


class OpenRequest(NamedTuple):
    id: int
    referral_id: int
    opened_at: datetime


def requests_to(work: Work, staff: Staff) -> list[OpenRequest]:
    """Every one that awaits an answer from the person's destinations, in the line's order."""
    if not staff.has(Role.PROVIDER):
        return []
    query = select(Attempt.id, Attempt.referral_id, Attempt.opened_at).join(Referral, _IS_OPEN)
    query = query.where(at_own_destinations(staff, Attempt.ibge, Attempt.cnes)).order_by(*IN_LINE)
    return [OpenRequest(*row) for row in work.session.exec(query)]


def calls_to_make(work: Work, staff: Staff, page: int, size: int) -> Page[CaseView]:
    query = select(Referral.id).join(Attempt, _IS_OPEN).where(requested(staff), Attempt.by_phone)
    return cases_in(work, staff, query.order_by(*IN_LINE), page, size)


def is_left_to_the_origin(work: Work, destination: Destination, day: date) -> bool:
    """Whether a past visit's destination has nobody to ask about attendance, or was asked and has not said."""
    overdue_at = working_hours(work).morning(day, 1 + _WORKING_DAYS_FOR_THE_DESTINATION)
    return overdue_at <= work.now or not at_destination(work, destination)


def visits_to_ask_about(work: Work, viewer: Staff | AtDestination, size: int) -> Page[CaseView]:
    """The first page of the day's list: every past visit at a destination, and those that are left to an origin."""
    if isinstance(viewer, AtDestination):
        return awaiting_attendance(work, viewer, 1, size)
    past = unrecorded_visits(work, viewer)
    visits = [
        (row.id, row.day)
        for row in work.session.execute(past.select().order_by(past.c.day, past.c.at, past.c.id)).all()
        if viewer.answers_for(place := Destination(row.ibge, row.cnes)) or is_left_to_the_origin(work, place, row.day)
    ]
    return page_of(visits, 1, size).map(lambda visit: view_visit(work, viewer, *visit))


def unrecorded_days(work: Work, case: CaseView) -> list[date]:
    """The past visit of a confirmed case or, in a treatment, its past sessions with no attendance recorded."""
    if case.pattern:
        return [session.day for session in unrecorded_sessions(work, case)]
    return [case.visit_day] if case.visit_day and case.visit_day < work.today else []
