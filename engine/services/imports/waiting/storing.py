"""Storing a list's rows as cases, with each patient's columns in the encrypted record."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlmodel import col, select

from engine.errors import Phrase
from engine.referrals.terms import OPEN, UNPLACED
from engine.runtime.deployment import Work
from engine.services.cases.lookup import HAS_PROTOCOL
from engine.services.imports.waiting.patients import some_rows
from engine.services.imports.waiting.rows import Entry
from engine.services.patients.filing import CaseDetails, attach, erased_among, file_patients
from engine.services.patients.records import in_batches
from engine.services.queue.arrivals import Intake
from engine.sources.table import Table
from engine.store.tables.patients import CasePatient
from engine.store.tables.referrals import Referral


def compare_protocols(work: Work, table: Table, entries: Sequence[Entry]) -> list[str]:
    """Offices number their lists alike, and a stranger's case under the same number must not swallow a row."""
    by_protocol = {entry.arrival.protocol: entry for entry in entries if entry.arrival.protocol}
    compared = ("protocol", "code", "origin", "procedure", "requested_on", "priority", "status")
    query = select(*(getattr(Referral, name) for name in compared)).where(HAS_PROTOCOL)
    other_priority = []
    for protocols in in_batches(by_protocol):
        for case in work.session.connection().execute(query.where(col(Referral.protocol).in_(protocols))):
            entry = by_protocol[case.protocol]
            row = entry.arrival
            # Staff may have corrected any one of them.
            differences = (
                case.origin != row.origin,
                case.procedure != row.care.code,
                case.requested_on != row.requested_on,
            )
            if sum(differences) > 1:
                taken = Phrase(
                    "Case {code} has this protocol, and is another request. "
                    "If each list has its own numbers, put something before them, such as the municipality's initials.",
                    code=case.code,
                )
                table.problems.add(entry.row, table.header("protocol"), taken)
            elif table.has("priority") and case.status in UNPLACED and case.priority != row.priority:
                other_priority.append(entry.row)
    if not other_priority:
        return []
    return [
        Phrase(
            "These keep the priority that they have here, not the file's: {rows}.",
            rows=some_rows(sorted(other_priority)),
        )
    ]


class Added(NamedTuple):
    entries: list[Entry]
    # The rows of those whose patient has an earlier open case for the same care.
    doubled: list[int]


def store_entries(work: Work, intake: Intake, entries: Sequence[Entry]) -> Added:
    """Gives those that are new cases."""
    record_at: dict[int, int] = {}

    def file(positions: list[int]) -> None:
        listed = {at: (entries[at].arrival.origin, patient) for at in positions if (patient := entries[at].patient)}
        if listed:
            record_at.update(zip(listed, file_patients(work, list(listed.values())), strict=True))

    def recognize(unknown: list[int]) -> dict[int, int]:
        file(unknown)
        return _cases_of_the_same_patients(work, entries, record_at)

    stored = intake.store(work, [entry.arrival for entry in entries], recognize)
    # A case that has ended may have been erased, and an old file must not bring its patient back.
    still_open = _open_among(work, [one.case_id for one in stored if not one.new])
    still_open -= erased_among(work, still_open)
    wanted = [at for at, one in enumerate(stored) if one.new or one.case_id in still_open]
    file([at for at in wanted if at not in record_at])
    attach(work, [CaseDetails(stored[at].case_id, record_at.get(at), entries[at].request) for at in wanted])
    new = {one.case_id: entry for entry, one in zip(entries, stored, strict=True) if one.new}
    doubled = _later_open_cases(work, set(record_at.values())) if new and record_at else set()
    return Added(list(new.values()), [entry.row for case_id, entry in new.items() if case_id in doubled])


def _later_open_cases(work: Work, record_ids: set[int]) -> set[int]:
    """Of these patients' open cases, all but the first stored for each care."""
    columns = (getattr(Referral, name) for name in ("procedure", "cbo", "status"))
    query = select(Referral.id, CasePatient.patient_id).join_from(CasePatient, Referral).add_columns(*columns)
    rows = work.session.connection().execute(query.where(col(CasePatient.patient_id).in_(record_ids)))
    first: dict[tuple[int, str, str], int] = {}
    return {
        case_id
        for case_id, record_id, procedure, cbo, status in sorted(rows)
        if status in OPEN and first.setdefault((record_id, procedure, cbo), case_id) != case_id
    }


def _cases_of_the_same_patients(work: Work, entries: Sequence[Entry], record_at: dict[int, int]) -> dict[int, int]:
    """By the record, the care and the date: a clerk may have opened it here, or the list has since gained a CNS."""
    query = select(CasePatient.patient_id, Referral).join(Referral)
    cases = {
        (record_id, case.care, case.requested_on): case
        for record_id, case in work.session.exec(query.where(col(CasePatient.patient_id).in_(set(record_at.values()))))
    }
    same = {}
    for at, record_id in record_at.items():
        row = entries[at].arrival
        case = cases.get((record_id, row.care, row.requested_on))
        # Two protocols are two requests, as for the left eye and the right.
        if case and not (case.protocol and row.protocol):
            same[at], case.protocol = case.id, case.protocol or row.protocol
    return same


def _open_among(work: Work, case_ids: list[int]) -> set[int]:
    query = select(Referral.id, Referral.status).where(col(Referral.id).in_(case_ids))
    return {case_id for case_id, status in work.session.exec(query) if status in OPEN} if case_ids else set()
