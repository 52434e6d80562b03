"""What staff see of the registry, and how a clerk completes a case that is held back."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, true
from sqlmodel import col, func, or_, select, update

from engine.referrals.access import Staff, allow
from engine.referrals.faults import Conflict
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, page_of_query
from engine.services.cases.lookup import Ref, case_by_id
from engine.services.cases.views import CaseView, view_case
from engine.services.export.rira import chains
from engine.services.export.rira.chains import ChainState
from engine.services.export.rira.document import Document, Field
from engine.services.patients.audit import Access, audit
from engine.services.patients.patient import Patient
from engine.services.patients.request import Request, seal_request, unseal_request
from engine.services.patients.vault import enter_identity
from engine.services.people import rights
from engine.store.tables.patients import CaseRequest
from engine.store.tables.referrals import Referral
from engine.store.tables.registry import Chain, Supplement


class Entry(NamedTuple):
    case: CaseView
    state: ChainState
    since: datetime
    missing: list[Field]
    # The registry's code.
    refusal: str


@dataclass(frozen=True, repr=False)
class Completion:
    """What is left empty stays as it is."""

    patient: Patient | None = None
    cid: str = ""
    requester_cnes: str = ""
    cbo: str = ""
    destination_cnes: str = ""
    visit_day: date | None = None


def counts(work: Work, staff: Staff | None) -> dict[ChainState, int]:
    """Of the cases that this person follows or, for the command line, of all."""
    query = select(Chain.state, func.count()).group_by(Chain.state)
    found = dict(work.session.exec(query.join(Referral).where(_followed_by(staff)) if staff else query).all())
    return {state: found.get(state, 0) for state in ChainState}


def entries(work: Work, staff: Staff, state: ChainState, number: int) -> Page[Entry]:
    query: Any = select(Chain).join(Referral).where(Chain.state == state, _followed_by(staff))
    query = query.order_by(col(Chain.since).desc(), col(Chain.referral_id))
    return page_of_query(work, query, number).map(lambda chain: _entry(work, staff, chain))


def entry_of(work: Work, staff: Staff, case: Ref) -> Entry:
    """As of now, and so in a write."""
    allow(staff.requests(case_by_id(work, case.id)))
    chains.review(work, [case.id])
    return _entry(work, staff, work.session.get_one(Chain, case.id))


def complete(work: Work, staff: Staff, case: Ref, typed: Completion) -> None:
    """A case that has ended can be completed too, since its documents are still owed."""
    row = case_by_id(work, case.id)
    allow(staff.requests(row))
    document = chains.review(work, [row.id]).get(row.id)
    if document is None:
        raise Conflict
    if typed.patient and not document.patient:
        enter_identity(work, staff, row, typed.patient, ended_too=True)
    if typed.cid or typed.requester_cnes:
        _complete_request(work, staff, row.id, typed)
    if typed.cbo or typed.destination_cnes or typed.visit_day:
        _supplement(work, document, typed)
    chains.review(work, [row.id])


def send_refused_again(work: Work, staff: Staff) -> None:
    """For when the cause lay outside the cases, such as a facility missing from the credential."""
    cases = select(Referral.id).where(_followed_by(staff))
    refused = update(Chain).where(col(Chain.state) == ChainState.REFUSED, col(Chain.referral_id).in_(cases))
    work.session.exec(refused.values(state=ChainState.OWED, since=work.now, detail="", refused_hash=""))


def _followed_by(staff: Staff) -> ColumnElement[bool]:
    allow(rights.follows_cases(staff))
    if (towns := rights.managed_towns(staff)) is None:
        return true()
    return or_(col(Referral.origin).in_({*towns, *staff.offices}), col(Referral.office).in_(staff.offices))


def _entry(work: Work, staff: Staff, chain: Chain) -> Entry:
    state = ChainState(chain.state)
    missing = chains.missing_fields(chain.detail) if state is ChainState.HELD else []
    refusal = chain.detail if state is ChainState.REFUSED else ""
    return Entry(view_case(work, staff, chain.referral_id), state, chain.since, missing, refusal)


def _complete_request(work: Work, staff: Staff, case_id: int, typed: Completion) -> None:
    stored = work.session.get(CaseRequest, case_id)
    known = unseal_request(work.keys, stored.sealed) if stored else Request()
    request = replace(known, cid=typed.cid or known.cid, requester_cnes=typed.requester_cnes or known.requester_cnes)
    work.session.merge(CaseRequest(referral_id=case_id, sealed=seal_request(work.keys, request)))
    audit(work, Access.REQUEST_ENTERED, staff, case_id=case_id)


def _supplement(work: Work, document: Document, typed: Completion) -> None:
    row = work.session.get(Supplement, document.case_id) or Supplement(referral_id=document.case_id)
    if typed.cbo:
        row.procedure, row.cbo = document.procedure, typed.cbo
    if typed.destination_cnes or typed.visit_day:
        if row.attempt_id != document.attempt_id:
            row.attempt_id, row.destination_cnes, row.visit_day = document.attempt_id, "", None
        row.destination_cnes = typed.destination_cnes or row.destination_cnes
        row.visit_day = typed.visit_day or row.visit_day
    work.session.add(row)
