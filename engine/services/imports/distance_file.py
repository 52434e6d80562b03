"""A file of distances, as a row for each pair or as a square matrix."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from engine.errors import InputError, Phrase
from engine.network.text import fold
from engine.services.imports.states import parse_state
from engine.services.imports.towns import Towns
from engine.sources import cells, limits
from engine.sources.files import Source
from engine.sources.formats import only_sheet, sheets_of
from engine.sources.headers import Header, find_header, headers_of_a_town
from engine.sources.problems import quoted
from engine.sources.sheets import Sheet
from engine.sources.table import Column, Reading, Table

# A row, its two ends, the column of its length, and its length and duration as written.
Pair = tuple[int, int, int, str, str, str]

_FROM = (*headers_of_a_town("origem", "from", "origin", "orig"), "de_ibge", "ibge7_a", "ibge_a", "de")
_TO = (*headers_of_a_town("destino", "to", "destination", "dest", "para"), "ibge7_b", "ibge_b")
_KM = (
    *("distância", "distância km", "quilômetros", "distância rodoviária", "distância rodoviária km", "extensão km"),
    *("road_km", "distance_km", "distance", "length_km", "dist_km"),
    *("estimated_km", "km estimado", "distância estimada"),
)
_METRES = ("metros", "distância m", "distância metros", "distance_m", "meters")
_MINUTES = (
    *("minutos", "tempo", "tempo min", "tempo minutos", "duração", "duração min", "duração minutos"),
    *("duration_min", "dur"),
)
_HEADER_WITHIN_ROWS = 20


class DistanceFile:
    def __init__(self, source: Source, reading: Reading, towns: Towns) -> None:
        self._source = source
        self._towns = towns
        sheets = sheets_of(source, reading.sheet)
        header = self._pairs_header(sheets)
        if header is None or header.missing:
            header = self._matrix_header(sheets) or header
        self.table = Table(source, header, reading)
        self.estimated = "estima" in fold(self.table.header("km"))
        towns.learn_from(self.table, "from_ibge", "to_ibge")

    def __iter__(self) -> Iterator[Pair]:
        if self.table.has("from_uf"):
            return self._pairs_with_states()
        return self._pairs() if self.table.has("to_ibge") else self._matrix()

    def _pairs_header(self, sheets: list[Sheet]) -> Header | None:
        origin, destination = Column("from_ibge", _FROM, self._towns.one), Column("to_ibge", _TO, self._towns.one)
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
        header = find_header(self._source, sheets, layouts)
        if header is None or header.missing:
            return header
        columns = [
            *(replace(end, parse=self._towns.mention) for end in header.columns[:2]),
            *header.columns[2:],
            Column("from_uf", ("uf origem", "origem uf", "estado origem"), parse_state, may_be_blank=True),
            Column("to_uf", ("uf destino", "destino uf", "estado destino"), parse_state, may_be_blank=True),
        ]
        with_states = find_header(self._source, [header.sheet], [columns])
        return with_states if with_states and not with_states.missing else header

    def _matrix_header(self, sheets: list[Sheet]) -> Header | None:
        headers = {}
        for sheet in sheets:
            for (row, found), (_, below) in pairwise(sheet.head[:_HEADER_WITHIN_ROWS]):
                labels = {at: label for at, cell in enumerate(found) if at and (label := cells.trimmed(cell))}
                towns = [at for at, label in labels.items() if self._names_a_town(label)]
                if len(towns) > 1 and len(towns) >= len(labels) / 2:
                    # Each row may name its town twice, by code and by name.
                    naming = [at for at, cell in enumerate(below[: towns[0]]) if self._names_a_town(cell)] or [0]
                    positions = {label: at for at, label in labels.items() if at > naming[-1]}
                    columns = [
                        Column("from_ibge", parse=self._towns.one),
                        *(Column(label, number=_kilometres, required=False, deferred=True) for label in positions),
                    ]
                    headers[sheet] = Header(sheet, row, found, columns, {"from_ibge": naming[0]} | positions)
                    break
                if len(labels) > 1:
                    break
        return headers[only_sheet(list(headers), self._source)] if headers else None

    def _names_a_town(self, cell: str) -> bool:
        return bool(self._towns.places.matching(cells.trimmed(cell)))

    def _pairs(self) -> Iterator[Pair]:
        column = self.table.columns[2].name
        for row, (origin, destination, length, duration) in self.table:
            yield row, origin, destination, column, length, duration

    def _pairs_with_states(self) -> Iterator[Pair]:
        table = self.table
        for row, (origin, destination, length, duration, from_uf, to_uf) in table:
            ends = []
            for column, mention, uf in (("from_ibge", origin, from_uf), ("to_ibge", destination, to_uf)):
                try:
                    ends.append(self._towns.choose(mention, uf))
                except InputError as error:
                    table.problems.add(row, table.header(column), error.phrase)
            if len(ends) == 2:
                yield row, ends[0], ends[1], table.columns[2].name, length, duration

    def _matrix(self) -> Iterator[Pair]:
        table = self.table
        labels = [column.name for column in table.columns[1:]]
        destinations = []
        for label in labels:
            try:
                destinations.append(self._towns.one(label))
            except InputError as error:
                table.problems.add(table.header_row, table.header(label), error.phrase)
        table.problems.raise_if_any()
        for row, (origin, *lengths) in table:
            for destination, label, length in zip(destinations, labels, lengths, strict=True):
                # Half of a matrix is often left blank.
                if length.strip():
                    yield row, origin, destination, label, length, ""


def _kilometres(cell: str, mark: str | None) -> float:
    km = cells.amount(cell.lower().removesuffix("km").strip(), mark)
    if km > limits.LONGEST_TRIP_KM:
        raise InputError(
            Phrase(
                "{cell} km is longer than any trip in Brazil. If it is metres, name the column metres.",
                cell=quoted(cell),
            )
        )
    return km


def _metres(cell: str, mark: str | None) -> float:
    km = cells.amount(cell, mark) / 1000
    if km > limits.LONGEST_TRIP_KM:
        raise InputError(Phrase("{cell} metres is longer than any trip in Brazil. Correct it.", cell=quoted(cell)))
    return km
