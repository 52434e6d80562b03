"""The patient as seen from one case: naming the patient, reading on the record, and noticing the same case twice."""

from dataclasses import dataclass, replace

from sqlmodel import col, select

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.referrals.access import Staff, allow
from engine.referrals.faults import Conflict
from engine.referrals.terms import OPEN
from engine.runtime.deployment import Work
from engine.services.cases.views import CaseView
from engine.services.patients import records
from engine.services.patients.audit import Access, audit
from engine.services.patients.carrying_over import carry_over
from engine.services.patients.hashes import Hasher
from engine.services.patients.links import may_enter, may_read
from engine.services.patients.notices import outdate
from engine.services.patients.patient import Patient, bare, is_cns, is_cpf
from engine.services.patients.records import Record
from engine.store.tables.referrals import Referral


@dataclass(frozen=True)
class Duplicates:
    """Other open cases of the same patient and procedure."""

    codes: list[str]
    # Of those that the clerk may not see, she learns only that there are some.
    elsewhere: bool

    def __bool__(self) -> bool:
        return bool(self.codes) or self.elsewhere


def enter_identity(work: Work, staff: Staff, case: Referral, patient: Patient, *, ended_too: bool = False) -> None:
    """Names the case's patient, by name, birth date and documents.

    A change that still fits the same person corrects the record. Any other makes it somebody else's case, so that a
    slip here never renames the patient of other cases, or sends this one's dates to a stranger's phone.
    """
    allow(staff.requests(case))
    if not (ended_too or may_enter(staff, case)):
        raise Conflict
    carry_over(work)
    town = case.origin if case.origin in staff.offices else case.office
    before = records.record_of_case(work, case.id)
    alike = records.holding(work, Hasher(work.keys).identity_keys(patient), [town])
    if before and _corrects(patient, before.patient):
        record = _rewritten(work, before, patient, patient.cns, patient.cpf)
    elif known := next((each for each in alike if each.patient.agrees_with(patient)), None):
        record = _rewritten(work, known, patient, patient.cns or known.patient.cns, patient.cpf or known.patient.cpf)
    else:
        record = records.add(work, town, patient)
    if before is None or before.id != record.id:
        outdate(work, case.id)
        # A record with a phone or an address was taken down at the counter, and is more than this case's slip.
        records.unlink(work, case.id, keep_record=bool(before and (before.patient.phones or before.patient.address)))
        records.link(work, case.id, record.id)
    audit(work, Access.ENTERED, staff, case_id=case.id, record_id=record.id)
    for other in open_cases_like(work, record, case.care):
        if other.id != case.id:
            audit(work, Access.MATCHED, staff, case_id=other.id)


def read_identity(work: Work, staff: Staff, case: Referral | CaseView, why: Access = Access.READ) -> Patient | None:
    allow(may_read(staff, case))
    record = records.record_of_case(work, case.id)
    if record is None:
        return None
    audit(work, why, staff, case_id=case.id, record_id=record.id)
    return record.patient


def duplicates_of(work: Work, staff: Staff, case: Referral) -> Duplicates:
    """Only the origin is warned."""
    carry_over(work)
    record = records.record_of_case(work, case.id) if may_enter(staff, case) else None
    others = open_cases_like(work, record, case.care) if record else []
    return as_duplicates(staff, [other for other in others if other.id != case.id])


def as_duplicates(staff: Staff, others: list[Referral]) -> Duplicates:
    codes = [other.code for other in others if staff.requests(other)]
    return Duplicates(codes, elsewhere=len(codes) < len(others))


def open_cases_like(work: Work, record: Record, care: Care) -> list[Referral]:
    """Those of this record, and of any in any town that shares a document, or the name and birth date."""
    alike = records.holding(work, Hasher(work.keys).identity_keys(record.patient))
    cases = cases_of(work, [record, *alike])
    return [case for case in cases if case.care == care and case.status in OPEN]


def records_with_document(work: Work, document: str) -> list[Record]:
    """In every town. For the command line, which sees everything."""
    digits = bare(document)
    if not (is_cns(digits) or is_cpf(digits)):
        raise InputError("That is neither a CNS (15 digits) nor a CPF (11 digits) with the right check digits.")
    carry_over(work)
    return records.holding(work, [Hasher(work.keys).document(digits)])


def cases_of(work: Work, some: list[Record]) -> list[Referral]:
    """Oldest first."""
    ids = records.case_ids_of(work, {record.id for record in some})
    return list(work.session.exec(select(Referral).where(col(Referral.id).in_(ids)).order_by(col(Referral.id))))


def _corrects(typed: Patient, stored: Patient) -> bool:
    return typed.shares_a_document(stored) or typed.agrees_with(replace(stored, cns="", cpf=""))


def _rewritten(work: Work, record: Record, typed: Patient, cns: str, cpf: str) -> Record:
    record = replace(record, patient=replace(record.patient, name=typed.name, born=typed.born, cns=cns, cpf=cpf))
    records.rewrite(work, [record])
    return record
