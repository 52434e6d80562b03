"""Lists of what awaits a person, each with its total, a page at a time, as that person may see them."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, Subquery, bindparam
from sqlmodel import col, select

from engine.network.catalogue import Care
from engine.network.text import fold
from engine.referrals.access import Staff
from engine.referrals.actors import CLOCK, Actor, AtDestination
from engine.referrals.privacy import MASK
from engine.referrals.terms import OPEN, UNPLACED, Outcome, Role, SkipReason, Status
from engine.runtime.deployment import Work
from engine.runtime.paging import PAGE_SIZE, Page, page_of, page_of_query
from engine.services.capacity.dated import booked_at, visits_between
from engine.services.cases.lookup import HAS_PROTOCOL, IN_LINE, all_cases
from engine.services.cases.views import (
    AttemptView,
    CaseView,
    view_attempt,
    view_by_code,
    view_case,
    view_of_rows,
    view_visit,
)
from engine.services.cases.visibility import (
    NO_CASE,
    any_of,
    at_own_destinations,
    booked_with,
    overseen,
    regulated,
    requested,
)
from engine.store.prepared import Prepared
from engine.store.tables.referrals import Attempt, Referral

WAS_SENT = (col(Attempt.outcome) != Outcome.FULL) & (col(Attempt.reason) != SkipReason.CLOSED)
_LABELS_SEARCHED = 20_000
_MOST_LATELY_CLOSED = 20
_LATEST_CARES = Prepared(
    select(Referral.procedure, Referral.cbo)
    .where(Referral.owner_id == bindparam("person"))
    .order_by(col(Referral.id).desc())
    .limit(30)
)


class Request(NamedTuple):
    case: CaseView
    attempt: AttemptView


def cases_in(work: Work, viewer: Actor, ids: "Select[*tuple[Any, ...]]", page: int, size: int) -> Page[CaseView]:
    return page_of_query(work, ids, page, size).map(lambda case_id: view_case(work, viewer, case_id))


def requests_in(work: Work, viewer: Actor, ids: "Select[*tuple[Any, ...]]", page: int, size: int) -> Page[Request]:
    return page_of_query(work, ids, page, size).map(lambda one: Request(*view_attempt(work, viewer, one)))


def open_cases(work: Work, staff: Staff, page: int = 1, size: int = PAGE_SIZE) -> Page[CaseView]:
    """Newest first: those that the person oversees, and those booked at their destination."""
    # Each part names its statuses, so that each can use its own index.
    parts = ((overseen(work, staff), OPEN), (booked_with(staff), (Status.CONFIRMED,)))
    seen = (whose & col(Referral.status).in_(statuses) for whose, statuses in parts if whose is not NO_CASE)
    query = select(Referral.id).where(any_of(*seen))
    return cases_in(work, staff, query.order_by(col(Referral.id).desc()), page, size)


def newest_case(work: Work, staff: Staff, since: datetime, *, but_for: str = "") -> CaseView | None:
    """The last that the person opened after that moment, in whatever status. `but_for` is a procedure to leave out."""
    query = select(Referral.id).where(Referral.owner_id == staff.id, Referral.opened_at > since)
    query = query.where(Referral.procedure != but_for)
    case_id = work.session.exec(query.order_by(col(Referral.id).desc())).first()
    return view_case(work, staff, case_id) if case_id else None


def find_cases(work: Work, staff: Staff, text: str, page: int = 1, size: int = PAGE_SIZE) -> Page[CaseView]:
    """By code, by protocol, or by label. Where some labels are exactly the text, only those are found."""
    if case := view_by_code(work, staff, text.lstrip("#")):
        return page_of([case], 1, size)
    exact, partial = ids_named(work, staff, text)
    return page_of(exact or partial, page, size).map(lambda case_id: view_case(work, staff, case_id))


def ids_named(work: Work, staff: Staff, text: str) -> tuple[list[int], list[int]]:
    """The cases whose protocol or label is the text, and those whose label only holds it. Newest first."""
    text = text.strip()
    if not text or MASK in text:
        return [], []
    newest = col(Referral.id).desc()
    by_protocol = select(Referral.id).where(Referral.protocol == text, HAS_PROTOCOL, overseen(work, staff))
    exact, partial, wanted = list(work.session.exec(by_protocol.order_by(newest))), [], _letters(text)
    labels = select(Referral.id, Referral.label).where(requested(staff), Referral.label != "")
    for case_id, label in work.session.exec(labels.order_by(newest).limit(_LABELS_SEARCHED)):
        if wanted == _letters(label) and case_id not in exact:
            exact.append(case_id)
        elif (fold(text) or text) in (fold(label) or label):
            partial.append(case_id)
    return exact, [case_id for case_id in partial if case_id not in exact]


def open_requests(work: Work, staff: Staff, page: int = 1, size: int = PAGE_SIZE) -> Page[Request]:
    """Those that await an answer from the person's destination, in the line's order."""
    if not staff.has(Role.PROVIDER):
        return Page([], 1, 0, size)
    query = select(Attempt.id).join(Referral, col(Referral.id) == Attempt.referral_id)
    query = query.where(col(Attempt.outcome).is_(None), at_own_destinations(staff, Attempt.ibge, Attempt.cnes))
    return requests_in(work, staff, query.order_by(*IN_LINE), page, size)


def lately_closed_requests(work: Work, staff: Staff, within: timedelta) -> list[Request]:
    """The last few at the person's destination, newest first."""
    query = select(Attempt.id).where(
        col(Attempt.closed_at) >= work.now - within, at_own_destinations(staff, Attempt.ibge, Attempt.cnes), WAS_SENT
    )
    query = query.order_by(col(Attempt.closed_at).desc(), col(Attempt.id).desc()).limit(_MOST_LATELY_CLOSED)
    return [Request(*view_attempt(work, staff, one)) for one in work.session.exec(query).all()]


def awaiting_origin(work: Work, staff: Staff, page: int = 1, size: int = PAGE_SIZE) -> Page[CaseView]:
    """The municipality's cases that need a phone call or a choice."""
    to_phone = select(Attempt.id).where(
        Attempt.referral_id == Referral.id, col(Attempt.outcome).is_(None), Attempt.by_phone
    )
    query = select(Referral.id).where(
        requested(staff),
        col(Referral.status).in_((Status.SEARCHING, Status.EXHAUSTED)),
        (col(Referral.status) == Status.EXHAUSTED) | to_phone.exists(),
    )
    return cases_in(work, staff, query.order_by(*IN_LINE), page, size)


def awaiting_regulator(work: Work, staff: Staff, page: int = 1, size: int = PAGE_SIZE) -> Page[CaseView]:
    query = select(Referral.id).where(
        col(Referral.status).in_(UNPLACED),
        (col(Referral.status) == Status.ESCALATED) | col(Referral.overdue),
        regulated(work, staff),
    )
    return cases_in(work, staff, query.order_by(*IN_LINE), page, size)


def awaiting_attendance(
    work: Work, viewer: Staff | AtDestination, page: int = 1, size: int = PAGE_SIZE
) -> Page[CaseView]:
    """Visits and sessions of earlier days of which nobody has said whether the patient came, oldest first."""
    past = unrecorded_visits(work, viewer)
    return visits_in(work, viewer, past, (past.c.day, past.c.at), page, size)


def unrecorded_visits(work: Work, viewer: Staff | AtDestination) -> Subquery:
    return visits_between(date.min, work.today - timedelta(days=1), _at_either_end(viewer), unrecorded=True)


def visits_in(
    work: Work, viewer: Actor, visits: Subquery, order: Iterable[ColumnElement[Any]], page: int, size: int
) -> Page[CaseView]:
    """`visits` comes from `visits_between`. A treatment is seen as each of its sessions."""
    query = select(visits.c.id, visits.c.day).order_by(*order, visits.c.id)
    return page_of_query(work, query, page, size).map(lambda row: view_visit(work, viewer, *row))


def every_case(work: Work, status: Status | None = None) -> Iterator[CaseView]:
    """Oldest first, streamed. For the command line, which sees every case and no label."""
    return filter(None, (view_of_rows(work, CLOCK, case, attempts) for case, attempts in all_cases(work, status)))


def recent_cares(work: Work, staff: Staff, limit: int) -> list[Care]:
    """The procedures that the person used lately, the latest first."""
    return list(dict.fromkeys(Care(*row) for row in work.run(_LATEST_CARES, person=staff.id)))[:limit]


def _at_either_end(viewer: Staff | AtDestination) -> ColumnElement[bool]:
    if isinstance(viewer, Staff):
        return any_of(requested(viewer), booked_with(viewer))
    return booked_at(viewer.destination)


def _letters(label: str) -> str:
    """So that "M.S." is the same label as "ms"."""
    return fold(label).replace(" ", "") or label
