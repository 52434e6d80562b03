"""Corrections to the table of municipalities, and their boundaries."""

import json
import re
from dataclasses import astuple, replace

from sqlmodel import delete, select

from engine.errors import InputError, Phrase, some_of
from engine.network.places import Municipality
from engine.network.text import fold
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports import holdings
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, Spreadsheet
from engine.services.imports.states import STATE, UF_BY_PREFIX
from engine.services.imports.towns import CODE_HEADERS, NAME_HEADERS, Mention
from engine.sources import cells, limits
from engine.sources.files import Source
from engine.sources.geojson import read_boundaries
from engine.sources.table import Column, Table
from engine.store.tables.network import Boundary, MunicipalityRow

_FIELDS = ("ibge", "name", "uf", "lat", "lon", "population")
_POPULATIONS = (
    *("população", "habitantes", "população estimada", "população residente", "pop", "pop_2022"),
    *("população total", "pop total", "população ibge", "estimativa da população"),
    *(
        f"{words} {year}"
        for year in range(2040, 2009, -1)
        for words in ("população", "população ibge", "população estimada", "população estimada ibge", "pop")
    ),
)
# DATASUS's tables also list municipalities that were abolished or moved to another state, and "unknown" ones.
_NOT_IN_FORCE = ("extin", "trans", "ignor")
_FOOTNOTE_MARK = re.compile(r" ?[(⁽][0-9*¹²³⁴⁵⁶⁷⁸⁹⁰]{1,2}[)⁾]$")
_MOST_RENAMED_BY_HAND = 5


class MunicipalitiesImporter(Importer):
    takes = ("uf",)
    touches = (holdings.MUNICIPALITIES,)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._changed: dict[int, Municipality] = {}

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        corrected = set(work.session.exec(select(MunicipalityRow.ibge)))
        towns = (astuple(work.network.places[ibge]) for ibge in sorted(work.network.towns | corrected))
        return ("código IBGE", "nome", "UF", "latitude", "longitude", "população"), towns

    def read(self, source: Source) -> None:
        table = self.open(
            source,
            [
                Column(
                    "ibge",
                    (*CODE_HEADERS, "código", *NAME_HEADERS),
                    self._code_or_name,
                    yields_to=self.towns.are_codes_of,
                ),
                Column("name", ("nome do município", "munnome", "ds_nome", "nome", *NAME_HEADERS), required=False),
                replace(STATE, deferred=False),
                Column("lat", ("latitude", "nu_latitud"), cells.degrees, required=False),
                Column("lon", ("longitude", "long", "lng", "nu_longit"), cells.degrees, required=False),
                Column("population", _POPULATIONS, number=_population, required=False),
                Column("status", ("situação", "co_status"), required=False),
            ],
        )
        self.towns.learn_from(table, "ibge")
        agreement, rows = Agreement(table), []
        for row, (written, name, uf, lat, lon, population, status) in table:
            if fold(status or "").startswith(_NOT_IN_FORCE) or _is_unknown_town(written):
                continue
            if lat == lon == 0:
                lat = lon = None
            try:
                ibge = self._known_or_new(written) if isinstance(written, str) else self.towns.choose(written, uf)
            except InputError as error:
                source.problems.add(row, table.header("ibge"), error.phrase)
                continue
            agreement.check(ibge, (name, lat, lon, population), row, "ibge")
            state = UF_BY_PREFIX[ibge // 100_000]
            if uf and uf != state:
                source.problems.add(
                    row,
                    table.header("uf"),
                    Phrase("The code {ibge} is in {state}. Correct one of them.", ibge=ibge, state=state),
                )
            elif ibge not in self.network.places and None in (name, lat, lon):
                message = Phrase("No municipality has the code {ibge}. A new one needs a name, lat and lon.", ibge=ibge)
                source.problems.add(row, table.header("ibge"), message)
            elif self.towns.keeps(ibge):
                known = self.network.places.by_code(ibge) or Municipality(ibge, name, state, lat, lon, 0)
                given = {"lat": lat, "lon": lon, "population": population}
                town = replace(known, **{field: value for field, value in given.items() if value is not None})
                if not limits.in_brazil(town.lat, town.lon):
                    message = Phrase("The point is outside Brazil. Check the minus signs, and which column is which.")
                    source.problems.add(row, table.header("lat"), message)
                self._changed[ibge] = town
                rows.append((town, name and _FOOTNOTE_MARK.sub("", name)))
        self.count_rows(table)
        self._rename(table, rows)

    def write(self, work: Work) -> None:
        bulk.upsert(work, MunicipalityRow, _FIELDS, map(astuple, self._changed.values()))

    def _rename(self, table: Table, rows: list[tuple[Municipality, str | None]]) -> None:
        places = self.network.places
        # "AGUDO (RS)" is only a poorer spelling of the name that it has.
        other_names = {
            town: name
            for town, name in rows
            if name and town.ibge in places and places[town.ibge] not in places.matching(name, (town.ibge,))
        }
        mostly = len(other_names) > max(_MOST_RENAMED_BY_HAND, len(rows) / 2)
        if other_names and (table.unused_headers or mostly):
            self.note(
                Phrase(
                    "These towns keep their names, since the table is about more than municipalities: {names}.",
                    names=some_of(other_names),
                )
            )
        else:
            self._changed |= {town.ibge: replace(town, name=name) for town, name in other_names.items()}

    def _code_or_name(self, cell: str) -> Mention | str:
        """A code is judged only once its row is known to be in force."""
        code = cells.digits(cell) or ""
        return code if len(code) in (6, 7) else self.towns.mention(cell)

    def _known_or_new(self, code: str) -> int:
        if len(code) != 7 or int(code) in self.network.places or int(code[:2]) not in UF_BY_PREFIX:
            return self.towns.one(code)
        if twin := self.network.places.by_code(int(code[:6])):
            raise InputError(
                Phrase(
                    "No municipality has the code {code}. Did you mean {ibge}, {twin}?",
                    code=code,
                    ibge=twin.ibge,
                    twin=twin,
                )
            )
        return int(code)


def _is_unknown_town(written: Mention | str) -> bool:
    """DATASUS's "município ignorado" of each state."""
    return isinstance(written, str) and written[2:6] == "0000"


def _population(cell: str, mark: str | None) -> int:
    # IBGE's estimates put a footnote's mark after some figures, and a point in a population is never a decimal.
    figure = _FOOTNOTE_MARK.sub("", cell)
    return cells.whole_number(figure, "," if figure.endswith(".000") else "." if figure.endswith(",000") else mark)


class BoundariesImporter(Importer):
    touches = (holdings.BOUNDARIES,)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._shapes: dict[int, str] = {}

    def read(self, source: Source) -> None:
        shapes: dict[int, list[object]] = {}
        unknown = set()
        for _, code, polygons in read_boundaries(source):
            self.report.rows += 1
            if (town := self.network.places.by_code(code)) is None:
                unknown.add(code)
            elif self.towns.keeps(town.ibge):
                # A town with islands may come as several features.
                shapes.setdefault(town.ibge, []).extend(polygons)
        if unknown and not shapes:
            raise source.problems.fatal(
                Phrase("No municipality has its codes ({names}). Give a municipal mesh.", names=some_of(unknown))
            )
        if unknown:
            self.note(
                Phrase(
                    "Left out features that are no municipality, as IBGE's lagoons aren't: {names}.",
                    names=some_of(unknown),
                )
            )
        self._shapes |= {ibge: json.dumps(shape, separators=(",", ":")) for ibge, shape in shapes.items()}

    def write(self, work: Work) -> None:
        if self.options.replace:
            work.session.exec(delete(Boundary))
        bulk.upsert(work, Boundary, ("ibge", "polygons"), self._shapes.items())
