"""Corrections to the table of municipalities, and their boundaries."""

import json
import re
from dataclasses import astuple, replace

from sqlmodel import delete

from engine.errors import InputError
from engine.network.places import Municipality
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, some_of
from engine.services.imports.states import STATE, UF_BY_PREFIX
from engine.services.imports.towns import CODE_HEADERS, NAME_HEADERS, Mention
from engine.sources import cells, limits
from engine.sources.files import Source
from engine.sources.geojson import read_boundaries
from engine.sources.table import Column
from engine.store.tables.network import Boundary, MunicipalityRow

_FIELDS = ("ibge", "name", "uf", "lat", "lon", "population")
_POPULATIONS = ("população", "habitantes", "população estimada", "população residente", "pop", "pop_2022")


class MunicipalitiesImporter(Importer):
    takes = ("uf",)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._changed: dict[int, Municipality] = {}

    def read(self, source: Source) -> None:
        table = self.open(
            source,
            [
                Column("ibge", (*CODE_HEADERS, "código", *NAME_HEADERS), self._known_or_new),
                Column("name", ("nome", *NAME_HEADERS), required=False),
                replace(STATE, deferred=False),
                Column("lat", ("latitude",), cells.degrees, required=False),
                Column("lon", ("longitude", "long", "lng"), cells.degrees, required=False),
                Column("population", _POPULATIONS, number=_population, required=False),
            ],
        )
        self.towns.learn_from(table, "ibge")
        agreement = Agreement(table)
        for row, (written, name, uf, lat, lon, population) in table:
            try:
                ibge = written if isinstance(written, int) else self.towns.choose(written, uf)
            except InputError as error:
                source.problems.add(row, table.header("ibge"), str(error))
                continue
            agreement.check(ibge, (name, lat, lon, population), row, "ibge")
            state = UF_BY_PREFIX[ibge // 100_000]
            if uf and uf != state:
                source.problems.add(row, table.header("uf"), f"The code {ibge} is in {state}. Correct one of them.")
            elif ibge not in self.network.places and None in (name, lat, lon):
                message = f"No municipality has the code {ibge}. A new one needs a name, lat and lon."
                source.problems.add(row, table.header("ibge"), message)
            elif self.towns.keeps(ibge):
                known = self.network.places.by_code(ibge) or Municipality(ibge, name, state, lat, lon, 0)
                # "AGUDO (RS)" is only a poorer spelling of the name that it has.
                renamed = name and known not in self.network.places.matching(name)
                given = {"name": name if renamed else None, "lat": lat, "lon": lon, "population": population}
                town = replace(known, **{field: value for field, value in given.items() if value is not None})
                if not limits.in_brazil(town.lat, town.lon):
                    message = "The point is outside Brazil. Check the minus signs, and which column is which."
                    source.problems.add(row, table.header("lat"), message)
                self._changed[ibge] = town
        self.count_rows(table)

    def write(self, work: Work) -> None:
        bulk.upsert(work, MunicipalityRow, _FIELDS, map(astuple, self._changed.values()))

    def _known_or_new(self, cell: str) -> Mention | int:
        code = cells.digits(cell) or ""
        if len(code) != 7 or int(code) in self.network.places or int(code[:2]) not in UF_BY_PREFIX:
            return self.towns.mention(cell)
        if twin := self.network.places.by_code(int(code[:6])):
            raise InputError(f"No municipality has the code {code}. Did you mean {twin.ibge}, {twin}?")
        return int(code)


def _population(cell: str, mark: str | None) -> int:
    # IBGE's estimates put a footnote's mark after some figures, and a point in a population is never a decimal.
    figure = re.sub(r" ?\([0-9*]{1,2}\)$", "", cell)
    return cells.whole_number(figure, "," if figure.endswith(".000") else "." if figure.endswith(",000") else mark)


class BoundariesImporter(Importer):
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
            raise source.problems.fatal(f"No municipality has its codes ({some_of(unknown)}). Give a municipal mesh.")
        if unknown:
            self.note(f"Left out features that are no municipality, as IBGE's lagoons aren't: {some_of(unknown)}.")
        self._shapes |= {ibge: json.dumps(shape, separators=(",", ":")) for ibge, shape in shapes.items()}

    def write(self, work: Work) -> None:
        if self.options.replace:
            work.session.exec(delete(Boundary))
        bulk.upsert(work, Boundary, ("ibge", "polygons"), self._shapes.items())
