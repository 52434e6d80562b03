"""A row's patient and request. A cell that can't be read is left out, so that nobody loses a place over a typo."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import TypeVar

from engine.errors import InputError, Phrase, joined
from engine.services.patients import patient
from engine.services.patients.patient import FROM_A_LIST, Consent, Patient
from engine.services.patients.phones import MOST_PHONES, read_phones
from engine.services.patients.request import Request, read_cid, read_cnes
from engine.sources import cells
from engine.sources.moments import Days
from engine.sources.table import Table

_Value = TypeVar("_Value")

_ROWS_NAMED = 10
_INITIALS = re.compile(r"(?:[^\W\d_](?:[. ]+|$))+")
_YES_OR_NO = cells.one_of(
    {
        True: ("sim", "s", "x", "1", "yes", "y", "verdadeiro", "aceita", "autoriza", "autorizado", "ok"),
        False: ("não", "n", "0", "no", "falso", "não aceita", "não autoriza", "recusa"),
    }
)
_ADDRESS = ("street_kind", "address", "street_number", "district")


class PatientCells:
    """It never quotes a cell. `row` has a row's trimmed cells by column, without the blank ones."""

    def __init__(self, table: Table, days: Days, now: datetime, today: date) -> None:
        self._table, self._days, self._today = table, days, today
        self._consents = {given: Consent(given, now, FROM_A_LIST) for given in (True, False)}
        self._unread: dict[str, list[int]] = defaultdict(list)
        self._births: dict[str, date] = {}

    def patient(self, number: int, row: Mapping[str, str]) -> Patient | None:
        """None where the row has neither a name nor a document."""
        name = self._read(number, row, "name", _name) or ""
        cns, cpf = self._read(number, row, "cns", _cns) or "", self._read(number, row, "cpf", _cpf) or ""
        if not (cns or cpf or (name and not is_initials(name)) or (name and "phone" in row)):
            if "phone" in row:
                self._unread["phone"].append(number)
            return None
        phones = (*self._phones(number, row, "phone"), *self._phones(number, row, "other_phone"))
        consent = self._read(number, row, "consent", _YES_OR_NO)
        return Patient(
            name,
            self._read(number, row, "birth", self._birth),
            cns,
            cpf,
            self._read(number, row, "social_name", _name) or "",
            tuple(dict.fromkeys(phones))[:MOST_PHONES],
            patient.tidy(" ".join(row[part] for part in _ADDRESS if part in row))[: patient.LONGEST_ADDRESS],
            consent=None if consent is None else self._consents[consent],
        )

    def request(self, number: int, row: Mapping[str, str]) -> Request | None:
        request = Request(
            cid=self._read(number, row, "cid", _cid) or "",
            requester=self._read(number, row, "requester", _name) or "",
            requester_cnes=self._read(number, row, "requester_cnes", lambda cell: read_cnes(cells.cnes(cell))) or "",
        )
        return request or None

    def notes(self) -> list[str]:
        return [
            Phrase(
                "Column {column} has cells that can't be used, and their cases go in without them: {rows}. "
                "Mend them and import the file again to add them.",
                column=self._table.header(column),
                rows=some_rows(rows),
            )
            for column, rows in self._unread.items()
        ]

    def _read(
        self, number: int, row: Mapping[str, str], column: str, parse: Callable[[str], _Value | None]
    ) -> _Value | None:
        if column not in row:
            return None
        with suppress(InputError, ValueError):
            if (value := parse(row[column])) is not None:
                return value
        self._unread[column].append(number)
        return None

    def _phones(self, number: int, row: Mapping[str, str], column: str) -> tuple[str, ...]:
        phones, all_read = self._read(number, row, column, lambda cell: read_phones(cells.phone(cell))) or ((), True)
        if not all_read:
            self._unread[column].append(number)
        return phones

    def _birth(self, cell: str) -> date | None:
        if cell not in self._births:
            day = patient.read_date(cell) if len(cell) == 8 and cell.isdigit() else None
            day = day or self._days(cell)
            # A year of two digits.
            if day > self._today and str(day.year) not in cell:
                day = day.replace(year=day.year - 100)
            self._births[cell] = day
        return self._births[cell] if patient.is_birth(self._births[cell], self._today) else None


def is_initials(name: str) -> bool:
    return bool(_INITIALS.fullmatch(name))


def some_rows(rows: list[int]) -> Phrase:
    listed = joined([*rows[:_ROWS_NAMED], *(["…"] if len(rows) > _ROWS_NAMED else [])])
    return Phrase.plural("row {rows}", "{n:,} rows ({rows})", len(rows), rows=listed)


def _name(cell: str) -> str | None:
    return name if patient.is_name(name := patient.tidy(cell)) else None


def _cns(cell: str) -> str | None:
    return digits if patient.is_cns(digits := cells.digits(cell) or "") else None


def _cpf(cell: str) -> str | None:
    # A spreadsheet drops its leading zeros.
    return digits if patient.is_cpf(digits := (cells.digits(cell) or "").zfill(11)) else None


def _cid(cell: str) -> str | None:
    """It may be followed by its description."""
    return read_cid(cell) or read_cid(cell.partition(" ")[0])
