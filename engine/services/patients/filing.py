"""Filling records and requests from an imported list, thousands at a time.

A list only ever adds to a record, since what a clerk took down at the counter is likelier to be right.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sqlmodel import col, select, update

from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.patients import records
from engine.services.patients.audit import Access
from engine.services.patients.carrying_over import carry_over
from engine.services.patients.hashes import Hasher
from engine.services.patients.news import IN_LINE
from engine.services.patients.patient import FROM_A_LIST, Patient
from engine.services.patients.phones import MOST_PHONES
from engine.services.patients.records import Record, in_batches
from engine.services.patients.request import Request, seal_request
from engine.store.tables.identity import IdentityAccess
from engine.store.tables.patients import CasePatient, CaseRequest, PatientKey, PatientRow

# More records than this under one key mean a placeholder, such as the health post's phone, which identifies nobody.
_MOST_HOLDERS = 20


class CaseDetails(NamedTuple):
    case_id: int
    record_id: int | None
    request: Request | None = None


@dataclass(repr=False)
class _Draft:
    """A record as it will be stored. A new one has no id yet."""

    town: int
    patient: Patient
    id: int = 0
    changed: bool = False


def file_patients(work: Work, listed: Sequence[tuple[int, Patient]]) -> list[int]:
    """Finds or makes the record of each (town, patient), and returns their ids in the same order."""
    carry_over(work)
    hasher = Hasher(work.keys)
    keys = [hasher.keys(patient) for _, patient in listed]
    known = _stored_under(work, {(town, key) for (town, _), its in zip(listed, keys, strict=True) for key in its})
    filed, new = [], []
    for (town, patient), its_keys in zip(listed, keys, strict=True):
        holders = [known[town, key] for key in its_keys]
        likely = (draft for some in holders if len(some) <= _MOST_HOLDERS for draft in some)
        draft = next((draft for draft in likely if _same_person(draft.patient, patient)), None)
        if draft is None:
            new.append(draft := _Draft(town, patient))
        elif (fuller := _completed(draft.patient, patient)) != draft.patient:
            draft.patient, draft.changed = fuller, True
        for some in holders:
            if len(some) <= _MOST_HOLDERS and not any(other is draft for other in some):
                some.append(draft)
        filed.append(draft)
    records.rewrite(work, {d.id: Record(d.id, d.town, d.patient) for d in filed if d.id and d.changed}.values())
    for draft, record_id in zip(new, records.add_many(work, hasher, [(d.town, d.patient) for d in new]), strict=True):
        draft.id = record_id
    return [draft.id for draft in filed]


def attach(work: Work, cases: Sequence[CaseDetails]) -> None:
    """Gives each case its patient and its request, unless it has one or was erased.

    Nobody is told of having joined the line.
    """
    erased = erased_among(work, [case.case_id for case in cases])
    linked, requested = set(erased), set(erased)
    for ids in in_batches(case.case_id for case in cases):
        linked.update(work.session.exec(select(CasePatient.referral_id).where(col(CasePatient.referral_id).in_(ids))))
        requested.update(
            work.session.exec(select(CaseRequest.referral_id).where(col(CaseRequest.referral_id).in_(ids)))
        )
    links = {case.case_id: case.record_id for case in cases if case.record_id and case.case_id not in linked}
    requests = {case.case_id: case.request for case in cases if case.request and case.case_id not in requested}
    bulk.insert(work, CasePatient, ("referral_id", "patient_id", "told"), ((*each, IN_LINE) for each in links.items()))
    sealed = [(case_id, seal_request(work.keys, request)) for case_id, request in requests.items()]
    bulk.insert(work, CaseRequest, ("referral_id", "sealed"), sealed)
    for ids in in_batches(set(links.values())):
        in_use = update(PatientRow).where(col(PatientRow.id).in_(ids)).values(idle_since=None)
        work.session.exec(in_use.execution_options(synchronize_session=False))


def erased_among(work: Work, case_ids: Iterable[int]) -> set[int]:
    """Importing a list again must not bring back these cases' patients, so leave their rows out of `file_patients`."""
    query = select(IdentityAccess.referral_id).where(col(IdentityAccess.kind).in_((Access.ERASED, Access.EXPIRED)))
    return {
        case_id
        for ids in in_batches(case_ids)
        for case_id in work.session.exec(query.where(col(IdentityAccess.referral_id).in_(ids)))
        if case_id
    }


def _stored_under(work: Work, wanted: set[tuple[int, int]]) -> defaultdict[tuple[int, int], list[_Draft]]:
    """By town and key."""
    holders = defaultdict(list)
    query = select(PatientRow.town, PatientKey.key, PatientKey.patient_id).join(PatientRow)
    for keys in in_batches(sorted({key for _, key in wanted})):
        for town, key, record_id in work.session.exec(query.where(col(PatientKey.key).in_(keys))):
            if (town, key) in wanted:
                holders[town, key].append(record_id)
    telling = {place: sorted(ids) for place, ids in holders.items() if len(ids) <= _MOST_HOLDERS}
    stored = records.load_many(work, {record_id for ids in telling.values() for record_id in ids})
    drafts = {record.id: _Draft(record.town, record.patient, record.id) for record in stored.values()}
    return defaultdict(list, {place: [drafts[record_id] for record_id in ids] for place, ids in telling.items()})


def _same_person(stored: Patient, listed: Patient) -> bool:
    """They already share a key. A phone is also the family's, so that alone is not enough."""
    return stored.shares_a_document(listed) or stored.agrees_with(listed)


def _completed(stored: Patient, listed: Patient) -> Patient:
    # A list never overrules what the patient said to a clerk or by message.
    settled = stored.consent and (stored.consent.by != FROM_A_LIST or stored.consents == listed.consents)
    return replace(
        stored,
        born=stored.born or listed.born,
        cns=stored.cns or listed.cns,
        cpf=stored.cpf or listed.cpf,
        social_name=stored.social_name or listed.social_name,
        phones=tuple(dict.fromkeys(stored.phones + listed.phones))[:MOST_PHONES],
        address=stored.address or listed.address,
        consent=stored.consent if settled else listed.consent or stored.consent,
    )
