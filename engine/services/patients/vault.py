"""Keeping identities encrypted, reading them on the record, and noticing the same patient twice."""

import json
from dataclasses import dataclass
from datetime import date

from sqlmodel import col, or_, select

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.network.text import fold
from engine.referrals.access import Staff, allow
from engine.referrals.faults import TooLate
from engine.referrals.terms import OPEN
from engine.runtime.deployment import Work
from engine.services.patients.audit import Access, audit
from engine.services.patients.links import may_enter, may_read
from engine.services.patients.patient import Patient, bare, is_cns, is_cpf
from engine.store.tables.identity import Identity
from engine.store.tables.referrals import Referral

_SEALED, _HASHED = "identity", "patient"


@dataclass(frozen=True)
class Duplicates:
    """Other open cases of the same patient and procedure."""

    codes: list[str]
    # Of those that she may not see, she learns only that there are some.
    elsewhere: bool


def enter_identity(work: Work, staff: Staff, case: Referral, patient: Patient) -> None:
    """Replaces any that was entered before."""
    allow(staff.requests(case))
    if not may_enter(staff, case):
        raise TooLate
    fields = [patient.name, patient.born.isoformat(), patient.cns, patient.cpf]
    work.session.merge(
        Identity(
            referral_id=case.id,
            sealed=work.keys.encrypt(_SEALED, json.dumps(fields)),
            name_hash=_hash(work, case.care, f"{fold(patient.name) or patient.name} {patient.born}"),
            cns_hash=_hash(work, case.care, patient.cns) if patient.cns else None,
            cpf_hash=_hash(work, case.care, patient.cpf) if patient.cpf else None,
        )
    )
    audit(work, case, Access.ENTERED, staff)
    for other in _same_patient(work, case):
        audit(work, other, Access.MATCHED, staff)


def read_identity(work: Work, staff: Staff, case: Referral, why: Access = Access.READ) -> Patient | None:
    """The only way to it. Show the result after the commit, so that nothing is seen without being recorded."""
    allow(may_read(staff, case))
    identity = work.session.get(Identity, case.id)
    if identity is None:
        return None
    name, born, cns, cpf = json.loads(work.keys.decrypt(_SEALED, identity.sealed))
    audit(work, case, why, staff)
    return Patient(name, date.fromisoformat(born), cns, cpf)


def duplicates_of(work: Work, staff: Staff, case: Referral) -> Duplicates:
    """Only the origin is warned."""
    others = _same_patient(work, case) if may_enter(staff, case) else []
    codes = [other.code for other in others if staff.requests(other)]
    return Duplicates(codes, elsewhere=len(codes) < len(others))


def cases_with_document(work: Work, document: str) -> list[Referral]:
    """Every case on which this CNS or CPF was entered. For the command line, which sees everything."""
    digits = bare(document)
    if not (is_cns(digits) or is_cpf(digits)):
        raise InputError("That is neither a CNS (15 digits) nor a CPF (11 digits) with the right check digits.")
    cares = work.session.exec(select(Referral.procedure, Referral.cbo).join(Identity).distinct())
    hashes = [_hash(work, Care(*care), digits) for care in cares]
    column = col(Identity.cns_hash if is_cns(digits) else Identity.cpf_hash)
    return list(work.session.exec(select(Referral).join(Identity).where(column.in_(hashes)).order_by(col(Referral.id))))


def _same_patient(work: Work, case: Referral) -> list[Referral]:
    identity = work.session.get(Identity, case.id)
    if identity is None:
        return []
    alike = (
        getattr(Identity, column) == hashed
        for column in ("name_hash", "cns_hash", "cpf_hash")
        if (hashed := getattr(identity, column))
    )
    query = select(Referral).join(Identity).where(or_(*alike), Referral.id != case.id).order_by(col(Referral.id))
    return [other for other in work.session.exec(query) if other.status in OPEN]


def _hash(work: Work, care: Care, text: str) -> str:
    return work.keys.sign(_HASHED, f"{care} {text}")
