"""What a town knows about a patient, and reading it from what somebody typed."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime

from validate_docbr import CNS, CPF

from engine.errors import InputError
from engine.network.text import fold
from engine.referrals.privacy import MASK, mask_documents
from engine.services.patients.phones import is_mobile, read_phones

LONGEST_NAME, LONGEST_ADDRESS = 120, 200
_OLDEST_YEARS = 130
_SEPARATORS = re.compile(r"[\s.\-–/]")
_DAY_FIRST = re.compile(r"([0-9]{1,2})[/.\- ]([0-9]{1,2})[/.\- ]([0-9]{4})|([0-9]{2})([0-9]{2})([0-9]{4})")
_CNS, _CPF = CNS(), CPF()


@dataclass(frozen=True)
class Consent:
    """The patient's last word on messages."""

    given: bool
    at: datetime
    # The name of the worker who took it, `FROM_A_LIST` or `BY_MESSAGE`.
    by: str


FROM_A_LIST, BY_MESSAGE = ":list", ":message"


@dataclass(frozen=True, repr=False)
class Patient:
    """It has no repr, so that it can't slip into a log. Documents are bare digits. An imported list may give little."""

    name: str
    born: date | None = None
    cns: str = ""
    cpf: str = ""
    social_name: str = ""
    phones: tuple[str, ...] = ()
    # Or the point where transport picks the patient up.
    address: str = ""
    companion: bool = False
    wheelchair: bool = False
    consent: Consent | None = None

    @property
    def written_cns(self) -> str:
        return self.cns and _CNS.mask(self.cns)

    @property
    def written_cpf(self) -> str:
        return self.cpf and _CPF.mask(self.cpf)

    @property
    def called(self) -> str:
        """The social name takes the place of the civil one wherever the patient is addressed."""
        return self.social_name or self.name

    @property
    def initials(self) -> str:
        return "".join(f"{word[0].upper()}." for word in self.called.split() if len(word) > 3 or word[0].isupper())

    @property
    def consents(self) -> bool:
        return self.consent is not None and self.consent.given

    @property
    def mobile(self) -> str | None:
        return next(filter(is_mobile, self.phones), None)

    def struck_from(self, text: str) -> str:
        """The text without this patient's names or phones, and without anybody's documents."""
        names = {word for word in fold(f"{self.name} {self.social_name}").split() if len(word) > 2} - {"das", "dos"}
        text = re.sub(r"\w+", lambda word: MASK if fold(word[0]) in names else word[0], mask_documents(text))
        for phone in self.phones:
            text = re.sub(f"{phone[-8:-4]}[ .-]?{phone[-4:]}", MASK, text)
        return text

    def shares_a_document(self, other: "Patient") -> bool:
        return bool((self.cns and self.cns == other.cns) or (self.cpf and self.cpf == other.cpf))

    def agrees_with(self, other: "Patient") -> bool:
        """They have one name, and no birth date or document tells them apart."""
        pairs = ((self.born, other.born), (self.cns, other.cns), (self.cpf, other.cpf))
        return fold(self.name) == fold(other.name) and all(a == b or not (a and b) for a, b in pairs)


class BadIdentity(InputError):
    """`fields` holds the names of those that are wrong, and "document" if one was needed and neither was given."""

    def __init__(self, fields: list[str]) -> None:
        self.fields = fields
        super().__init__(f"Correct the patient's {', '.join(fields)}.")


def read_patient(form: Mapping[str, str], today: date, needs: Collection[str] = ("born", "document")) -> Patient:
    """Everything but the consent. The name is always needed."""
    name, social_name, address = (tidy(form.get(field, "")) for field in ("name", "social_name", "address"))
    birth = form.get("born", "").strip()
    born = read_date(birth)
    cns, cpf = bare(form.get("cns", "")), bare(form.get("cpf", ""))
    phones, whole_phones = read_phones(form.get("phones", ""))
    sound = {
        "name": is_name(name),
        "social_name": not social_name or is_name(social_name),
        "born": is_birth(born, today) if born else not birth and "born" not in needs,
        "cns": not cns or is_cns(cns),
        "cpf": not cpf or is_cpf(cpf),
        "document": bool(cns or cpf) or "document" not in needs,
        "phones": whole_phones,
        "address": len(address) <= LONGEST_ADDRESS,
    }
    if not all(sound.values()):
        raise BadIdentity([field for field, passes in sound.items() if not passes])
    return Patient(name, born, cns, cpf, social_name, phones, address, "companion" in form, "wheelchair" in form)


def tidy(text: str) -> str:
    """One printable line."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return text if text.isprintable() else " ".join("".join(filter(str.isprintable, text)).split())


def bare(document: str) -> str:
    return _SEPARATORS.sub("", document)


def is_name(text: str) -> bool:
    return len(text) <= LONGEST_NAME and any(map(str.isalpha, text))


def is_birth(day: date, today: date) -> bool:
    return day <= today and today.year - day.year <= _OLDEST_YEARS


def is_cns(digits: str) -> bool:
    return bool(re.fullmatch("[0-9]{15}", digits)) and _CNS.validate(digits)


def is_cpf(digits: str) -> bool:
    return bool(re.fullmatch("[0-9]{11}", digits)) and _CPF.validate(digits)


def read_date(text: str) -> date | None:
    try:
        if match := _DAY_FIRST.fullmatch(text):
            day, month, year = (int(part) for part in match.groups() if part)
            return date(year, month, day)
        return date.fromisoformat(text)
    except ValueError:
        return None
