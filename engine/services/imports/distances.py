"""Distances between towns, as pairs or as a square matrix, and roads."""

from collections.abc import Iterator
from dataclasses import replace

from sqlmodel import delete

from engine.errors import InputError
from engine.services.deployment import Work
from engine.services.imports import bulk
from engine.services.imports.importer import Importer, ImportOptions, ImportReport
from engine.sources import cells, limits
from engine.sources.files import Source
from engine.sources.formats import only_sheet, sheets_of
from engine.sources.headers import Header, find_header
from engine.sources.problems import quoted
from engine.sources.sheets import Sheet
from engine.sources.table import Column, Table
from engine.store.tables.network import DistanceRow, Road

# Kilometres and minutes, by destination, by origin.
Pairs = dict[int, dict[int, tuple[float, float | None]]]

_FROM = (
    "origem",
    "ibge origem",
    "origem ibge",
    "código origem",
    "município de origem",
    "from",
    "origin",
    "de",
)
_FROM_TOO = ("origin_ibge7", "origin_ibge", "ibge7_a", "ibge_a", "orig")
_TO = (
    "destino",
    "ibge destino",
    "destino ibge",
    "código destino",
    "município de destino",
    "to",
    "destination",
    "para",
)
_TO_TOO = ("dest_ibge7", "dest_ibge", "ibge7_b", "ibge_b", "dest")
_KM = (
    "distância",
    "distância km",
    "quilômetros",
    "road_km",
    "distance_km",
    "distance",
    "length_km",
    "estimated_km",
)
_METRES = ("metros", "distância m", "distância metros", "distance_m", "meters")
_MINUTES = ("minutos", "tempo", "tempo min", "tempo minutos", "duração", "duração min", "duration_min", "dur")
# A few pairs outside the network are kept, since offers imported later may bring their towns in.
_SPARE_PAIRS = 10_000
_MORE_TOWNS_THAN_A_STATE = 2_000


class DistancesImporter(Importer):
    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self.pairs: Pairs = {}

    def read(self, source: Source) -> None:
        table = self._open(source)
        inside = self._towns_that_matter()
        found: Pairs = {}
        spare: Pairs = {}
        kept = outside = no_route = 0
        for row, origin, destination, column, length, duration in self._cells(table):
            if origin in inside and destination in inside:
                pairs, kept = found, kept + 1
                if kept > limits.STORED_PAIRS:
                    raise source.problems.fatal(
                        f"It has over {limits.STORED_PAIRS:,} pairs to keep, which is the limit. Give --uf."
                    )
            else:
                pairs, outside = spare, outside + 1
                if outside > _SPARE_PAIRS:
                    continue
            if origin == destination:
                continue
            if (km := table.parse(row, column, length)) is None:
                no_route += 1
                continue
            figures = (km, table.parse(row, "minutes", duration) if duration else None)
            if pairs.setdefault(origin, {}).setdefault(destination, figures) != figures:
                source.problems.add(
                    row, table.header(column), "An earlier row gives this pair another figure. Keep one."
                )
        self.report.rows += table.rows
        if outside > _SPARE_PAIRS or self.options.uf:
            spare.clear()
            if outside and not kept:
                raise source.problems.fatal("None of its pairs is in the network. Import regions first, or check --uf.")
            if outside:
                self.note(f"Kept {kept:,} pairs, and left out {outside:,} with an end outside the network.")
        if no_route:
            self.note(f"Left out {no_route:,} pairs that have no figure.")
        if "estimated" in table.header("km").lower():
            self.note("The file calls its figures estimates, but imported figures are shown as measured, with no ~.")
        for origin, destinations in (*found.items(), *spare.items()):
            self.pairs.setdefault(origin, {}).update(destinations)

    def write(self, work: Work) -> None:
        if self.options.replace:
            work.session.exec(delete(DistanceRow))
        write_distances(work, self.pairs)

    def _towns_that_matter(self) -> frozenset[int]:
        """Whole states, since a town with no region today may have an offer tomorrow."""
        places, towns = self.network.places, self.network.towns
        if len(towns) > _MORE_TOWNS_THAN_A_STATE and self.network.destinations:
            # National regions with one state's hospitals.
            towns = frozenset(destination.ibge for destination in self.network.destinations)
        states = set(self.towns.states) or {places[ibge].uf for ibge in towns}
        return frozenset(town.ibge for town in places if town.uf in states or not states)

    def _open(self, source: Source) -> Table:
        origin = Column("from_ibge", (*_FROM, *_FROM_TOO), self.towns.one)
        destination = Column("to_ibge", (*_TO, *_TO_TOO), self.towns.one)
        minutes = Column("minutes", _MINUTES, number=cells.amount, required=False, deferred=True)
        km = Column("km", _KM, number=_kilometres, deferred=True)
        metres = Column("metres", _METRES, number=_metres, may_be_blank=True, deferred=True)
        # Saldanha's national matrix, whose `dist` is in metres.
        saldanha = [replace(origin, synonyms=("orig",)), replace(destination, synonyms=("dest",))]
        layouts = [
            [origin, destination, km, minutes],
            [origin, destination, metres, minutes],
            [*saldanha, replace(metres, synonyms=("dist",)), minutes],
        ]
        sheets = sheets_of(source, self.options.sheet)
        header = find_header(source, sheets, layouts)
        if header is None or header.missing:
            header = self._matrix_header(source, sheets) or header
        table = Table(source, header, self.options.reading)
        self.towns.learn_from(table, "from_ibge", "to_ibge")
        return table

    def _matrix_header(self, source: Source, sheets: list[Sheet]) -> Header | None:
        headers = {}
        for sheet in sheets:
            for row, found in sheet.head[:20]:
                labels = {at: label for at, cell in enumerate(found) if at and (label := cells.trimmed(cell))}
                towns = [at for at, label in labels.items() if self.network.places.matching(label)]
                if len(towns) > 1 and len(towns) >= len(labels) * 2 / 3:
                    first = towns[0] if len(found[0].strip()) == 0 and len(towns) < len(labels) else min(labels)
                    labels = {at: label for at, label in labels.items() if at >= first}
                    columns = [Column("from_ibge", parse=self.towns.one)]
                    columns += [
                        Column(label, number=_kilometres, required=False, deferred=True) for label in labels.values()
                    ]
                    positions = {"from_ibge": first - 1} | {label: at for at, label in labels.items()}
                    headers[sheet] = Header(sheet, row, found, columns, positions)
                    break
                if len(labels) > 1:
                    break
        return headers[only_sheet(list(headers), source)] if headers else None

    def _cells(self, table: Table) -> Iterator[tuple[int, int, int, str, str, str]]:
        """Each pair's row, ends, column and unread figures."""
        if table.has("to_ibge"):
            column = table.columns[2].name
            for row, (origin, destination, length, duration) in table:
                yield row, origin, destination, column, length, duration
            return
        labels = [column.name for column in table.columns[1:]]
        destinations = []
        for label in labels:
            try:
                destinations.append(self.towns.one(label))
            except InputError as error:
                table.problems.add(table.header_row, table.header(label), str(error))
        table.problems.raise_if_any()
        for row, (origin, *lengths) in table:
            for destination, label, length in zip(destinations, labels, lengths, strict=True):
                # Half of a matrix is often left blank.
                if length.strip():
                    yield row, origin, destination, label, length, ""


class RoadsImporter(DistancesImporter):
    def _towns_that_matter(self) -> frozenset[int]:
        """All of them, since the shortest way may pass through another state."""
        return super()._towns_that_matter() if self.options.uf else frozenset(town.ibge for town in self.network.places)

    def write(self, work: Work) -> None:
        if self.options.replace:
            work.session.exec(delete(Road))
        edges: dict[tuple[int, int], float] = {}
        for origin, destinations in self.pairs.items():
            for destination, (km, _) in destinations.items():
                ends = (min(origin, destination), max(origin, destination))
                edges[ends] = min(km, edges.get(ends, km))
        bulk.upsert(work, Road, ("from_ibge", "to_ibge", "km"), ((*ends, km) for ends, km in edges.items()))


def write_distances(work: Work, pairs: Pairs) -> None:
    rows = ((origin, to, *figures) for origin in sorted(pairs) for to, figures in sorted(pairs[origin].items()))
    bulk.upsert(work, DistanceRow, ("from_ibge", "to_ibge", "km", "minutes"), rows)


def _kilometres(cell: str, mark: str | None) -> float:
    km = cells.amount(cell.lower().removesuffix("km").strip(), mark)
    if km > limits.LONGEST_TRIP_KM:
        raise InputError(
            f"{quoted(cell)} km is longer than any trip in Brazil. If it is metres, name the column metres."
        )
    return km


def _metres(cell: str, mark: str | None) -> float:
    km = cells.amount(cell, mark) / 1000
    if km > limits.LONGEST_TRIP_KM:
        raise InputError(f"{quoted(cell)} metres is longer than any trip in Brazil. Correct it.")
    return km
