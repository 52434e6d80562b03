"""The answers that are awaited from a person: enough of each to tell which one a message may be about."""

from datetime import datetime
from typing import NamedTuple

from sqlmodel import col, select

from engine.referrals.access import Staff
from engine.referrals.actors import AtDestination
from engine.referrals.terms import Role, Status
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, page_of
from engine.services.capacity.calendar import working_hours
from engine.services.cases.lookup import IN_LINE
from engine.services.cases.views import CaseView, view_case
from engine.services.cases.visibility import at_own_destinations, booked_with, requested
from engine.services.cases.worklists import awaiting_attendance, cases_in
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


def is_left_to_the_origin(work: Work, case: CaseView | Referral) -> bool:
    """Whether a past visit's destination has nobody to ask about attendance, or was asked and has not said."""
    assert case.visit_day and case.destination
    overdue_at = working_hours(work).morning(case.visit_day, 1 + _WORKING_DAYS_FOR_THE_DESTINATION)
    return overdue_at <= work.now or not at_destination(work, case.destination)


def visits_to_ask_about(work: Work, viewer: Staff | AtDestination, size: int) -> Page[CaseView]:
    """The first page of the day's list: every past visit at a destination, and those that are left to an origin."""
    if isinstance(viewer, AtDestination):
        return awaiting_attendance(work, viewer, 1, size)
    query = select(Referral).where(
        Referral.status == Status.CONFIRMED,
        col(Referral.visit_day) < work.today,
        requested(viewer) | booked_with(viewer),
    )
    past = work.session.exec(query.order_by(col(Referral.visit_day), col(Referral.visit_time), col(Referral.id))).all()
    ids = [case.id for case in past if viewer.answers_for(case.destination) or is_left_to_the_origin(work, case)]
    return page_of(ids, 1, size).map(lambda case_id: view_case(work, viewer, case_id))
