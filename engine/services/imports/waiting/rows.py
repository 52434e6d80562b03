"""One file's rows, checked and turned into arrivals.

A message quotes a cell only where it can't be a patient's: problems are shown on screens and stored in clear.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import TypeVar

from engine.errors import InputError, Phrase
from engine.network.catalogue import CONSULTATIONS, Care
from engine.network.options import Destination
from engine.network.text import fold
from engine.referrals.privacy import mask_documents
from engine.referrals.terms import Priority
from engine.referrals.visit import Visit
from engine.services.cases.visits import LONGEST_PROTOCOL, protocol_of
from engine.services.imports.care_names import CareNames
from engine.services.imports.cares import with_specialty
from engine.services.imports.states import STATE
from engine.services.imports.towns import Towns
from engine.services.imports.waiting.patients import PatientCells, is_initials, some_rows
from engine.services.patients.patient import Patient, is_name
from engine.services.patients.request import Request
from engine.services.queue.arrivals import Arrival, Booked
from engine.sources import cells, limits, moments
from engine.sources.priorities import number_of_red, priority_or_number
from engine.sources.table import Table

_Value = TypeVar("_Value")

# An older date is likelier to be the patient's birth.
_OLDEST_REQUEST = timedelta(days=20 * 365)
_HARMLESS_DATE = re.compile(r"[0-9]{1,4}([-/. ][0-9]{1,4}){1,2}")
_IN_THOUSANDS = re.compile(r"([1-9][0-9]{0,2}(?:[., ][0-9]{3})+)(?:[.,]0{1,2})?")
_AS_A_NUMBER = re.compile(r"[0-9]+[.,]0{1,2}|[0-9]([.,][0-9]+)?[eE]\+[0-9]+")
_NOT = r"(?<!nao )\b"
_CALLED_OFF = re.compile(_NOT + r"(cancel\w*|can|negad\w|neg|desist\w+|obito|falec\w+|exclu\w+|encerrad\w)\b")
_SERVED = re.compile(_NOT + r"(agendad\w|age|marcad\w|confirmad\w|realizad\w|atendid\w|conclu\w+|falt\w+)\b")
_CAME, _MISSED = re.compile(_NOT + r"(confirmad|realizad|atendid)[oa]\b"), re.compile(r"\bfalt")


@dataclass(slots=True, repr=False)
class Entry:
    row: int
    arrival: Arrival
    patient: Patient | None
    request: Request | None


def request_days(days: moments.Days, today: date) -> Callable[[str], date]:
    def parse(cell: str) -> date:
        try:
            day = days(cell)
        except InputError:
            if _HARMLESS_DATE.fullmatch(cell):
                raise
            raise InputError(Phrase("It is not a date. Write it as in 25/03/2027.")) from None
        if day > today:
            raise InputError(Phrase("{day} is in the future. Give the day on which the care was requested.", day=day))
        if day < today - _OLDEST_REQUEST:
            raise InputError(Phrase("It is over 20 years ago. Give the day on which the care was requested."))
        return day

    return parse


class ListReader:
    def __init__(
        self,
        table: Table,
        towns: Towns,
        names: CareNames,
        patients: PatientCells,
        days: moments.Days,
        facility: Destination | None,
    ) -> None:
        self._table, self._towns, self._names, self._patients = table, towns, names, patients
        self._days, self._facility = days, facility
        self._town, self._priority, self._fold = cache(self._read_town), cache(priority_or_number), cache(fold)
        self._cares: dict[tuple[str, str], Care] = {}
        self._usual_procedures = {name for name, n in Counter(map(fold, table.sample("procedure"))).items() if n > 1}
        self._numbered: dict[str, list[Entry]] = defaultdict(list)
        self._not_waiting: list[int] = []
        self.notes: list[str] = []

    def entries(self) -> Iterator[Entry]:
        """A numbered priority is settled only once the last row has been read."""
        table = self._table
        self._towns.learn_from(table, "origin")
        present = [(at, column.name) for at, column in enumerate(table.columns) if table.has(column.name)]
        [dated] = [at for at, name in present if name == "requested_on"]
        present.remove((dated, "requested_on"))
        for number, values in table:
            row = {name: cell for at, name in present if not cells.is_blank(cell := cells.trimmed(values[at]))}
            problems = len(table.problems.found)
            entry = self._entry(number, row, values[dated])
            if entry and len(table.problems.found) == problems:
                yield entry
        self._settle_numbers()
        if self._not_waiting:
            left_out = Phrase(
                "Left out, as already booked, served or cancelled: {rows}.", rows=some_rows(self._not_waiting)
            )
            self.notes.append(left_out)
        self.notes += self._patients.notes()

    def _entry(self, number: int, row: Mapping[str, str], requested_on: date) -> Entry | None:
        status = self._fold(row.get("status", ""))
        is_booked = self._facility is not None and "booked_on" in row
        has_date = any(map(str.isdigit, row.get("booked_on", "")))
        if _CALLED_OFF.search(status) or (not is_booked and (has_date or _SERVED.search(status))):
            self._not_waiting.append(number)
            return None
        town_column = "origin" if "origin" in row or "requesting_town" not in row else "requesting_town"
        origin = self._parse(number, row, town_column, lambda cell: self._town(cell, row.get("uf")), required=True)
        if origin is None or not self._towns.keeps(origin):
            return None
        care = self._care(number, row)
        priority = self._parse(number, row, "priority", self._priority)
        protocol, max_km = self._parse(number, row, "protocol", _protocol), self._parse(number, row, "max_km", _km)
        booked = self._booking(number, row, status) if is_booked else None
        if care is None:
            return None
        patient = self._patients.patient(number, row)
        arrival = Arrival(
            origin,
            care,
            requested_on,
            priority if isinstance(priority, Priority) else Priority.GREEN,
            protocol or "",
            _label(row, patient),
            _identity(origin, patient),
            max_km,
            booked,
        )
        entry = Entry(number, arrival, patient, self._patients.request(number, row))
        if isinstance(priority, str):
            self._numbered[priority].append(entry)
        return entry

    def _parse(
        self,
        number: int,
        row: Mapping[str, str],
        column: str,
        parse: Callable[[str], _Value],
        *,
        required: bool = False,
    ) -> _Value | None:
        if column not in row:
            if required:
                self._refuse(number, column, Phrase("It is blank. Fill it in, or delete the row."))
            return None
        try:
            return parse(row[column])
        except InputError as error:
            harmless = not self._is_out_of_place(row) and mask_documents(row[column]) == row[column]
            self._refuse(number, column, error.phrase if harmless else _out_of_place())
            return None

    def _refuse(self, number: int, column: str, message: str) -> None:
        self._table.problems.add(number, self._table.header(column), message)

    def _is_out_of_place(self, row: Mapping[str, str]) -> bool:
        """Where the name's cell holds something else, another cell may hold the name."""
        if (name := row.get("name")) is None:
            return False
        if not is_name(name) or self._towns.places.matching(name) or fold(name) in self._usual_procedures:
            return True
        return fold(name) in ("vermelho", "amarelo", "verde", "azul")

    def _read_town(self, cell: str, state: str | None) -> int:
        mention = self._towns.mention(cell)
        return self._towns.choose(mention, STATE.parse(state) if state and mention.bare else None)

    def _care(self, number: int, row: Mapping[str, str]) -> Care | None:
        written = row.get("procedure", ""), row.get("procedure_name", "")
        cbo = self._parse(number, row, "cbo", cells.cbo)
        if (care := self._cares.get(written)) is None:
            if self._is_out_of_place(row) and not self._names.knows(*written):
                self._refuse(number, "procedure", _out_of_place())
                return None
            code, name = map(mask_documents, written)
            # Every consultation has the same code, and only its name tells the specialty.
            by_name = name and not cbo and code[:12].replace(".", "").zfill(10) in CONSULTATIONS
            if (care := self._names.care(self._table, number, "procedure", None if by_name else code, name)) is None:
                return None
            if not cbo:
                self._cares[written] = care
        return with_specialty(care, cbo) if cbo else care

    def _booking(self, number: int, row: Mapping[str, str], status: str) -> Booked | None:
        day, at = self._parse(number, row, "booked_on", self._days), self._parse(number, row, "booked_at", moments.hour)
        attended = True if _CAME.search(status) else False if _MISSED.search(status) else None
        return Booked(self._facility, Visit(day, at), attended) if day and self._facility else None

    def _settle_numbers(self) -> None:
        if not self._numbered:
            return
        try:
            red = number_of_red(self._numbered)
        except InputError as error:
            raise self._table.problems.fatal(error.phrase, None, self._table.header("priority")) from None
        for digit, entries in self._numbered.items():
            for entry in entries:
                entry.arrival = replace(entry.arrival, priority=Priority(int(digit) - red))
        self.notes.append(
            Phrase(
                "Numbered priorities were read from {red} (red) to {blue} (blue).", red=red, blue=red + Priority.BLUE
            )
        )


def _out_of_place() -> Phrase:
    return Phrase("It can't be read, and may be another column's cell. Check that the row's cells are in their places.")


def _protocol(cell: str) -> str:
    if len(cell) > LONGEST_PROTOCOL:
        raise InputError(Phrase("A protocol has up to {most} characters. Shorten it.", most=LONGEST_PROTOCOL))
    # A spreadsheet takes it for a number: it may group its thousands, or round it and so make many patients one.
    if grouped := _IN_THOUSANDS.fullmatch(cell):
        return re.sub("[., ]", "", grouped[1])
    return protocol_of((_AS_A_NUMBER.fullmatch(cell) and cells.digits(cell)) or cell)


def _km(cell: str) -> int:
    km = cells.whole_number(cell.lower().removesuffix("km").strip(), None)
    if not 0 < km <= limits.LONGEST_TRIP_KM:
        raise InputError(Phrase("Give the kilometres one way, such as 150, or leave it blank for no limit."))
    return km


def _label(row: Mapping[str, str], patient: Patient | None) -> str:
    """A label is stored in clear, so it is never the patient's name."""
    label, name = row.get("label", ""), row.get("name", "")
    if label and not (name and fold(name) in fold(label)):
        return label
    return name if is_initials(name) else patient.initials if patient else ""


def _identity(origin: int, patient: Patient | None) -> str:
    """By name where there is one, so that a row stays the same once its CNS is added or mended."""
    if patient is None:
        return ""
    if not patient.name or is_initials(patient.name):
        return patient.cns or patient.cpf or " ".join((patient.name, *patient.phones[:1]))
    return f"{origin} {patient.name} {patient.born or ''}"
