"""Lists: reading the cases of one message, and answering, dating or recording attendance for many in one go."""

import secrets
from collections import Counter
from collections.abc import Collection, Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from types import MappingProxyType

from sqlmodel import col, select

from engine.errors import Phrase
from engine.network.options import Destination
from engine.referrals.access import Staff
from engine.referrals.actors import Actor, AtDestination, Origin, Regulation
from engine.referrals.faults import AlreadyAnswered, NotAllowed, NotFound, RuleError
from engine.referrals.terms import BatchKind, BatchSide, Reason, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.paging import PAGE_SIZE, Page, page_of_query
from engine.runtime.use_case import use_case
from engine.services.capacity import declaring
from engine.services.cases import answering, booking, gathering, visits
from engine.services.cases.lookup import IN_LINE, attempt_by_id, attempts_of, load_cases
from engine.services.cases.views import AttemptView, CaseView, view_case, view_of_rows, view_visit
from engine.services.cases.visibility import at_own_destinations, overseen
from engine.store.tables.queue import Batch, BatchCase
from engine.store.tables.referrals import Attempt, Referral

# One "no slots" may be about that patient. So many in one answer are about the period.
NO_SLOTS_THAT_MEAN_FULL = 2


@dataclass(frozen=True)
class BatchView:
    id: int
    kind: BatchKind
    side: BatchSide
    # The destination or, with no CNES code, the municipality that the message is for.
    place: Destination
    created_at: datetime
    # The member of staff who caused it, and has had a reply already.
    actor_id: int | None
    # Those that the viewer may see, in the line's order, each with the request concerned.
    cases: list[tuple[CaseView, AttemptView | None]]


class RefusedAt(RuleError):
    """One case stopped a whole list, and `fault` says why."""

    def __init__(self, code: str, fault: RuleError) -> None:
        self.code, self.fault = code, fault
        self.message = Phrase("Nothing was changed, because of case {code}.", code=code)
        super().__init__()


def view_batch(work: Work, viewer: Actor, batch_id: int) -> BatchView:
    """Raises `NotFound` alike for a batch that doesn't exist and for one with no case that the viewer may see."""
    if isinstance(read := work.read_ahead.get((batch_id, type(viewer))), BatchView):
        return read
    batch = work.session.get(Batch, batch_id)
    members = select(BatchCase.referral_id, BatchCase.attempt_id).join(Referral).where(BatchCase.batch_id == batch_id)
    attempt_of = dict(work.session.exec(members.order_by(*IN_LINE)).all())
    rows = load_cases(work, attempt_of)
    views = (view_of_rows(work, viewer, rows[case_id], attempts_of(work, rows[case_id])) for case_id in attempt_of)
    cases = [(view, view.attempt(attempt_of[view.id])) for view in views if view]
    cases = [(case, attempt) for case, attempt in cases if case.whole or attempt]
    if batch is None or not cases:
        raise NotFound
    place = Destination(batch.ibge, batch.cnes)
    return BatchView(
        batch.id, BatchKind(batch.kind), BatchSide(batch.side), place, batch.created_at, batch.actor_id, cases
    )


def read_ahead(work: Work, batch_ids: Collection[int]) -> dict[object, object]:
    """Each batch as its addressee sees it, for `Work.read_ahead`."""
    views: dict[object, object] = {}
    for batch_id in batch_ids:
        side, place = addressee(work, batch_id)
        readers: dict[BatchSide, Actor] = {BatchSide.DESTINATION: AtDestination(place), BatchSide.TOWN: Origin()}
        reader = readers.get(side, Regulation())
        views[batch_id, type(reader)] = view_batch(work, reader, batch_id)
    return views


def addressee(work: Work, batch_id: int) -> tuple[BatchSide, Destination]:
    batch = work.session.get_one(Batch, batch_id)
    return BatchSide(batch.side), Destination(batch.ibge, batch.cnes)


def open_lists(work: Work, staff: Staff, page: int = 1, size: int = PAGE_SIZE) -> Page[BatchView]:
    """Those that await the person's destination, or a phone call about patients whom the person oversees."""
    concerned = at_own_destinations(staff, Attempt.ibge, Attempt.cnes) | (col(Attempt.by_phone) & overseen(work, staff))
    query = select(Attempt.list_id).join(Referral, col(Referral.id) == Attempt.referral_id)
    query = query.where(col(Attempt.outcome).is_(None), col(Attempt.list_id).is_not(None), concerned).distinct()
    return page_of_query(work, query.order_by(col(Attempt.list_id)), page, size).map(partial(view_batch, work, staff))


def lists_with(work: Work, case_id: int) -> list[int]:
    """The lists in which a case was put to a destination, the newest first."""
    query = select(Attempt.list_id).filter_by(referral_id=case_id).order_by(col(Attempt.id).desc())
    return [list_id for list_id in work.session.exec(query) if list_id]


@use_case
def answer_list(
    work: Work,
    staff: Staff,
    batch_id: int,
    refused: Mapping[int, Reason | None] = MappingProxyType({}),
    dates: Mapping[int, Visit] = MappingProxyType({}),
    instructions: str = "",
    *,
    phoned: str | None = None,
    only: Container[int] | None = None,
) -> int:
    """Accepts every request of the list that is still open, but for those refused. Tells how many it answered.

    `refused`, `dates` and `only`, which leaves the others open, are by the request's id. A clerk who phoned answers for
    their own municipality's patients.
    """
    batch = view_batch(work, staff, batch_id)
    requests = [(case, request) for case, request in batch.cases if request and request.outcome is None]
    if only is not None:
        requests = [(case, request) for case, request in requests if request.id in only]
    if phoned is not None:
        requests = [(case, request) for case, request in requests if staff.steers(case)] or requests
    if not requests:
        raise AlreadyAnswered
    for case, request in requests:
        with _naming(case):
            if request.id in refused:
                answering.refuse(work, staff, request, refused[request.id], phoned=phoned)
            else:
                answering.confirm(work, staff, request, dates.get(request.id), instructions, phoned=phoned)
    _stop_asking_where_full(work, staff, [one for _, one in requests if refused.get(one.id) is Reason.NO_SLOTS])
    _tell_once(work, staff, BatchKind.ANSWERED, {case.id: request.id for case, request in requests})
    return len(requests)


@use_case
def schedule_many(work: Work, staff: Staff, dates: Mapping[int, Visit]) -> None:
    """By the case's id."""
    changed: dict[int, int | None] = {}
    for case_id, visit in dates.items():
        case = view_case(work, staff, case_id)
        if visit != case.visit or case.status == Status.NO_SHOW:
            with _naming(case):
                visits.schedule(work, staff, case, visit)
            changed[case_id] = case.confirmed_attempt_id
    _tell_once(work, staff, BatchKind.SCHEDULED, changed)


@use_case
def record_attendance_of_many(work: Work, staff: Staff, came: Mapping[int, bool], day: date | None = None) -> None:
    """By the case's id. What is recorded already is left as it is. For a treatment, it is that day's session."""
    changed: dict[int, int | None] = {}
    for case_id, attended in came.items():
        case = view_visit(work, staff, case_id, day)
        if case.status != (Status.ATTENDED if attended else Status.NO_SHOW):
            with _naming(case):
                visits.record_attendance(work, staff, case, came=attended)
            # A town hears of a session only if it was missed, and not three times a week.
            if not case.pattern:
                changed[case_id] = case.confirmed_attempt_id
    _tell_once(work, staff, BatchKind.ATTENDANCE, changed)


def _stop_asking_where_full(work: Work, staff: Staff, lacked_room: list[AttemptView]) -> None:
    """Otherwise the same slots would be asked for again at once, for those behind, all the way down the line."""
    rows = (attempt_by_id(work, request.id) for request in lacked_room)
    periods = Counter((row.destination, row.pool, booking.day_for(work, row, None)) for row in rows)
    for (destination, pool, day), count in periods.items():
        if count >= NO_SLOTS_THAT_MEAN_FULL:
            declaring.note_no_room(work, staff, destination, pool, day)


@contextmanager
def _naming(case: CaseView) -> Iterator[None]:
    try:
        yield
    except NotAllowed:
        raise
    except RuleError as fault:
        raise RefusedAt(case.code, fault) from fault


def _tell_once(work: Work, staff: Staff, kind: BatchKind, attempt_of: dict[int, int | None]) -> None:
    """A case that the answer sent on to another destination is told of by itself, since that one must be asked."""
    sent_on = {
        event.referral_id for event in work.events if event.attempt_id not in (None, attempt_of.get(event.referral_id))
    }
    listed = {case_id: attempt for case_id, attempt in attempt_of.items() if case_id not in sent_on}
    if len(listed) > 1:
        step = f"{kind} {secrets.token_hex(8)}"
        gathering.gather(work, step, kind, listed, (BatchSide.DESTINATION, BatchSide.TOWN), staff)
        gathering.finish(work, step)
