"""Divisions for other programs: JSON, and CSV tables."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from bot.cli.csv_tables import Tables, write_csv_tables
from engine.planning.regions.division import DividedLevel, Division
from engine.planning.regions.scenario import HIGHEST_FIRST
from engine.planning.regions.territory import Territory

Row = dict[str, Any]

_FIGURES = ("total_km", "current_km", "saving_km", "mean_km", "weight", "objective", "bound", "gap", "proved")
_LABELS = ("distances_estimated", "contiguity_estimated")
_REGION_COLUMNS = ("seat", "name", "towns", "people", "total_km", "farthest_km", "contiguous")


def division_document(plan_id: int | None, division: Division, territory: Territory) -> Row:
    return {
        "id": plan_id,
        **{name: getattr(division, name) for name in ("title", "order", "total_km", "proved", *_LABELS, "assumptions")},
        "levels": [
            {
                "level": level.level,
                "seats": level.seats,
                **{name: getattr(level, name) for name in _FIGURES},
                "current": level.current and asdict(level.current),
                "regions": list(region_rows(level, territory)),
            }
            for level in division.levels
        ],
    }


def region_rows(level: DividedLevel, territory: Territory) -> Iterator[Row]:
    for seat, towns in level.regions.items():
        members = territory.positions(towns)
        km = territory.km[members, territory.position[seat]]
        yield {
            "seat": seat,
            "name": territory.places[seat].name,
            "towns": towns,
            "people": int(territory.people[members].sum()),
            "total_km": round(float(km.sum()), 1),
            "farthest_km": round(float(km.max()), 1),
            "contiguous": seat not in level.non_contiguous,
            "cut_off": level.non_contiguous.get(seat, ()),
        }


def table_1(divisions: Sequence[Division]) -> tuple[list[str], list[list[object]]]:
    """The paper's comparison: kilometres, what is saved against today, and the number of regions, by level."""
    today = {level.level: level.current for division in divisions for level in division.levels}
    levels = [level for level in HIGHEST_FIRST if level in today]

    def row(title: str, figures: list[tuple[float | None, float | None, int | None]]) -> list[object]:
        km, saved, counts = zip(*figures, strict=True)
        return [title, *km, _total(km), *saved, _total(saved), *counts]

    blank = (None, None, None)
    rows = []
    if any(today.values()):
        rows.append(row("Today", [(c.total_km, None, c.regions) if (c := today[level]) else blank for level in levels]))
    for division in divisions:
        drawn = {level.level: (level.total_km, level.saving_km, len(level.seats)) for level in division.levels}
        rows.append(row(division.title, [drawn.get(level, blank) for level in levels]))
    sums = [f"{part}_{figure}" for figure in ("km", "saved") for part in (*levels, "total")]
    return ["scenario", *sums, *(f"{level}_seats" for level in levels)], rows


def _total(figures: Sequence[float | None]) -> float | None:
    """Blank if a level is, since it could not be compared with the other rows' totals."""
    known = [figure for figure in figures if figure is not None]
    return round(sum(known), 3) if len(known) == len(figures) else None


def write_tables(folder: Path, territory: Territory, divisions: Sequence[Division]) -> None:
    """With several scenarios, each one's files carry its row's number."""
    headers, rows = table_1(divisions)
    tables: Tables = {"table-1": ([*headers, "km_estimated"], [[*row, territory.km_estimated] for row in rows])}
    for number, division in enumerate(divisions, 1):
        suffix = f"-{number}" if len(divisions) > 1 else ""
        tables[f"regions{suffix}"] = (
            ("ibge", "municipality", "level", "region", "seat_ibge"),
            _towns(division, territory),
        )
        tables[f"seats{suffix}"] = (
            ("level", *_REGION_COLUMNS, "km_estimated", "contiguity_estimated"),
            _seats(division, territory),
        )
    write_csv_tables(folder, tables)


def _towns(division: Division, territory: Territory) -> Iterator[Sequence[object]]:
    """As `import regions` reads them."""
    for level in division.levels:
        for town, seat in level.seat_of.items():
            yield town, territory.places[town].name, level.level, territory.places[seat].name, seat


def _seats(division: Division, territory: Territory) -> Iterator[Sequence[object]]:
    for level in division.levels:
        for region in region_rows(level, territory):
            cells = (len(region[name]) if name == "towns" else region[name] for name in _REGION_COLUMNS)
            yield level.level, *cells, division.distances_estimated, division.contiguity_estimated
