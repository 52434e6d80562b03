"""`import waiting`: the cases are stored with their original dates, and nobody is asked or told."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import takewhile

from sqlmodel import select

from engine.errors import InputError, Phrase, joined, some_of
from engine.network.options import Destination
from engine.network.text import fold
from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.imports.care_names import CareNames
from engine.services.imports.changes import MOST_LISTED, Change, Listed
from engine.services.imports.importer import ImportOptions, ImportReport, Spreadsheet
from engine.services.imports.piecewise import PiecewiseImporter
from engine.services.imports.waiting import columns, layout
from engine.services.imports.waiting.patients import PatientCells, some_rows
from engine.services.imports.waiting.rows import Entry, ListReader, request_days
from engine.services.imports.waiting.storing import compare_protocols, store_entries
from engine.services.queue.arrivals import BOOKED_ROWS_A_WRITE, WAITING_ROWS_A_WRITE, Arrival, Intake
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.headers import Header, header_key
from engine.sources.moments import Days
from engine.sources.problems import BadFile, quoted
from engine.sources.table import Table
from engine.store.tables.network import Offer

MOST_ROWS = 500_000
_MOST_HEADERS, _LONGEST_HEADER = 60, 80
# A filtered export of SISREG's stops here, and doesn't say so.
_SISREG_CUTS_AT = 700


class WaitingImporter(PiecewiseImporter):
    takes = ("uf", "facility", "map")

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._deployment, self._now, self._today = work.deployment, work.now, work.today
        self._names = CareNames(work, report)
        self._given = columns.given_meanings(options.map)
        self._meanings = columns.all_meanings(work, self._given)
        self._facility = self._facility_of(cells.cnes(options.facility)) if options.facility else None
        self._offered = set(work.session.exec(select(Offer.procedure).distinct()))
        # Each file's rows that are still to be stored, last first.
        self._unstored: list[tuple[Intake, list[Entry]]] = []
        self._first_of: dict[Hashable, Entry] = {}
        self._total = self._stored = 0
        self._added: list[Entry] = []
        self._doubled: list[int] = []

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        """Only ever blank, since a list of patients leaves by the audited export alone."""
        return columns.MODEL, ()

    def read(self, source: Source) -> None:
        days = Days()
        wanted = columns.columns_of_a_list(self._meanings, request_days(days, self._today))
        header = layout.find_list_header(source, self.options.sheet, wanted)
        self._check_columns(source, header)
        table = Table(source, header, self.options.reading)
        days.learn(cell for name in ("requested_on", "birth", "booked_on") for cell in table.sample(name))
        patients = PatientCells(table, days, self._now, self._today)
        reader = ListReader(table, self.towns, self._names, patients, days, self._booked_at(source, header))
        entries = self._without_repeats(table, reader.entries())
        with self._deployment.read(self._now) as work:
            notes = compare_protocols(work, table, entries)
        for note in (*reader.notes, *notes):
            self.note(note)
        self._count_rows(table, header)
        # In the line's order, so that a slot freed while it is being stored goes to nobody out of turn.
        entries.sort(key=lambda one: (not one.arrival.booked, one.arrival.priority, one.arrival.requested_on))
        if entries:
            intake = Intake("sisreg" if layout.is_from_sisreg(header) else "spreadsheet")
            self._unstored.append((intake, entries[::-1]))
            self._total += len(entries)

    @property
    def share_written(self) -> float:
        return self._stored / self._total if self._total else 1

    def write(self, work: Work) -> None:
        intake, left = self._unstored[0]
        booked = list(takewhile(lambda entry: entry.arrival.booked, left[: -BOOKED_ROWS_A_WRITE - 1 : -1]))
        # Filing a row's patient costs as much as storing its case.
        most = WAITING_ROWS_A_WRITE // 2 if left[-1].patient else WAITING_ROWS_A_WRITE
        some = booked or left[: -most - 1 : -1]
        if not self._stored:
            columns.remember_meanings(work, self._given)
        added = store_entries(work, intake, some)
        self._added += added.entries
        self._doubled += added.doubled
        self._stored += len(some)
        del left[-len(some) :]
        if not left:
            del self._unstored[0]

    def conclude(self) -> None:
        added, network = [entry.arrival for entry in self._added], self.network
        waiting = [arrival for arrival in added if not arrival.booked]
        known, booked = self._total - len(added), len(added) - len(waiting)
        self.report.counts |= {"added": len(added), "known": known, "booked": booked}
        if added:
            self.report.changes.append(
                Change(Phrase("Cases"), Listed(len(added), list(map(self._line, added[:MOST_LISTED]))))
            )
            count = Counter(arrival.priority for arrival in added)
            by_colour = {priority.name.lower(): count[priority] for priority in Priority}
            self.note(Phrase("Red: {red:,}. Yellow: {yellow:,}. Green: {green:,}. Blue: {blue:,}.", **by_colour))
        if known:
            self.note(Phrase("Rows that were here already, and keep their place: {n:,}.", n=known))
        if self._doubled:
            self.note(
                Phrase(
                    "These patients have another open case for the same procedure. "
                    "If it is the same request, cancel one: {rows}.",
                    rows=some_rows(sorted(self._doubled)),
                )
            )
        if booked:
            self.note(Phrase("Cases that came with a date, and are stored as booked: {n:,}.", n=booked))
        if reds := sum(arrival.priority is Priority.RED for arrival in waiting):
            self.note(Phrase("Red cases, which go to the regulator if the round has no slot for them: {n:,}.", n=reds))
        if unoffered := {network.catalogue.name(one.care) for one in waiting if one.care.code not in self._offered}:
            self.note(Phrase("No destination offers these yet, so their cases wait: {some}.", some=some_of(unoffered)))
        if outside := {network.places[ibge] for ibge in {arrival.origin for arrival in added} - network.towns}:
            self.note(Phrase("These municipalities are outside the network: {some}.", some=some_of(outside)))
        for note in self._names.notes():
            self.note(note)
        if waiting:
            later = Phrase("Nobody is asked or told yet. The next round gives out the slots.")
            self.note(later.hint("`encaminha queue allocate` runs one now."))

    def _line(self, arrival: Arrival) -> str:
        """The report is stored in clear, so it has neither label nor protocol."""
        return joined(
            [self.network.places[arrival.origin].name, self.network.catalogue.name(arrival.care), arrival.requested_on],
            " · ",
        )

    def _check_columns(self, source: Source, header: Header) -> None:
        meaning_at = {position: name for name, position in header.positions.items()}
        named = [(cell.strip(), meaning_at.get(at, "")) for at, cell in enumerate(header.cells) if header_key(cell)]
        self.report.headers |= {cell: meaning for cell, meaning in named[:_MOST_HEADERS] if len(cell) < _LONGEST_HEADER}
        if missing := columns.missing_columns(header.positions):
            others = some_of([quoted(cell) for cell in header.unused], 12) if header.unused else "–"
            for name, what in missing:
                problem = Phrase("No column gives {what}. Columns not recognized: {others}.", what=what, others=others)
                advice = f'Name it {name}, or give --map "{name}=HEADER", which is remembered.'
                source.problems.add(header.row, name, problem.hint(advice))
            raise BadFile(source.problems.found)

    def _booked_at(self, source: Source, header: Header) -> Destination | None:
        if isinstance(header.sheet, layout.AppointmentsText):
            if self._facility and self._facility.cnes != header.sheet.cnes:
                raise source.problems.fatal(
                    Phrase("These appointments are at CNES {cnes}, not at the one given.", cnes=header.sheet.cnes)
                )
            return self._facility_of(header.sheet.cnes)
        if layout.is_appointments(header) and not self._facility:
            unsaid = Phrase("SISREG's appointments don't say which facility they are at.")
            raise source.problems.fatal(unsaid.hint("Give --facility CNES.", Phrase("Give its CNES number too.")))
        return self._facility

    def _facility_of(self, cnes: str) -> Destination:
        if cnes not in self.network.by_cnes:
            raise InputError(Phrase("No facility has the CNES number {cnes}. Import it first.", cnes=cnes))
        return self.network.by_cnes[cnes]

    def _without_repeats(self, table: Table, entries: Iterable[Entry]) -> list[Entry]:
        kept, repeats = [], []
        for entry in entries:
            if self.report.rows + table.rows > MOST_ROWS:
                raise table.problems.fatal(Phrase("It has over {most:,} rows. Import it in parts.", most=MOST_ROWS))
            one = entry.arrival
            first = self._first_of.setdefault(one.protocol, entry) if one.protocol else self._first_alike(entry)
            if first is entry:
                kept.append(entry)
            elif not one.protocol or replace(first.arrival, booked=None) == replace(one, booked=None):
                repeats.append(entry.row)
            else:
                clash = Phrase("Row {row} has the same protocol, for another request. Correct one.", row=first.row)
                table.problems.add(entry.row, table.header("protocol"), clash)
        if repeats:
            self.note(Phrase("Left out, as repeating an earlier row: {rows}.", rows=some_rows(repeats)))
        return kept

    def _first_alike(self, entry: Entry) -> Entry:
        """The first row with the same patient, care and date, which may be this one."""
        one, patient = entry.arrival, entry.patient
        if patient is None:
            return entry
        first = self._first_of.setdefault((fold(one.patient), one.care, one.requested_on), entry)
        if not (document := patient.cns or patient.cpf):
            return first
        if first.patient and not first.patient.agrees_with(patient):
            # Namesakes, whom only their documents tell apart.
            first, entry.arrival = entry, replace(one, patient=document)
        return self._first_of.setdefault((document, one.care, one.requested_on), first)

    def _count_rows(self, table: Table, header: Header) -> None:
        if layout.is_from_sisreg(header):
            self.report.rows += table.rows
            if table.rows == _SISREG_CUTS_AT:
                self.note(Phrase("SISREG cuts a filtered export at 700 rows. Check that none is missing."))
        else:
            self.count_rows(table)
        if isinstance(header.sheet, layout.AppointmentsText) and header.sheet.total != table.rows:
            self.note(
                Phrase(
                    "Its first line counts {total:,} rows, and it has {n:,}.", total=header.sheet.total, n=table.rows
                )
            )
        if not table.has("priority"):
            self.note(Phrase("No column gives a priority, so every case is green."))
