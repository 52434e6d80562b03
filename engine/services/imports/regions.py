"""Health regions: a row for each town and level, or a row for each town with a column for each level."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from sqlmodel import col, select

from engine.network.regions import Level
from engine.network.text import fold
from engine.services.deployment import Work
from engine.services.imports import bulk
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport
from engine.services.imports.towns import STATE
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.formats import sheets_of
from engine.sources.headers import find_header
from engine.sources.table import Column, Table
from engine.store.tables.network import RegionRow, RegionTown

_WORDS = {
    Level.MICRO: (
        "microrregião",
        "microrregião de saúde",
        "microrregional",
        "microregião",
        "microregion",
        "health micro",
    ),
    Level.REGION: (
        "região",
        "região de saúde",
        "regional",
        "regional de saúde",
        "health region",
        "cir",
        "crs",
    ),
    Level.MACRO: (
        "macrorregião",
        "macrorregião de saúde",
        "macrorregional",
        "macroregião",
        "macroregion",
        "health macro",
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
            Column("region", ("região", "nome da região", "região de saúde", "region_name", "regional", "nome")),
            Column("region_code", ("código da região",), _region_code, required=False),
            Column("seat_ibge", _SEATS, self.towns.one, required=False),
        ]
        wide = [*town, *(column for level in Level for column in _level_columns(level))]
        sheets = sheets_of(source, self.options.sheet)
        header = find_header(source, sheets, [long, wide])
        if header and header.columns is wide and not header.positions.keys() - {"ibge", "uf"}:
            header = find_header(source, sheets, [long])
        table = Table(source, header, self.options.reading)
        seats = Agreement(table)
        for row, ibge, level, name, code, seat in self._long(table) if table.columns is long else self._wide(table):
            key = (level, fold(code or name) or name, "" if code else self.network.places[ibge].uf)
            draft = self._drafts.setdefault(key, _Draft(level, code or name, name or code, bool(code)))
            draft.towns.add(ibge)
            if seat:
                seats.check(key, seat, row, "seat_ibge")
                draft.seat = seat
        self.report.rows += table.rows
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
        regions = {(region.level, fold(region.code) or region.code): region for region in stored}
        towns = {
            key: {
                ibge for ibge in members[region.id] if not self.options.replace and (region.level, ibge) not in placed
            }
            for key, region in regions.items()
        }
        held = {key: set(members[region.id]) for key, region in regions.items()}
        for draft in self._drafts.values():
            code = draft.code
            key = (draft.level.value, fold(code) or code)
            if not draft.coded and not self._one_region(draft, held.get(key, set()), regions.get(key)):
                code = f"{code}/{min(self._states(draft.towns))}"
                key = (draft.level.value, fold(code))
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
        for row, ibge, values in self.towns.rows(table):
            once.check(ibge, values, row, "ibge")
            for level, code, name in zip(Level, values[::2], values[1::2], strict=True):
                if code or name:
                    yield row, ibge, level, name, code, None

    def _one_region(self, draft: _Draft, namesake_towns: set[int], namesake: RegionRow | None) -> bool:
        if namesake is None or not namesake_towns or self._states(draft.towns) & self._states(namesake_towns):
            return True
        if draft.seat and namesake.seat_ibge:
            return draft.seat == namesake.seat_ibge
        return bool(self.network.distances.table(list(draft.towns), list(namesake_towns)).km.min() < _NEIGHBOURS_KM)

    def _states(self, towns: set[int]) -> set[str]:
        return {self.network.places[ibge].uf for ibge in towns}


def _level_columns(level: Level) -> tuple[Column, Column]:
    words = (level.value, *_WORDS[level])
    codes = tuple(header for word in words for header in (f"código {word}", f"{word} código", f"{word} code"))
    names = tuple(header for word in words for header in (f"nome {word}", f"{word} nome", f"{word} name", word))
    return Column(f"{level}_code", codes, _region_code, required=False), Column(f"{level}_name", names, required=False)


def _region_code(cell: str) -> str:
    return cells.text(cell.removesuffix(".0").removesuffix(",0"))
