"""Finding the lists that a person has a part in, and the patients of one day."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement
from sqlmodel import col, func, select

from engine.network.options import Destination
from engine.referrals.access import Staff
from engine.referrals.terms import BatchKind, BatchSide
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, page_of_query
from engine.services.capacity.dated import visits_between
from engine.services.cases.views import CaseView
from engine.services.cases.visibility import at_own_destinations, booked_with, overseen, regulated, requested
from engine.services.cases.worklists import visits_in
from engine.store.tables.queue import Batch, BatchCase, Line
from engine.store.tables.referrals import Attempt, Referral

_LISTED_FOR = timedelta(days=90)
_VISITS_A_PAGE = 200


class ListEntry(NamedTuple):
    id: int
    kind: BatchKind
    side: BatchSide
    place: Destination
    created_at: datetime
    # Of the patients whom the person may see.
    size: int
    unanswered: int


def has_had_a_line(work: Work) -> bool:
    return any(work.session.exec(select(key).limit(1)).first() for key in (Line.procedure, Batch.kind))


def recent_lists(work: Work, staff: Staff, page: int) -> Page[ListEntry]:
    """Those that await an answer, then the newest. A reminder repeats its list, and is left out."""
    is_open = col(Attempt.id).is_not(None) & col(Attempt.outcome).is_(None)
    unanswered = func.count().filter(is_open, col(Batch.side) == BatchSide.DESTINATION)
    query = (
        select(Batch, func.count(), unanswered)
        .join(BatchCase, col(BatchCase.batch_id) == Batch.id)
        .join(Referral, col(Referral.id) == BatchCase.referral_id)
        .outerjoin(Attempt, col(Attempt.id) == BatchCase.attempt_id)
        .where(_is_for(work, staff), Batch.kind != BatchKind.REMINDED, Batch.created_at >= work.now - _LISTED_FOR)
        .group_by(col(Batch.id))
        .order_by((unanswered > 0).desc(), col(Batch.id).desc())
    )

    def entry(row: tuple[Batch, int, int]) -> ListEntry:
        batch, size, still_open = row
        place = Destination(batch.ibge, batch.cnes)
        return ListEntry(
            batch.id, BatchKind(batch.kind), BatchSide(batch.side), place, batch.created_at, size, still_open
        )

    return page_of_query(work, query, page).map(entry)


def visits_on(work: Work, staff: Staff, day: date, page: int) -> Page[CaseView]:
    """At the person's destinations, or of their municipality's patients, by destination and hour."""
    visits = visits_between(day, day, booked_with(staff) | requested(staff))
    return visits_in(work, staff, visits, (visits.c.ibge, visits.c.cnes, visits.c.at), page, _VISITS_A_PAGE)


def _is_for(work: Work, staff: Staff) -> ColumnElement[bool]:
    side = col(Batch.side)
    answers_or_phones = at_own_destinations(staff, Batch.ibge, Batch.cnes) | (
        col(Attempt.by_phone) & overseen(work, staff)
    )
    return (
        ((side == BatchSide.DESTINATION) & answers_or_phones)
        | ((side == BatchSide.TOWN) & overseen(work, staff))
        | ((side == BatchSide.REGULATOR) & regulated(work, staff))
    )
