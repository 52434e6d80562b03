"""Finding encrypted records by what somebody at the counter says. It checks no role and audits nothing: callers do."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from sqlmodel import and_, col, literal_column, select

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
    if exact := _exactly(work, towns, text):
        return Found(exact[:MOST_SHOWN], len(exact) > MOST_SHOWN)
    written = _BIRTH.search(text)
    born = read_date(written[0]) if written else None
    words = name_words(_BIRTH.sub(" ", text) if born else text)[:_MOST_WORDS]
    # An initial is never looked up, nor a start that is too short to have a mark. They only narrow down what is found.
    whole, starts = [word for word in words if len(word) > 2], [word[:START] for word in words if len(word) >= START]
    ids = _marked(work, towns, starts or whole, born)
    if len(ids) >= _MOST_OPENED:
        # Too many to open, so those with the very words go first, and those with the very name before them.
        likelier = _marked(work, towns, whole, born)
        likeliest = _marked(work, towns, [" ".join(words)], born) if len(likelier) >= _MOST_OPENED else []
        ids = [*likeliest, *likelier, *ids]
    return _fitting(work, ids, words, born)


def _exactly(work: Work, towns: Collection[int], text: str) -> list[Record]:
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
    # The second condition is spelled as in the protocols' index.
    with_protocol = and_(col(Referral.protocol) == text, literal_column("protocol <> ''"))
    for named in (col(Referral.code) == text.lstrip("#").upper(), with_protocol):
        ids = work.session.exec(select(CasePatient.patient_id).join(Referral).where(named))
        if found := [record for record in records.load_many(work, set(ids)).values() if record.town in towns]:
            return found
    return []


def _marked(work: Work, towns: Collection[int], words: list[str], born: date | None) -> list[int]:
    """The records that have the mark of each word, and of the birth date."""
    hasher, ids = Hasher(work.keys), list[int]()
    for town in towns if words or born else ():
        marks = [hasher.birth_mark(town, born)] if born else []
        marks += [hasher.word_mark(town, word) for word in words]
        holds = (col(PatientRow.marks).like(f"%{mark}%") for mark in marks)
        ids += work.session.exec(select(PatientRow.id).where(PatientRow.town == town, *holds).limit(_MOST_OPENED))
    return ids


def _fitting(work: Work, ids: list[int], words: list[str], born: date | None) -> Found:
    opened = records.load_many(work, list(dict.fromkeys(ids))[:_MOST_OPENED]).values()
    fitting = [record for record in opened if _fits(record.patient, words, born)]
    fitting.sort(key=lambda record: _distance(record.patient, words))
    return Found(fitting[:MOST_SHOWN], len(fitting) > MOST_SHOWN or len(ids) >= _MOST_OPENED)


def _fits(patient: Patient, words: list[str], born: date | None) -> bool:
    own = name_words(f"{patient.name} {patient.social_name}")
    return born in (None, patient.born) and all(any(each.startswith(word) for each in own) for word in words)


def _distance(patient: Patient, words: list[str]) -> tuple[int, bool, int, str]:
    """Whole words before mere starts, then the same first name, then the shortest name."""
    own = name_words(patient.called)
    return len(set(words) - set(own)), own[:1] != words[:1], len(own), patient.called
