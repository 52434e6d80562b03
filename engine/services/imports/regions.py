"""Health regions: a row for each town and level, or a row for each town with a column for each level."""

import re
from collections.abc import Iterator

from sqlmodel import col, select

from engine.errors import Phrase, some_of
from engine.network.regions import Level
from engine.runtime.deployment import Work
from engine.services.imports import holdings
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, Spreadsheet
from engine.services.imports.redrawing import Draft, Redrawing, spelling
from engine.services.imports.states import STATE
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.formats import sheets_of
from engine.sources.headers import find_header
from engine.sources.table import Column, Table
from engine.store.tables.network import RegionRow, RegionTown

# The health system's own divisions come first, since a file may have IBGE's too.
_WORDS = {
    Level.MICRO: (
        "microrregião de saúde",
        "health micro",
        "microrregião",
        "microrregional",
        "microregião",
        "microregion",
    ),
    Level.REGION: ("região de saúde", "health region", "regional de saúde", "cir", "regional", "crs", "região"),
    Level.MACRO: (
        "macrorregião de saúde",
        "health macro",
        "macrorregião",
        "macrorregional",
        "macroregião",
        "macroregion",
    ),
}
_SEATS = ("sede", "ibge da sede", "sede ibge", "código da sede", "município sede", "seat", "seat_ibge7")
_MANY_STATES = 3


class RegionsImporter(Importer):
    touches = (holdings.REGIONS,)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._drafts: dict[tuple[Level, str, str], Draft] = {}

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        places = work.network.places
        query = select(RegionRow, RegionTown.ibge).join(RegionTown).where(col(RegionRow.plan_id).is_(None))
        rows = (
            (
                places[ibge],
                _WORDS[Level(region.level)][0],
                region.name,
                None if region.code == region.name else region.code,
                region.seat_ibge and places[region.seat_ibge],
            )
            for region, ibge in work.session.exec(query.order_by(RegionRow.level, RegionRow.code, col(RegionTown.ibge)))
        )
        return ("município", "nível", "região", "código da região", "sede"), rows

    def read(self, source: Source) -> None:
        town = [self.towns.column("código"), STATE]
        long = [
            *town,
            Column("level", ("nível", "tipo"), cells.one_of(_WORDS)),
            Column(
                "region", ("região de saúde", "região", "nome da região", "region_name", "regional", "nome"), _label
            ),
            Column("region_code", ("código da região",), _label, required=False),
            Column("seat_ibge", _SEATS, self.towns.one, required=False),
        ]
        wide = [*town, long[-1], *(column for level in Level for column in self._level_columns(level))]
        sheets = sheets_of(source, self.options.sheet)
        header = find_header(source, sheets, [long, wide])
        if header and header.columns is wide and not header.positions.keys() - {"ibge", "uf", "seat_ibge"}:
            header = find_header(source, sheets, [long])
        table = Table(source, header, self.options.reading)
        agreement = Agreement(table)
        for row, ibge, level, name, code, seat in self._long(table) if table.columns is long else self._wide(table):
            key = (level, spelling(code or name), "" if code else self.network.places[ibge].uf)
            draft = self._drafts.setdefault(key, Draft(level, code or "", name or ""))
            draft.towns.add(ibge)
            if code and name:
                # Otherwise the codes of one division would quietly merge the regions of another.
                agreement.check(
                    (key, "name"), spelling(name), row, "region" if table.columns is long else f"{level}_name"
                )
            if seat:
                agreement.check(key, seat, row, "seat_ibge" if table.has("seat_ibge") else f"{level}_seat")
                draft.seat = seat
        self.count_rows(table)
        states = self.network.places.states_of({ibge for draft in self._drafts.values() for ibge in draft.towns})
        if len(states) >= _MANY_STATES and not self.options.uf:
            self.note(
                Phrase("These regions put {count} states in the network.", count=len(states)).hint(
                    "For one alone, import them again with --replace and, say, --uf RS.",
                    Phrase("For one alone, give its two letters and choose to replace everything of this kind."),
                )
            )

    def write(self, work: Work) -> None:
        Redrawing(work, self.note).store(self._drafts.values(), replace=self.options.replace)
        work.pending.roles_changed = True

    def _long(self, table: Table) -> Iterator[tuple[int, int, Level, str, str, int | None]]:
        for row, ibge, (level, name, code, seat) in self.towns.rows(table):
            yield row, ibge, level, name, code, seat

    def _wide(self, table: Table) -> Iterator[tuple[int, int, Level, str, str, int | None]]:
        # A file whose `level` column went unrecognised shows itself by naming a town again.
        once = Agreement(table)
        levels = [level for level in Level if table.has(f"{level}_code") or table.has(f"{level}_name")]
        if table.has("seat_ibge") and len(levels) > 1:
            self.note(
                Phrase(
                    "The column {header} was not used: name its level, as in sede da região.",
                    header=table.header("seat_ibge"),
                )
            )
        unplaced = set()
        for row, ibge, (only_seat, *values) in self.towns.rows(table):
            once.check(ibge, values, row, "ibge")
            for level, code, name, seat in zip(Level, values[::3], values[1::3], values[2::3], strict=True):
                if code or name:
                    yield row, ibge, level, name, code, seat or (only_seat if len(levels) == 1 else None)
                elif level in levels:
                    unplaced.add(self.network.places[ibge])
        if unplaced:
            self.note(
                Phrase(
                    "These towns have a level left blank, so the file gives them no region there: {names}.",
                    names=some_of(unplaced),
                )
            )

    def _level_columns(self, level: Level) -> Iterator[Column]:
        def headers(*forms: str) -> tuple[str, ...]:
            return tuple(form.format(word) for word in (level.value, *_WORDS[level]) for form in forms)

        yield Column(
            f"{level}_code", headers("código {}", "{} código", "{} code", "{} id", "id {}"), _label, required=False
        )
        yield Column(f"{level}_name", headers("nome {}", "{} nome", "{} name", "{}"), _label, required=False)
        yield Column(f"{level}_seat", headers("sede {}", "{} sede", "{} seat"), self.towns.one, required=False)


def _label(cell: str) -> str:
    """A region's code or name, which a spreadsheet may have taken for a number."""
    return cells.text(re.sub(r"^([0-9]+)[.,]0$", r"\1", cell))
