"""Finishing the upgrade of the first release's identities, which were kept one to a case.

The migration makes each a record as it stands. Hashing them needs the secret key, which a migration doesn't have.
"""

from dataclasses import replace

from sqlmodel import col, select, update

from engine.runtime.deployment import Work
from engine.services.patients import records
from engine.services.patients.hashes import Hasher
from engine.store.tables.identity import IdentityAccess
from engine.store.tables.patients import CasePatient, Notice, PatientRow

_UNINDEXED = select(PatientRow.id).where(col(PatientRow.marks).is_(None)).order_by(col(PatientRow.id))


def carry_over(work: Work) -> None:
    """Whatever finds records by their hashes calls this first. Once it has run, it costs one look at an empty index.

    Identities of one town become one record only where they differ in nothing but a missing document, so that no
    spelling or number is lost.
    """
    for record_id in work.session.exec(_UNINDEXED).all():
        record = records.load(work, record_id)
        if record is None:
            continue
        patient = record.patient
        alike = records.holding(work, Hasher(work.keys).identity_keys(patient), [record.town])
        twin = next(
            (one for one in alike if one.patient.name == patient.name and one.patient.agrees_with(patient)), None
        )
        if twin is None:
            records.rewrite(work, [record])
            continue
        both = replace(twin.patient, cns=twin.patient.cns or patient.cns, cpf=twin.patient.cpf or patient.cpf)
        records.rewrite(work, [replace(twin, patient=both)])
        for table in (CasePatient, IdentityAccess, Notice):
            work.session.exec(update(table).filter_by(patient_id=record.id).values(patient_id=twin.id))
        records.wipe(work, record.id)
