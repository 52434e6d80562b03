"""A patient's name, birth date and documents, read from what somebody typed."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from validate_docbr import CNS, CPF

from engine.errors import InputError

LONGEST_NAME = 120
_OLDEST_YEARS = 130
_SEPARATORS = re.compile(r"[\s.\-–/]")
_DAY_FIRST = re.compile(r"([0-9]{1,2})[/.\- ]([0-9]{1,2})[/.\- ]([0-9]{4})|([0-9]{2})([0-9]{2})([0-9]{4})")


@dataclass(frozen=True, repr=False)
class Patient:
    """It has no repr, so that it can't slip into a log. Documents are bare digits, and one may be empty."""

    name: str
    born: date
    cns: str
    cpf: str

    @property
    def written_cns(self) -> str:
        return self.cns and CNS().mask(self.cns)

    @property
    def written_cpf(self) -> str:
        return self.cpf and CPF().mask(self.cpf)


class BadIdentity(InputError):
    """`fields` holds those of name, born, cns and cpf that are wrong, and "document" if neither was given."""

    def __init__(self, fields: list[str]) -> None:
        self.fields = fields
        super().__init__(f"Correct the patient's {', '.join(fields)}.")


def read_patient(form: Mapping[str, str], today: date) -> Patient:
    name = " ".join(unicodedata.normalize("NFC", form.get("name", "")).split())
    name = "".join(character for character in name if character.isprintable())
    born = _read_date(form.get("born", "").strip())
    cns, cpf = bare(form.get("cns", "")), bare(form.get("cpf", ""))
    sound = {
        "name": len(name) <= LONGEST_NAME and any(map(str.isalpha, name)),
        "born": born is not None and born <= today and today.year - born.year <= _OLDEST_YEARS,
        "cns": not cns or is_cns(cns),
        "cpf": not cpf or is_cpf(cpf),
        "document": bool(cns or cpf),
    }
    if born is None or not all(sound.values()):
        raise BadIdentity([field for field, passes in sound.items() if not passes])
    return Patient(name, born, cns, cpf)


def bare(document: str) -> str:
    return _SEPARATORS.sub("", document)


def is_cns(digits: str) -> bool:
    return bool(re.fullmatch("[0-9]{15}", digits)) and CNS().validate(digits)


def is_cpf(digits: str) -> bool:
    return bool(re.fullmatch("[0-9]{11}", digits)) and CPF().validate(digits)


def _read_date(text: str) -> date | None:
    try:
        if match := _DAY_FIRST.fullmatch(text):
            day, month, year = (int(part) for part in match.groups() if part)
            return date(year, month, day)
        return date.fromisoformat(text)
    except ValueError:
        return None
