"""What a clerk does at the counter, and a regulator's look-up. Each audits what it reads, so each needs a write."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from sqlmodel import col, select, update

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.referrals.access import Staff, allow
from engine.referrals.faults import NotFound, ReasonNeeded
from engine.referrals.terms import OPEN, Priority, Role
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.cases.history import LONGEST_NOTE
from engine.services.cases.requesting import open_case
from engine.services.cases.views import CaseView, view_case
from engine.services.patients import erasure, finding, paperwork, private_link, records, vault
from engine.services.patients.audit import Access, audit
from engine.services.patients.by_phone import withhold_messages
from engine.services.patients.carrying_over import carry_over
from engine.services.patients.finding import Found
from engine.services.patients.hashes import Hasher
from engine.services.patients.news import IN_LINE
from engine.services.patients.patient import Consent, Patient, tidy
from engine.services.patients.private_link import Progress
from engine.services.patients.records import Record
from engine.services.patients.request import Request
from engine.sources.attachments import Attachment
from engine.store.tables.identity import IdentityAccess
from engine.store.tables.patients import CasePatient

LOOK_UP_MINUTES = 30


class AlreadyRegistered(InputError):
    """The town has a record with that document, or with that name and birth date."""

    def __init__(self, record_id: int) -> None:
        self.record_id = record_id
        super().__init__("The town already has a record of that patient.")


class NotOnePatient(InputError):
    """A regulator's look-up fits several people."""


@dataclass(frozen=True)
class Wanted:
    care: Care
    priority: Priority


def find(work: Work, staff: Staff, text: str) -> Found:
    allow(bool(staff.offices))
    carry_over(work)
    found = finding.search(work, staff.offices, text)
    for record in found.records:
        audit(work, Access.LISTED, staff, record_id=record.id)
    return found


def look_up(work: Work, staff: Staff, text: str, reason: str) -> list[int]:
    """Opens one patient of the regulator's area to her for a while. A patient who moved has a record in each town."""
    allow(staff.has(Role.REGULATOR))
    if not (reason := tidy(reason)[:LONGEST_NOTE]):
        raise ReasonNeeded
    carry_over(work)
    towns = [town for town in records.towns_with_records(work) if staff.regulates_town(town)]
    found = finding.search(work, towns, text)
    first = next((record.patient for record in found.records), None)
    if first and (found.more or not all(_same(first, record.patient) for record in found.records[1:])):
        raise NotOnePatient
    for record in found.records:
        audit(work, Access.LOOKED_UP, staff, record_id=record.id, reason=reason)
    return [record.id for record in found.records]


def may_open(work: Work, staff: Staff, record: Record) -> bool:
    if record.town in staff.offices:
        return True
    lately = select(IdentityAccess.id).filter_by(patient_id=record.id, actor_id=staff.id, kind=Access.LOOKED_UP)
    lately = lately.where(IdentityAccess.at > work.now - timedelta(minutes=LOOK_UP_MINUTES))
    return staff.regulates_town(record.town) and work.session.exec(lately).first() is not None


def open_record(work: Work, staff: Staff, record_id: int, why: Access = Access.READ) -> Record:
    """Another town's record is not found, just as one that never existed."""
    record = records.load(work, record_id)
    if record is None or not may_open(work, staff, record):
        raise NotFound
    audit(work, why, staff, record_id=record.id)
    return record


def open_record_of(work: Work, staff: Staff, case: CaseView) -> int | None:
    """The id of the case's record, if it has one that is open to this person."""
    record = records.record_of_case(work, case.id)
    return record.id if record and may_open(work, staff, record) else None


def patient_of_case(work: Work, staff: Staff, case: CaseView, why: Access = Access.READ) -> Record | None:
    """None unless the case has a record that is open to this person."""
    record = records.record_of_case(work, case.id)
    if record is None or not may_open(work, staff, record):
        return None
    audit(work, why, staff, case_id=case.id, record_id=record.id)
    return record


def cases_of(work: Work, staff: Staff, record: Record) -> list[Progress]:
    """The open ones first, and the newest first among each."""
    cases = [view_case(work, staff, case) for case in vault.cases_of(work, [record]) if staff.oversees(case)]
    cases.sort(key=lambda case: (case.status not in OPEN, -case.id))
    return [private_link.progress_of(work, case) for case in cases]


def register(work: Work, staff: Staff, town: int, patient: Patient, *, consents: bool) -> Record:
    allow(town in staff.offices)
    _check_unique(work, town, patient)
    record = records.add(
        work, town, replace(patient, consent=Consent(True, work.now, staff.name) if consents else None)
    )
    audit(work, Access.ENTERED, staff, record_id=record.id)
    return record


def correct(work: Work, staff: Staff, record_id: int, patient: Patient, *, consents: bool) -> None:
    before = own_record(work, staff, record_id)
    old, hasher = before.patient, Hasher(work.keys)
    # Records that an upgrade kept apart stay editable.
    if hasher.identity_keys(patient) != hasher.identity_keys(old):
        _check_unique(work, before.town, patient, but=before.id)
    consent = old.consent if consents == old.consents else Consent(consents, work.now, staff.name)
    records.rewrite(work, [replace(before, patient=replace(patient, consent=consent))])
    if (consents, patient.mobile) != (old.consents, old.mobile):
        withhold_messages(work, [before.id])
        if consents:
            # The coming dates are told again, to the phone that now takes them.
            dated = update(CasePatient).filter_by(patient_id=before.id).where(col(CasePatient.told) != IN_LINE)
            work.session.exec(dated.values(told="", look_at=work.now))
    records.forget_phones(work, set(old.phones) - set(patient.phones))
    audit(work, Access.ENTERED, staff, record_id=before.id)


def already_open(work: Work, staff: Staff, record: Record, care: Care) -> vault.Duplicates:
    carry_over(work)
    return vault.as_duplicates(staff, vault.open_cases_like(work, record, care))


@use_case
def refer(
    work: Work,
    staff: Staff,
    record_id: int,
    wanted: Sequence[Wanted],
    request: Request,
    files: Sequence[Attachment] = (),
    requested_on: date | None = None,
) -> list[CaseView]:
    """One case a procedure, each with the same request. The label, which chats show, is the patient's initials."""
    record, cases = own_record(work, staff, record_id), []
    for each in wanted:
        for other in vault.open_cases_like(work, record, each.care):
            audit(work, Access.MATCHED, staff, case_id=other.id)
        case = open_case(work, staff, record.town, each.care, each.priority, record.patient.initials, requested_on)
        records.link(work, case.id, record.id)
        if request or files:
            paperwork.save(work, staff, case, request, files)
        cases.append(case)
    return cases


def replace_link(work: Work, staff: Staff, record_id: int) -> None:
    """For a slip that was lost, or a message that went to the wrong phone."""
    private_link.new_token(work, own_record(work, staff, record_id).id)
    audit(work, Access.ENTERED, staff, record_id=record_id)


def erase(work: Work, staff: Staff, record_id: int) -> None:
    erasure.erase_record(work, staff, own_record(work, staff, record_id))


def own_record(work: Work, staff: Staff, record_id: int) -> Record:
    """One of the clerk's own town, to change. It is not audited, so don't show it."""
    record = records.load(work, record_id)
    if record is None or record.town not in staff.offices:
        raise NotFound
    return record


def _check_unique(work: Work, town: int, patient: Patient, but: int = 0) -> None:
    carry_over(work)
    for other in records.holding(work, Hasher(work.keys).identity_keys(patient), [town]):
        if other.id != but and _same(other.patient, patient):
            raise AlreadyRegistered(other.id)


def _same(one: Patient, other: Patient) -> bool:
    return one.shares_a_document(other) or (one.born is not None and one.born == other.born and one.agrees_with(other))
