"""Health regions: a row for each town and level, or a row for each town with a column for each level."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from sqlmodel import col, select

from engine.network.regions import Level
from engine.network.text import fold
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, some_of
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
# Towns of two states that name the same region are in one region only if they are about this close.
_NEIGHBOURS_KM = 60
_MANY_STATES = 3


@dataclass
class _Draft:
    level: Level
    code: str
    name: str
    # Without a code of the source's own, two states' regions may well have one name.
    coded: bool
    seat: int | None = None
    towns: set[int] = field(default_factory=set)


class RegionsImporter(Importer):
    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._drafts: dict[tuple[Level, str, str], _Draft] = {}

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
            key = (level, _spelling(code or name), "" if code else self.network.places[ibge].uf)
            draft = self._drafts.setdefault(key, _Draft(level, code or name, name or code, bool(code)))
            draft.towns.add(ibge)
            if code and name:
                # Otherwise the codes of one division would quietly merge the regions of another.
                agreement.check(
                    (key, "name"), _spelling(name), row, "region" if table.columns is long else f"{level}_name"
                )
            if seat:
                agreement.check(key, seat, row, "seat_ibge" if table.has("seat_ibge") else f"{level}_seat")
                draft.seat = seat
        self.count_rows(table)
        states = self._states({ibge for draft in self._drafts.values() for ibge in draft.towns})
        if len(states) >= _MANY_STATES and not self.options.uf:
            self.note(
                f"These regions put {len(states)} states in the network. "
                "For one alone, import them again with --replace and, say, --uf RS."
            )

    def write(self, work: Work) -> None:
        stored = work.session.exec(select(RegionRow).where(col(RegionRow.plan_id).is_(None))).all()
        members: dict[int, set[int]] = defaultdict(set)
        for region_id, ibge in work.session.exec(select(RegionTown.region_id, RegionTown.ibge)):
            members[region_id].add(ibge)
        # A town that the files place at a level leaves the regions that it had there.
        placed = {(draft.level, ibge) for draft in self._drafts.values() for ibge in draft.towns}
        regions = {(region.level, _spelling(region.code)): region for region in stored}
        towns = {
            key: {
                ibge for ibge in members[region.id] if not self.options.replace and (region.level, ibge) not in placed
            }
            for key, region in regions.items()
        }
        held = {key: set(members[region.id]) for key, region in regions.items()}
        for draft in self._drafts.values():
            code = draft.code
            key = (draft.level.value, _spelling(code))
            if not draft.coded and not self._one_region(draft, held.get(key, set()), regions.get(key)):
                code = f"{code}/{min(self._states(draft.towns))}"
                key = (draft.level.value, _spelling(code))
            region = regions.setdefault(key, RegionRow(level=draft.level.value, code=code, name=draft.name))
            region.name, region.seat_ibge = draft.name, draft.seat or region.seat_ibge
            towns.setdefault(key, set()).update(draft.towns)
            held.setdefault(key, set()).update(draft.towns)
        bulk.delete(work, RegionTown, ["region_id"], [(region.id,) for region in stored])
        for key, region in regions.items():
            (work.session.add if towns[key] else work.session.delete)(region)
        work.session.flush()
        rows = ((region.id, ibge) for key, region in regions.items() for ibge in towns[key])
        bulk.insert(work, RegionTown, ("region_id", "ibge"), rows)

    def _long(self, table: Table) -> Iterator[tuple[int, int, Level, str, str, int | None]]:
        for row, ibge, (level, name, code, seat) in self.towns.rows(table):
            yield row, ibge, level, name, code, seat

    def _wide(self, table: Table) -> Iterator[tuple[int, int, Level, str, str, int | None]]:
        # A file whose `level` column went unrecognised shows itself by naming a town again.
        once = Agreement(table)
        levels = [level for level in Level if table.has(f"{level}_code") or table.has(f"{level}_name")]
        if table.has("seat_ibge") and len(levels) > 1:
            self.note(f"The column {table.header('seat_ibge')} was not used: name its level, as in sede da região.")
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
                f"These towns have a level left blank, so the file gives them no region there: {some_of(unplaced)}."
            )

    def _level_columns(self, level: Level) -> Iterator[Column]:
        def headers(*forms: str) -> tuple[str, ...]:
            return tuple(form.format(word) for word in (level.value, *_WORDS[level]) for form in forms)

        yield Column(f"{level}_code", headers("código {}", "{} código", "{} code"), _label, required=False)
        yield Column(f"{level}_name", headers("nome {}", "{} nome", "{} name", "{}"), _label, required=False)
        yield Column(f"{level}_seat", headers("sede {}", "{} sede", "{} seat"), self.towns.one, required=False)

    def _one_region(self, draft: _Draft, namesake_towns: set[int], namesake: RegionRow | None) -> bool:
        if namesake is None or not namesake_towns or self._states(draft.towns) & self._states(namesake_towns):
            return True
        if draft.seat and namesake.seat_ibge:
            return draft.seat == namesake.seat_ibge
        return bool(self.network.distances.table(list(draft.towns), list(namesake_towns)).km.min() < _NEIGHBOURS_KM)

    def _states(self, towns: set[int]) -> set[str]:
        return {self.network.places[ibge].uf for ibge in towns}


def _label(cell: str) -> str:
    """A region's code or name, which a spreadsheet may have taken for a number."""
    return cells.text(re.sub(r"^([0-9]+)[.,]0$", r"\1", cell))


def _spelling(label: str) -> str:
    return fold(label).lstrip("0") or label.lstrip("0")
