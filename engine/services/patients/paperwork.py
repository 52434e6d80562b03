"""A case's request and files: who reads them, returning them for something missing, and the regulator's triage."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from sqlmodel import col, delete, or_, select, text

from engine.network.scope import WHOLE_NETWORK
from engine.referrals.access import Staff, allow
from engine.referrals.faults import BadNumber, Conflict, NotFound
from engine.referrals.terms import OPEN, UNPLACED, Happened, Pause, Priority, Role, Status
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, page_of_query
from engine.runtime.use_case import use_case
from engine.services.cases import pausing, regulating
from engine.services.cases.guards import check_reason
from engine.services.cases.lookup import history_of
from engine.services.cases.views import CaseView, view_case
from engine.services.patients import records
from engine.services.patients.audit import Access, audit
from engine.services.patients.links import may_read
from engine.services.patients.request import Request, seal_request, unseal_request
from engine.sources.attachments import Attachment
from engine.store.tables.patients import ON_HOLD, CaseRequest, RequestFile
from engine.store.tables.referrals import Referral

SEALED = "request-file"
MOST_FILES = 10


class FileEntry(NamedTuple):
    id: int
    kind: str
    size: int
    added_at: datetime


@dataclass(frozen=True, repr=False)
class Papers:
    request: Request
    files: list[FileEntry]


def may_see(staff: Staff, case: CaseView) -> bool:
    """The origin and its regulators; a destination while it is being asked, or its confirmation stands."""
    return staff.steers(case) or _is_asked(staff, case) or may_read(staff, case)


def may_change(staff: Staff, case: CaseView) -> bool:
    return staff.requests(case) and case.status in OPEN


def may_return(staff: Staff, case: CaseView) -> bool:
    waits = case.status in UNPLACED and case.paused_for != Pause.PAPERWORK
    return waits and (staff.regulates(case) or _is_asked(staff, case))


def has_papers(work: Work, case_id: int) -> bool:
    return work.session.get(CaseRequest, case_id) is not None


def read_papers(work: Work, staff: Staff, case: CaseView) -> Papers:
    """Whoever may not know the patient's name doesn't find it in the justification either."""
    allow(may_see(staff, case))
    row = work.session.get(CaseRequest, case.id)
    if row is None:
        return Papers(Request(), [])
    request = unseal_request(work.keys, row.sealed)
    if not may_read(staff, case) and (record := records.record_of_case(work, case.id)):
        request = replace(request, justification=record.patient.struck_from(request.justification))
    audit(work, Access.REQUEST_READ, staff, case_id=case.id)
    return Papers(request, _files(work, case))


def read_file(work: Work, staff: Staff, case: CaseView, file_id: int) -> Attachment:
    allow(may_see(staff, case))
    row = work.session.get(RequestFile, file_id)
    if row is None or row.referral_id != case.id:
        raise NotFound
    audit(work, Access.FILE_READ, staff, case_id=case.id)
    return Attachment(row.kind, work.keys.decrypt_bytes(SEALED, row.sealed))


def save(work: Work, staff: Staff, case: CaseView, request: Request, files: Sequence[Attachment] = ()) -> None:
    """Replaces the request's text, and adds the files."""
    _check_changeable(staff, case)
    if len(_files(work, case)) + len(files) > MOST_FILES:
        raise BadNumber(MOST_FILES)
    work.session.merge(CaseRequest(referral_id=case.id, sealed=seal_request(work.keys, request)))
    for file in files:
        sealed, size = work.keys.encrypt_bytes(SEALED, file.content), len(file.content)
        work.session.add(RequestFile(referral_id=case.id, kind=file.kind, size=size, added_at=work.now, sealed=sealed))
    audit(work, Access.REQUEST_ENTERED, staff, case_id=case.id)


def remove_file(work: Work, staff: Staff, case: CaseView, file_id: int) -> None:
    _check_changeable(staff, case)
    if work.session.exec(delete(RequestFile).filter_by(id=file_id, referral_id=case.id)).rowcount:
        audit(work, Access.REQUEST_ENTERED, staff, case_id=case.id)


@use_case
def return_request(work: Work, staff: Staff, case: CaseView, missing: str) -> None:
    """The case keeps its place in the line, and takes no slot until its origin sends it again."""
    allow(staff.regulates(case) or any(staff.answers_for(attempt.destination) for attempt in case.attempts))
    if not may_return(staff, case):
        raise Conflict
    check_reason(missing)
    pausing.pause(work, staff, case, Pause.PAPERWORK, note=missing)


def what_is_missing(work: Work, case: CaseView) -> str:
    if case.paused_for != Pause.PAPERWORK:
        return ""
    return next((event.note for event in reversed(history_of(work, case)) if event.kind == Happened.PAUSED), "")


@use_case
def send_again(work: Work, staff: Staff, case: CaseView) -> None:
    """A case that was returned before its triage goes back to the regulator, and not to a slot."""
    allow(staff.requests(case))
    if case.paused_for != Pause.PAPERWORK or case.status not in UNPLACED:
        raise Conflict
    if _still_needs_triage(work, case):
        pausing.pause(work, staff, case, Pause.TRIAGE)
    else:
        pausing.resume(work, staff, case)


@use_case
def triage(work: Work, staff: Staff, case: CaseView, priority: Priority, reason: str) -> None:
    """Only a change of priority needs a reason. The case's date still counts from the request."""
    allow(staff.regulates(case))
    if case.paused_for != Pause.TRIAGE or case.status not in UNPLACED:
        raise Conflict
    if priority != case.priority:
        # That ends the triage too.
        regulating.reprioritize(work, staff, case, priority, reason)
    else:
        pausing.resume(work, staff, case)


def on_hold(work: Work, staff: Staff, why: Pause, number: int = 1) -> Page[CaseView]:
    """A regulator's cases that await triage, or a clerk's that were returned. In the line's order."""
    # As expressions, the status and the towns can't draw the planner away from the few cases on hold.
    status, origin, office = col(Referral.status).concat(""), col(Referral.origin) + 0, col(Referral.office) + 0
    query = select(Referral.id).where(text(ON_HOLD), Referral.paused_for == why, status.in_(UNPLACED))
    if why is Pause.PAPERWORK:
        query = query.where(or_(origin.in_(staff.offices), office.in_(staff.offices)))
    elif WHOLE_NETWORK not in (areas := staff.scopes(Role.REGULATOR)):
        query = query.where(origin.in_({town for area in areas for town in work.network.towns_in(area)}))
    query = query.order_by(col(Referral.priority) + 0, col(Referral.line_day), col(Referral.id))
    return page_of_query(work, query, number).map(lambda case_id: view_case(work, staff, case_id))


def _still_needs_triage(work: Work, case: CaseView) -> bool:
    for event in reversed(history_of(work, case)):
        if event.kind in (Happened.RESUMED, Happened.ASSIGNED):
            return False
        if event.kind == Happened.PAUSED and event.detail == Pause.TRIAGE:
            return True
    return False


def _is_asked(staff: Staff, case: CaseView) -> bool:
    return case.status == Status.SEARCHING and case.asking is not None and staff.answers_for(case.asking.destination)


def _check_changeable(staff: Staff, case: CaseView) -> None:
    allow(staff.requests(case))
    if not may_change(staff, case):
        raise Conflict


def _files(work: Work, case: CaseView) -> list[FileEntry]:
    query = select(RequestFile.id, RequestFile.kind, RequestFile.size, RequestFile.added_at)
    rows = work.session.exec(query.filter_by(referral_id=case.id).order_by(col(RequestFile.id)))
    return [FileEntry(*row) for row in rows]
