"""Storing, loading and deleting patients' records. Nothing here checks a role or audits a read: callers do."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TypeVar

from sqlmodel import col, delete, func, select, update

from engine.messaging import contacts
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.runtime.keys import Keys
from engine.services.patients.hashes import Hasher
from engine.services.patients.patient import Consent, Patient
from engine.store.tables.identity import IdentityAccess
from engine.store.tables.patients import CasePatient, Notice, PatientKey, PatientRow, PhoneQuestion

# The first release's purpose and order of fields, so that its identities open as they are.
SEALED = "identity"
_VALUES_IN_A_QUERY = 2000

Value = TypeVar("Value")


@dataclass(frozen=True, repr=False)
class Record:
    id: int
    town: int
    patient: Patient


def seal(keys: Keys, patient: Patient) -> str:
    consent = patient.consent
    fields = [
        *(patient.name, patient.born and patient.born.isoformat(), patient.cns, patient.cpf),
        *(patient.social_name, patient.phones, patient.address, patient.companion, patient.wheelchair),
        consent and [consent.given, consent.at.isoformat(), consent.by],
    ]
    return keys.encrypt(SEALED, json.dumps(fields))


def unseal(keys: Keys, sealed: str) -> Patient:
    name, born, cns, cpf, *more = json.loads(keys.decrypt(SEALED, sealed))
    born = born and date.fromisoformat(born)
    if not more:
        return Patient(name, born, cns, cpf)
    social_name, phones, address, companion, wheelchair, consent = more
    consent = consent and Consent(consent[0], datetime.fromisoformat(consent[1]), consent[2])
    return Patient(name, born, cns, cpf, social_name, tuple(phones), address, companion, wheelchair, consent)


def in_batches(values: Iterable[Value]) -> Iterator[list[Value]]:
    """Few enough for one IN."""
    listed = list(values)
    for start in range(0, len(listed), _VALUES_IN_A_QUERY):
        yield listed[start : start + _VALUES_IN_A_QUERY]


def load_many(work: Work, ids: Iterable[int]) -> dict[int, Record]:
    """Those that were erased are left out."""
    query = select(PatientRow.id, PatientRow.town, PatientRow.sealed).where(PatientRow.sealed != "")
    return {
        record_id: Record(record_id, town, unseal(work.keys, sealed))
        for batch in in_batches(ids)
        for record_id, town, sealed in work.session.exec(query.where(col(PatientRow.id).in_(batch)))
    }


def load(work: Work, record_id: int) -> Record | None:
    return load_many(work, [record_id]).get(record_id)


def records_of_cases(work: Work, case_ids: Iterable[int]) -> dict[int, Record]:
    """By the case's id."""
    query = select(CasePatient.referral_id, CasePatient.patient_id)
    links = [
        link
        for batch in in_batches(case_ids)
        for link in work.session.exec(query.where(col(CasePatient.referral_id).in_(batch)))
    ]
    found = load_many(work, {record_id for _, record_id in links})
    return {case_id: found[record_id] for case_id, record_id in links if record_id in found}


def record_of_case(work: Work, case_id: int) -> Record | None:
    return records_of_cases(work, [case_id]).get(case_id)


def case_ids_of(work: Work, record_ids: Collection[int]) -> list[int]:
    query = select(CasePatient.referral_id).where(col(CasePatient.patient_id).in_(record_ids))
    return list(work.session.exec(query.order_by(col(CasePatient.referral_id))))


def holding(work: Work, keys: Collection[int], towns: Collection[int] | None = None) -> list[Record]:
    """The records stored under any of these keys, oldest first."""
    query = select(PatientRow.id).join(PatientKey).where(col(PatientKey.key).in_(keys))
    if towns is not None:
        # Adding zero keeps the planner from starting with the town, which may have thousands.
        query = query.where((col(PatientRow.town) + 0).in_(towns))
    return sorted(load_many(work, set(work.session.exec(query))).values(), key=lambda record: record.id)


def towns_with_records(work: Work) -> list[int]:
    return list(work.session.exec(select(PatientRow.town).distinct()))


def add_many(work: Work, hasher: Hasher, patients: Sequence[tuple[int, Patient]]) -> list[int]:
    """Each comes with its town. Returns the new ids, in the same order."""
    now = bulk.for_driver(work, PatientRow, "idle_since", work.now)
    last = work.session.exec(select(func.max(PatientRow.id))).one() or 0
    rows = ((town, seal(work.keys, patient), hasher.marks(town, patient), "", now) for town, patient in patients)
    bulk.insert(work, PatientRow, ("town", "sealed", "marks", "link_sealed", "idle_since"), rows)
    # There is one writer at a time, and ids rise in the order of insertion.
    ids = list(work.session.exec(select(PatientRow.id).where(PatientRow.id > last).order_by(col(PatientRow.id))))
    _add_keys(work, hasher, zip(ids, (patient for _, patient in patients), strict=True))
    return ids


def add(work: Work, town: int, patient: Patient) -> Record:
    [record_id] = add_many(work, Hasher(work.keys), [(town, patient)])
    return Record(record_id, town, patient)


def rewrite(work: Work, records: Collection[Record]) -> None:
    """Encrypts and hashes them afresh."""
    hasher = Hasher(work.keys)
    for batch in in_batches(records):
        work.session.exec(delete(PatientKey).where(col(PatientKey.patient_id).in_([each.id for each in batch])))
        changes = [
            {"id": each.id, "sealed": seal(work.keys, each.patient), "marks": hasher.marks(each.town, each.patient)}
            for each in batch
        ]
        work.session.execute(update(PatientRow), changes)
        _add_keys(work, hasher, ((each.id, each.patient) for each in batch))


def link(work: Work, case_id: int, record_id: int) -> None:
    """Makes it that patient's case. Whatever the patient is owed about it is then told."""
    work.session.merge(CasePatient(referral_id=case_id, patient_id=record_id, told="", look_at=work.now))
    work.session.exec(update(PatientRow).filter_by(id=record_id).values(idle_since=None))


def unlink(work: Work, case_id: int, *, keep_record: bool = False) -> bool:
    """Tells whether the case had a patient. A record goes with its last case, unless kept until it expires."""
    record_id = work.session.exec(select(CasePatient.patient_id).where(CasePatient.referral_id == case_id)).first()
    if record_id is None:
        return False
    work.session.exec(delete(CasePatient).filter_by(referral_id=case_id))
    work.session.exec(update(Notice).filter_by(referral_id=case_id).values(sealed=""))
    if case_ids_of(work, [record_id]):
        return True
    if keep_record:
        work.session.exec(update(PatientRow).filter_by(id=record_id).values(idle_since=work.now))
    else:
        wipe(work, record_id)
    return True


def wipe(work: Work, record_id: int) -> None:
    """Leaves an empty row, for the audit trail to point to."""
    record = load(work, record_id)
    work.session.exec(delete(PatientKey).filter_by(patient_id=record_id))
    work.session.exec(delete(CasePatient).filter_by(patient_id=record_id))
    work.session.exec(update(IdentityAccess).filter_by(patient_id=record_id).values(sealed_reason=""))
    work.session.exec(update(Notice).filter_by(patient_id=record_id).values(sealed=""))
    empty = {"sealed": "", "marks": "", "link_hash": None, "link_sealed": "", "idle_since": None}
    work.session.exec(update(PatientRow).filter_by(id=record_id).values(empty))
    forget_phones(work, record.patient.phones if record else ())


def forget_phones(work: Work, phones: Iterable[str]) -> None:
    """Erases each number and its conversation, unless another patient still has it."""
    for phone in phones:
        key = Hasher(work.keys).phone(phone)
        if work.session.exec(select(PatientKey.patient_id).filter_by(key=key).limit(1)).first() is None:
            work.session.exec(delete(PhoneQuestion).filter_by(key=key))
            contacts.forget(work, phone)


def _add_keys(work: Work, hasher: Hasher, patients: Iterable[tuple[int, Patient]]) -> None:
    rows = sorted({(key, record_id) for record_id, patient in patients for key in hasher.keys(patient)})
    bulk.insert(work, PatientKey, ("key", "patient_id"), rows)
