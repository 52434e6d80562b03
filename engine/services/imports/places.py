"""Corrections to the table of municipalities, and their boundaries."""

import json
from dataclasses import astuple, replace

from sqlmodel import delete

from engine.errors import InputError
from engine.network.places import Municipality
from engine.services.deployment import Work
from engine.services.imports import bulk
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, some_of
from engine.services.imports.towns import CODE_HEADERS, NAME_HEADERS, STATE
from engine.sources import cells, limits
from engine.sources.files import Source
from engine.sources.geojson import read_boundaries
from engine.sources.table import Column
from engine.store.tables.network import Boundary, MunicipalityRow

_FIELDS = ("ibge", "name", "uf", "lat", "lon", "population")


class MunicipalitiesImporter(Importer):
    takes = ("uf",)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._changed: dict[int, Municipality] = {}
        self._state_by_prefix = {town.ibge // 100_000: town.uf for town in self.network.places}

    def read(self, source: Source) -> None:
        populations = (
            "população",
            "habitantes",
            "população estimada",
            "população residente",
            "pop",
            "pop_2022",
        )
        table = self.open(
            source,
            [
                Column("ibge", (*CODE_HEADERS, "código", *NAME_HEADERS), self._known_or_new),
                Column("name", ("nome", *NAME_HEADERS), required=False),
                STATE,
                Column("lat", ("latitude",), cells.degrees, required=False),
                Column("lon", ("longitude", "long", "lng"), cells.degrees, required=False),
                Column("population", populations, number=cells.whole_number, required=False),
            ],
        )
        self.towns.learn_from(table, "ibge")
        agreement = Agreement(table)
        for row, (ibge, name, uf, lat, lon, population) in table:
            agreement.check(ibge, (name, lat, lon, population), row, "ibge")
            state = self._state_by_prefix[ibge // 100_000]
            if uf and len(uf) == 2 and uf.isalpha() and uf.upper() != state:
                source.problems.add(row, table.header("uf"), f"The code {ibge} is in {state}. Correct one of them.")
            elif ibge not in self.network.places and None in (name, lat, lon):
                message = f"No municipality has the code {ibge}. A new one needs a name, lat and lon."
                source.problems.add(row, table.header("ibge"), message)
            elif self.towns.states and state not in self.towns.states:
                self.towns.left_out += 1
            else:
                known = self.network.places.by_code(ibge) or Municipality(ibge, name, state, lat, lon, 0)
                given = {"name": name, "lat": lat, "lon": lon, "population": population}
                town = replace(known, **{field: value for field, value in given.items() if value is not None})
                if not limits.in_brazil(town.lat, town.lon):
                    message = "The point is outside Brazil. Check the minus signs, and which column is which."
                    source.problems.add(row, table.header("lat"), message)
                self._changed[ibge] = town
        self.report.rows += table.rows

    def write(self, work: Work) -> None:
        bulk.upsert(work, MunicipalityRow, _FIELDS, map(astuple, self._changed.values()))

    def _known_or_new(self, cell: str) -> int:
        code = cells.digits(cell) or ""
        if len(code) != 7 or int(code) in self.network.places or int(code[:2]) not in self._state_by_prefix:
            return self.towns.one(cell)
        if twin := self.network.places.by_code(int(code[:6])):
            raise InputError(f"No municipality has the code {code}. Did you mean {twin.ibge}, {twin}?")
        return int(code)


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
