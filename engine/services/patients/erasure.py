"""Erasing what could point to a patient. The case stays, as a record of what the network did."""

from datetime import datetime, timedelta

from sqlmodel import col, delete, func, select, text

from engine.referrals.access import Staff, allow
from engine.referrals.terms import OPEN, Happened
from engine.runtime.deployment import Work
from engine.services.cases.lookup import attempts_of, history_of
from engine.services.patients import records
from engine.services.patients.audit import Access, audit
from engine.services.patients.chat_copies import blank_messages_about, strike_from_chats
from engine.services.patients.notices import outdate
from engine.services.patients.records import Record
from engine.services.patients.vault import cases_of
from engine.store.tables.identity import Expiry
from engine.store.tables.messages import DialogState
from engine.store.tables.patients import CaseRequest, PatientRow, RequestFile
from engine.store.tables.referrals import Event, Referral

# Few, since every other writer waits meanwhile.
BATCH = 10
# An abandoned draft holds a label and a procedure, and belongs to no case that could expire.
DRAFTS_KEPT = timedelta(days=7)


def erase(work: Work, by: Staff | None, case: Referral) -> None:
    """On request. An open case carries on. `by` is None on the command line."""
    allow(by is None or by.requests(case))
    # A case that expires needs none of this, since those messages are pruned sooner.
    strike_from_chats(work, case, _private_words(work, case))
    _erase(work, case)
    audit(work, Access.ERASED, by, case_id=case.id)


def erase_record(work: Work, by: Staff | None, record: Record) -> None:
    """On request: the record, and all of its cases' data."""
    allow(by is None or record.town in by.offices)
    for case in cases_of(work, [record]):
        erase(work, by, case)
    records.wipe(work, record.id)
    audit(work, Access.ERASED, by, record_id=record.id)


def erase_expired(work: Work) -> int:
    """Erases a short batch of the cases that ended `retention_days` ago. Call it again until it returns 0."""
    work.session.exec(delete(DialogState).where(col(DialogState.updated_at) <= work.now - DRAFTS_KEPT))
    cutoff = work.now - timedelta(days=work.settings.retention_days)
    cases = _newly_expired(work, cutoff)
    for case in cases:
        work.session.merge(Expiry(referral_id=case.id, ended_at=case.changed_at))
    cases = cases or _noted_after_expiry(work, cutoff)
    for case in cases:
        if _erase(work, case):
            audit(work, Access.EXPIRED, None, case_id=case.id)
    return len(cases) or _erase_idle_records(work, cutoff)


def _erase_idle_records(work: Work, cutoff: datetime) -> int:
    """Those of patients who were registered and never referred."""
    idle = work.session.exec(select(PatientRow.id).where(col(PatientRow.idle_since) <= cutoff).limit(BATCH)).all()
    for record_id in idle:
        records.wipe(work, record_id)
        audit(work, Access.EXPIRED, None, record_id=record_id)
    return len(idle)


def _newly_expired(work: Work, cutoff: datetime) -> list[Referral]:
    done = select(Expiry).where(Expiry.referral_id == Referral.id, Expiry.ended_at == Referral.changed_at)
    query = select(Referral).where(Referral.changed_at <= cutoff, col(Referral.status).not_in(OPEN), ~done.exists())
    # Cases expire in the order in which they ended, so none is left behind the last one erased.
    if reached := work.session.exec(select(func.max(Expiry.ended_at))).one():
        query = query.where(Referral.changed_at >= reached)
    return list(work.session.exec(query.order_by(col(Referral.changed_at)).limit(BATCH)))


def _noted_after_expiry(work: Work, cutoff: datetime) -> list[Referral]:
    """A destination can still send a note about a case that was erased."""
    # Spelled as in the index, which a bound value would not match.
    noted = select(Event.referral_id).where(text("note <> ''"), Event.at <= cutoff)
    query = select(Referral).join(Expiry).where(col(Referral.id).in_(noted), Expiry.ended_at == Referral.changed_at)
    return list(work.session.exec(query.limit(BATCH)))


def _erase(work: Work, case: Referral) -> bool:
    """Tells whether it had a patient or a request."""
    outdate(work, case.id)
    blank_messages_about(work, case, _private_words(work, case))
    for attempt in attempts_of(work, case):
        attempt.note = ""
    for event in history_of(work, case):
        event.note = ""
        if event.kind == Happened.PROTOCOL:
            event.detail = ""
    # The protocol number leads to the patient's record in the official system.
    case.label = case.protocol = ""
    # An open case still walks its list.
    if case.status not in OPEN:
        case.options = []
    parts = [work.session.exec(delete(part).filter_by(referral_id=case.id)) for part in (CaseRequest, RequestFile)]
    return records.unlink(work, case.id) or any(deleted.rowcount for deleted in parts)


def _private_words(work: Work, case: Referral) -> set[str]:
    events = history_of(work, case)
    protocols = (event.detail for event in events if event.kind == Happened.PROTOCOL)
    notes = [attempt.note for attempt in attempts_of(work, case)] + [event.note for event in events]
    return {case.label, *protocols, *notes} - {""}
