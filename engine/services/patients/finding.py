"""Finding encrypted records by what somebody at the counter says. It checks no role and audits nothing: callers do."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date

from sqlmodel import col, select

from engine.runtime.deployment import Work
from engine.services.patients import records
from engine.services.patients.hashes import START, Hasher, name_words
from engine.services.patients.patient import Patient, bare, read_date
from engine.services.patients.phones import read_phone
from engine.services.patients.records import Record
from engine.store.tables.patients import CasePatient, PatientRow
from engine.store.tables.referrals import Referral

MOST_SHOWN = 20
# So many are decrypted for one search. Past that, the clerk is asked for more of the name.
_MOST_OPENED = 1000
_MOST_WORDS, _LONGEST_TEXT = 8, 200
_BIRTH = re.compile(r"(?<![0-9])(?:[0-9]{1,2}[/.\-][0-9]{1,2}[/.\-][0-9]{4}|[0-9]{8})(?![0-9])")


@dataclass(frozen=True)
class Found:
    records: list[Record]
    # There are, or may be, others that fit.
    more: bool = False


def search(work: Work, towns: Collection[int], text: str) -> Found:
    """By CNS, CPF, phone, a case's code or protocol, or words of the name with or without the birth date."""
    text = text.strip()[:_LONGEST_TEXT]
    if exact := search_exactly(work, towns, text):
        return Found(exact[:MOST_SHOWN], len(exact) > MOST_SHOWN)
    written = _BIRTH.search(text)
    born = read_date(written[0]) if written else None
    words = name_words(_BIRTH.sub(" ", text) if born else text)[:_MOST_WORDS]
    hasher = Hasher(work.keys)
    found = _by_name(work, towns, words, born, hasher.word_mark)
    if len(found.records) < MOST_SHOWN and any(len(word) >= START for word in words):
        found = _by_name(work, towns, words, born, hasher.start_mark, found.records)
    return found


def search_exactly(work: Work, towns: Collection[int], text: str) -> list[Record]:
    """By what points to one patient, or one family."""
    hasher, digits = Hasher(work.keys), bare(text)
    # A spreadsheet drops a CPF's leading zeros.
    keys = [hasher.document(digits.zfill(11))] if digits.isascii() and digits.isdigit() else []
    if phone := read_phone(text):
        keys.append(hasher.phone(phone))
    if keys and (found := records.holding(work, keys, towns)):
        return found
    if not (text.isprintable() and any(map(str.isdigit, text))) or " " in text:
        return []
    for named in (col(Referral.code) == text.lstrip("#").upper(), col(Referral.protocol) == text):
        ids = work.session.exec(select(CasePatient.patient_id).join(Referral).where(named))
        if found := [record for record in records.load_many(work, set(ids)).values() if record.town in towns]:
            return found
    return []


def _by_name(
    work: Work,
    towns: Collection[int],
    words: list[str],
    born: date | None,
    mark: Callable[[int, str], str],
    already: Collection[Record] = (),
) -> Found:
    # An initial has no mark, and only narrows down what the other words find.
    marked = sorted((word for word in words if len(word) > 2), key=len, reverse=True)
    if not (marked or born):
        return Found([])
    ids: list[int] = []
    for town in towns:
        marks = [Hasher(work.keys).birth_mark(town, born)] if born else []
        holds = (col(PatientRow.marks).contains(each) for each in (*marks, *(mark(town, word) for word in marked)))
        ids += work.session.exec(select(PatientRow.id).where(PatientRow.town == town, *holds).limit(_MOST_OPENED))
    opened = {record.id: record for record in already} | records.load_many(work, ids[:_MOST_OPENED])
    fitting = [record for record in opened.values() if _fits(record.patient, words, born)]
    fitting.sort(key=lambda record: _distance(record.patient, words))
    return Found(fitting[:MOST_SHOWN], len(fitting) > MOST_SHOWN or len(ids) >= _MOST_OPENED)


def _fits(patient: Patient, words: list[str], born: date | None) -> bool:
    own = name_words(f"{patient.name} {patient.social_name}")
    return born in (None, patient.born) and all(any(each.startswith(word) for each in own) for word in words)


def _distance(patient: Patient, words: list[str]) -> tuple[int, bool, int, str]:
    """Whole words before mere starts, then the same first name, then the shortest name."""
    own = name_words(patient.called)
    return len(set(words) - set(own)), own[:1] != words[:1], len(own), patient.called
