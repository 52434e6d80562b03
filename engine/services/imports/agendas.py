"""Agendas: a plain table of days and hours, or SISREG's "Escalas ambulatoriais"."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import date, time
from typing import Any

from sqlmodel import col, select

from engine.errors import InputError, Phrase, joined, some_of
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.agenda import Agenda
from engine.runtime.deployment import Work
from engine.services.capacity.agenda_store import Changes, Service, store_agendas
from engine.services.capacity.agendas import service_of
from engine.services.capacity.calendar import FURTHEST
from engine.services.imports.care_names import CareNames
from engine.services.imports.cares import CBO, PROCEDURE_HEADERS, with_specialty
from engine.services.imports.destinations import Destinations
from engine.services.imports.holdings import OFFERS, Holding, keyed, pool_name, subject_name
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, Spreadsheet
from engine.services.network.decisions import decided_offers
from engine.sources import cells, moments
from engine.sources.files import Source
from engine.sources.formats import sheets_of
from engine.sources.headers import find_header
from engine.sources.table import Column, Table
from engine.store.tables.capacity import AgendaDay
from engine.store.tables.network import FacilityRow

# Stands before the file's name, as the author of an agenda.
_IMPORTED = "import: "
_MOST_DAYS = 500_000
_STATUSES = {True: ("ativa",), False: ("inativa", "expirada", "excluída")}
_KEY = (
    AgendaDay.ibge,
    AgendaDay.cnes,
    AgendaDay.pool,
    AgendaDay.care,
    AgendaDay.day,
    AgendaDay.starts,
    AgendaDay.source,
)

AGENDAS = Holding(
    Phrase("Agendas"),
    lambda work: keyed(
        work, _KEY, (AgendaDay.places, AgendaDay.minutes), AgendaDay.day >= work.today, ~col(AgendaDay.cancelled)
    ),
    lambda network, ibge, cnes, pool, care, day, starts, _: joined(
        [pool_name(network, ibge, cnes, care or pool), day, f"{starts:%H:%M}"]
    ),
    lambda _, places, minutes: joined(
        [Phrase.plural("{n:,} slot", "{n:,} slots", places), *([f"{minutes} min"] if minutes else [])]
    ),
)


class AgendasImporter(Importer):
    takes = ("replace",)
    touches = (AGENDAS, OFFERS)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._today = work.today
        self._names, self._destinations = CareNames(work, report), Destinations(work, self.towns)
        self._agendas: dict[Service, list[tuple[str, Agenda]]] = defaultdict(list)
        # SISREG edits a block in place, so each key that the file has replaces all that was stored under it.
        self._keys: set[str] = set()
        self._new_facilities: dict[Destination, str] = {}
        self._file, self._days, self._past, self._other_slots = "", 0, 0, 0

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        """Without what came from SISREG, which would come back doubled."""
        network, stored = work.network, sorted(AGENDAS.read(work).items())
        rows = (
            (
                network.places[ibge],
                cnes,
                care or pool,
                subject_name(network, care),
                f"{day:%d/%m/%Y}",
                "",
                "",
                "",
                f"{starts:%H:%M}",
                *size,
            )
            for (ibge, cnes, pool, care, day, starts, source), size in stored
            if not source
        )
        when = ("data", "dia da semana", "de", "até", "hora")
        return ("município", "CNES", "código do procedimento", "nome do procedimento", *when, "vagas", "minutos"), rows

    def read(self, source: Source) -> None:
        days = moments.Days()
        sisreg, plain = _sisreg_columns(days), self._plain_columns(days)
        header = find_header(source, sheets_of(source, self.options.sheet), [sisreg, plain])
        table = Table(source, header, self.options.reading)
        days.learn(cell for name in ("day", "from", "until") for cell in table.sample(name))
        self._file = source.path.name
        if table.has("key"):
            self._read_sisreg(table)
            self.report.rows += table.rows
        else:
            self._read_plain(table)
            self.count_rows(table)

    def write(self, work: Work) -> None:
        for place, name in self._new_facilities.items():
            work.session.merge(FacilityRow(**place._asdict(), name=name))
        stored = select(
            *(col(getattr(AgendaDay, name)) for name in ("ibge", "cnes", "pool", "care", "source", "declared_by"))
        )
        rows = work.session.connection().execute(stored.where(AgendaDay.day >= work.today).distinct())
        services = self._agendas.keys() | {service_of(row) for row in rows if self._drops(row)}
        removed = {
            Service(Destination(ibge, cnes), Care(code, cbo))
            for code, cbo, ibge, cnes in decided_offers(work, removed=True)
        }
        if refused := [pool_name(self.network, *place, str(care)) for place, care in removed & self._agendas.keys()]:
            self.note(
                Phrase("Staff removed these offers, so their agendas are left out: {some}.", some=some_of(refused))
            )
        changes = {}
        for service in sorted(services - removed, key=str):
            # A single day's row goes last, and so overrides a weekly one.
            agendas = sorted(self._agendas[service], key=lambda entry: entry[1].first == entry[1].last)
            changes[service] = store_agendas(work, service, agendas, _IMPORTED + self._file, drops=self._drops)
        self._tell(changes)

    def _drops(self, row: Any) -> bool:
        return row.source in self._keys or (self.options.replace and row.declared_by.startswith(_IMPORTED))

    def _plain_columns(self, days: moments.Days) -> list[Column]:
        return [
            *self._destinations.columns(),
            Column("procedure", (*PROCEDURE_HEADERS, "exame", "pool")),
            CBO,
            Column("time", ("hora", "horário", "hora inicial", "hora de início", "horário de início"), moments.hour),
            Column("slots", ("vagas", "número de vagas", "qtd vagas", "quantidade"), number=cells.whole_number),
            Column(
                "minutes",
                ("minutos", "intervalo", "minutos entre pacientes", "intervalo minutos", "duração"),
                number=cells.whole_number,
                required=False,
            ),
            Column("day", ("data", "dia", "date"), days, required=False, deferred=True),
            Column("weekday", ("dia da semana", "dias da semana", "dias"), moments.weekdays, required=False),
            Column("from", ("de", "início", "desde", "data inicial", "data de início"), days, required=False),
            Column("until", ("até", "fim", "data final", "data de fim", "término", "to"), days, required=False),
        ]

    def _read_plain(self, table: Table) -> None:
        self._destinations.check_header(table)
        agreement = Agreement(table)
        for row, (cnes, ibge, name, cbo, starts, places, minutes, day, weekdays, first, last) in table:
            care = None if self._destinations.is_shared_pool(name) else self._names.care(table, row, "procedure", name)
            if not (care or self._destinations.is_shared_pool(name)):
                continue
            column = "cnes" if cnes else "ibge"
            try:
                service = Service(*self._destinations.find(cnes, ibge, with_specialty(care, cbo) if care else name))
                column = "day"
                if not cells.is_blank(day := cells.trimmed(day)):
                    if first and last and not weekdays and not any(map(str.isdigit, day)):
                        weekdays = moments.weekdays(day)
                    elif (first := table.parse(row, "day", day)) is None:
                        continue
                    else:
                        last = _check_weekday(first, weekdays)
                elif not (weekdays and first and last):
                    raise InputError(Phrase("Give a day, or else a weekday with the dates from and until."))
                column = "slots" if first <= last else "until"
                agenda = Agenda(first, last, starts, places, minutes or 0, weekdays or frozenset())
            except InputError as error:
                table.problems.add(row, table.header(column), error.phrase)
                continue
            agreement.check((service, replace(agenda, places=0, minutes=0)), agenda, row, "slots")
            self._keep(table, service, "", agenda)

    def _read_sisreg(self, table: Table) -> None:
        names = [column.name for column in table.columns]
        for row, written in table:
            given = dict(zip(names, written, strict=True))
            self._keys.add(key := f"SISREG {given.pop('key').lstrip('0')}")
            if not given.pop("active"):
                continue
            known_problems = len(table.problems.found)
            value = {
                name: table.parse(row, name, "" if cell.strip() == "---" else cell) for name, cell in given.items()
            }
            self._other_slots += (value["returns"] or 0) + (value["reserve"] or 0)
            if len(table.problems.found) > known_problems or not value["slots"]:
                continue
            # An internal code may by chance be one of SIGTAP's old ones, so only its description is looked up.
            if care := self._names.care(table, row, "name", value["sigtap"], value["name"]):
                try:
                    minutes = _minutes(value["time"], value["ends"], value["slots"], value["minutes"] or 0)
                    agenda = Agenda(
                        value["from"], value["until"], value["time"], value["slots"], minutes, value["weekday"]
                    )
                    self._keep(table, Service(self._unit(value), with_specialty(care, value["cbo"])), key, agenda)
                except InputError as error:
                    table.problems.add(row, None, error.phrase)

    def _unit(self, value: dict[str, Any]) -> Destination:
        """A unit that the network lacks is taken to be in the town of its regulation centre."""
        if known := self.network.by_cnes.get(value["cnes"]):
            return known
        centre = cells.digits(value["centre"] or "")
        town = self.network.places.by_code(int(centre)) if centre else None
        place = self._destinations.facility(value["cnes"], town.ibge if town else None)
        self._new_facilities[place] = value["unit"] or ""
        return place

    def _keep(self, table: Table, service: Service, key: str, agenda: Agenda) -> None:
        self._agendas[service].append((key, agenda))
        self._past += agenda.last < self._today
        self._days += len(agenda.days(self._today, self._today + FURTHEST))
        if self._days > _MOST_DAYS:
            raise table.problems.fatal(
                Phrase("Its agendas have over {most:,} days in all. Import them in parts.", most=_MOST_DAYS)
            )

    def _tell(self, changes: dict[Service, Changes]) -> None:
        self.report.counts["slots"] = slots = sum(one.places for one in changes.values())
        self.note(Phrase("Slots from today on: {slots:,}.", slots=slots))
        if displaced := sum(len(one.displaced) for one in changes.values()):
            self.note(Phrase("Patients who lose their hour and go back to the line: {n:,}.", n=displaced))
        if holidays := {day for one in changes.values() for day in one.holidays}:
            self.note(Phrase("Holidays get no slots: {days}.", days=_some_days(holidays)))
        if beside := {day for one in changes.values() for day in one.beside_others}:
            message = Phrase("These days also keep an earlier agenda at another hour: {days}.", days=_some_days(beside))
            self.note(message.hint("Give --replace to drop it."))
        if self._past:
            self.note(Phrase("Rows that lie wholly in the past, and give no slot: {n:,}.", n=self._past))
        if self._other_slots:
            self.note(Phrase("Only first-visit slots are taken. Return and reserve slots stay with the unit."))
        if places := [f"{name} ({place.cnes})" for place, name in self._new_facilities.items()]:
            self.note(Phrase("New facilities, placed in their regulation centre's town: {some}.", some=some_of(places)))
        for note in self._names.notes():
            self.note(note)


def _sisreg_columns(days: moments.Days) -> list[Column]:
    """The professionals' names and CPFs are never read. Only active rows are parsed."""

    def column(name: str, header: str, parse: Callable[[str], Any] = cells.text, *, required: bool = True) -> Column:
        return Column(name, (header,), parse, required=required, deferred=True)

    def figure(name: str, header: str, *, required: bool = False) -> Column:
        return Column(name, (header,), number=cells.whole_number, required=required, deferred=True)

    return [
        Column("key", ("cod. escala ambulatorial",), lambda cell: cells.digits(cell) or cells.text(cell)),
        Column("active", ("status",), cells.one_of(_STATUSES)),
        column("centre", "cod. central exec.", required=False),
        column("cnes", "cod cnes exec.", cells.cnes),
        column("unit", "desc. cnes exec.", required=False),
        column("cbo", "cod. cbo", cells.cbo, required=False),
        column("name", "desc. procedimento interno"),
        column("sigtap", "cod. procedimento unificado", required=False),
        column("weekday", "sigla dia semana", moments.weekdays),
        column("from", "data de vigencia inicial", days),
        column("until", "data de vigencia final", days),
        column("time", "hora inicial", moments.hour),
        column("ends", "hora final", moments.hour, required=False),
        figure("slots", "qtd vagas prim. vez", required=True),
        figure("minutes", "qtd. minutos prim. vez"),
        figure("returns", "qtd. vagas retorno"),
        figure("reserve", "qtd. vagas reserva"),
    ]


def _minutes(starts: time, ends: time | None, places: int, minutes: int) -> int:
    """No more between patients than lets them all be seen by the block's end."""
    length = (ends.hour - starts.hour) * 60 + ends.minute - starts.minute if ends else 0
    return min(minutes, length // places) if length > 0 else minutes


def _check_weekday(day: date, weekdays: frozenset[int] | None) -> date:
    if weekdays and day.weekday() not in weekdays:
        raise InputError(Phrase("{day} doesn't fall on that weekday. Correct one of them.", day=day))
    return day


def _some_days(days: set[date]) -> Phrase:
    return joined([*sorted(days)[:10], *(["…"] if len(days) > 10 else [])])
