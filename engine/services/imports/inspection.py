"""What a file holds, with no database."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from engine.sources import cells
from engine.sources.datasus_kinds import other_kind
from engine.sources.files import Progress, Source
from engine.sources.formats import sheets_of
from engine.sources.problems import Problem
from engine.sources.production import ProductionFile
from engine.sources.sheets import Sheet
from engine.sources.sigtap import is_sigtap, read_sigtap
from engine.sources.table import Column, Reading, Table, open_table
from engine.sources.tabnet import Tabulation, read_tabulation


@dataclass
class Inspection:
    format: str
    rows: int
    total: float | None
    # What the total adds up.
    column: str | None = None
    # The sum of each column of a tabulation.
    columns: dict[str, float] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def inspect_file(
    path: Path, column: str | None = None, reading: Reading | None = None, progress: Progress | None = None
) -> Inspection:
    source, reading = Source(path, progress), reading or Reading()
    if is_sigtap(source):
        release = read_sigtap(source)
        return Inspection("sigtap", len(release.procedures), None, titles=[f"SIGTAP {release.competence}"])
    sheets = sheets_of(source, reading.sheet)
    is_production = ProductionFile.found_in(source, sheets)
    if is_production and not column:
        return _production(source, sheets, reading)
    kind = other_kind(path.name, sheets[0].head[0][1]) if sheets and sheets[0].head else None
    records = is_production or (sheets[:1] and sheets[0].format in ("dbc", "dbf"))
    if not (records or kind) and (tabulation := read_tabulation(source, sheets, reading.decimal_mark)):
        return _tabulation(source, tabulation, column)
    if column:
        return _field(open_table(source, [Column(column, number=cells.number, may_be_blank=True)], reading), column)
    if records or kind:
        rows = sum(1 for _ in sheets[0].narrowed([0])[0].rows()) - 1
        return Inspection(
            sheets[0].format,
            rows,
            rows,
            "records",
            titles=[kind] if kind else [],
            notes=["It is not SIH RD, SIA PA or APAC production."],
        )
    raise source.problems.fatal(
        "It is not a TABNET, TabWin, DATASUS or SIGTAP file. Try other tables with `import --dry-run`."
    )


def _production(source: Source, sheets: Sequence[Sheet], reading: Reading) -> Inspection:
    # Places are left as written, since judging them takes the deployment's municipalities.
    file = ProductionFile(source, sheets, reading, lambda _: 0, lambda _: 0)
    total, months = 0, set()
    for month, _, count, _ in file:
        total += count
        months.add(month)
    counted = next((file.table.header(name) for name in ("count", "PA_QTDAPR") if file.table.has(name)), "records")
    span = " to ".join(dict.fromkeys(str(month) for month in (min(months), max(months)))) if months else "no month"
    return Inspection(
        file.table.format,
        file.table.rows,
        total,
        counted,
        titles=[f"{file.system} production, {span}".strip()],
    )


def _field(table: Table, column: str) -> Inspection:
    total = sum((Decimal(value or 0) for _, (value,) in table), Decimal(0))
    return Inspection(table.format, table.rows, _plain(total), table.header(column))


def _tabulation(source: Source, tabulation: Tabulation, wanted: str | None) -> Inspection:
    notes = []
    if (column := tabulation.choose(wanted, source.problems)) is None:
        column = 0
        notes.append(f"It has several measures, and the total is of the first. {tabulation.how_to_choose()}")
    if tabulation.total_line is None:
        notes.append("It has no Total row to check the sum against.")
    tabulation.check_total(column, source.problems)
    sums = {name: _plain(tabulation.sum(position)) for position, name in enumerate(tabulation.columns)}
    total, name = _plain(tabulation.sum(column)), tabulation.columns[column]
    return Inspection(
        tabulation.format, tabulation.rows, total, name, sums, tabulation.titles, source.problems.found, notes
    )


def _plain(figure: Decimal) -> float:
    return int(figure) if figure == int(figure) else float(figure)
