"""The link that a patient takes home. Its token is random, so a printed one outlives any change of key."""

import secrets
from dataclasses import dataclass
from datetime import date

from sqlmodel import select

from engine.referrals import actors
from engine.referrals.faults import NotFound
from engine.referrals.terms import OPEN, UNPLACED
from engine.runtime.deployment import Work
from engine.runtime.keys import digest
from engine.services.cases import line
from engine.services.cases.views import CaseView
from engine.services.patients import answers, records
from engine.services.patients.news import Answer, coming_visit
from engine.services.patients.notices import as_patient
from engine.store.tables.patients import PatientRow

SEALED = "patient-link"
_ENDED_SHOWN = 3


@dataclass(frozen=True)
class Progress:
    """How far a case has come."""

    case: CaseView
    # For a case with no slot yet.
    standing: line.Standing | None
    # Its `visit_key`, while a visit is ahead, and what the patient said about it.
    visit: str
    answer: Answer | None


def token_of(work: Work, record_id: int) -> str:
    """Made on first use, so it needs a write."""
    row = work.session.get_one(PatientRow, record_id)
    return work.keys.decrypt(SEALED, row.link_sealed) if row.link_sealed else new_token(work, record_id)


def new_token(work: Work, record_id: int) -> str:
    """The old link stops working."""
    # Hexadecimal, since a chat app leaves a final "-" or "_" out of a link.
    row, token = work.session.get_one(PatientRow, record_id), secrets.token_hex(16)
    row.link_hash, row.link_sealed = digest(token), work.keys.encrypt(SEALED, token)
    return token


def cases_behind(work: Work, token: str) -> list[Progress] | None:
    """The open ones, soonest first, and the last few that ended. None for a token that is nobody's."""
    record_id = _holder(work, token)
    if record_id is None:
        return None
    cases = [as_patient(work, case_id) for case_id in records.case_ids_of(work, [record_id])]
    ended = [case for case in cases if case.status not in OPEN][-_ENDED_SHOWN:]
    going_on = sorted((case for case in cases if case.status in OPEN), key=lambda case: case.visit_day or date.max)
    return [progress_of(work, case) for case in (*going_on, *ended)]


def answer_by_link(work: Work, token: str, code: str, visit: str, said: Answer) -> None:
    case = next((each.case for each in cases_behind(work, token) or () if each.case.code == code), None)
    if case is None:
        raise NotFound
    answers.answer(work, actors.Patient(case.id), case.id, visit, said)


def progress_of(work: Work, case: CaseView) -> Progress:
    visit = coming_visit(case, work.today)
    standing = line.standing(work, case) if case.status in UNPLACED else None
    return Progress(case, standing, visit, answers.answer_about(work, case.id, visit))


def _holder(work: Work, token: str) -> int | None:
    return work.session.exec(select(PatientRow.id).where(PatientRow.link_hash == digest(token))).first()
