"""`encaminha import` and `encaminha inspect`."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from rich.markup import escape

from bot.cli.common import AsJson, open_deployment, print_json, print_table, progress_bars
from engine.errors import InputError
from engine.services.imports import ImportOptions, ImportReport, Kind, run_import
from engine.services.imports.changes import MOST_LISTED, Change
from engine.services.imports.inspection import inspect_file
from engine.sources.problems import Problem
from engine.sources.table import Reading


class DecimalMark(StrEnum):
    COMMA = "comma"
    POINT = "point"


_MARKS = {None: None, DecimalMark.COMMA: ",", DecimalMark.POINT: "."}
_LISTED = 20

DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Say what would be added, changed and dropped, and store nothing.")
]
SheetName = Annotated[str | None, typer.Option("--sheet", help="The sheet to read, in a workbook with several.")]
Measure = Annotated[str | None, typer.Option("--column", help="The measure to add up, in a file with several.")]
Decimals = Annotated[
    DecimalMark | None, typer.Option("--decimal", help="The decimal mark, if the file leaves it open.")
]


def import_files(
    kind: Annotated[Kind, typer.Argument(help="What the files hold.", case_sensitive=False)],
    files: Annotated[list[Path], typer.Argument(help="CSV, xlsx, xls, ods, or the official files.", readable=False)],
    uf: Annotated[list[str] | None, typer.Option(help="Keep only this state's rows. It may be repeated.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="First drop what is stored of this kind.")] = False,
    procedure: Annotated[str | None, typer.Option(help="For demand and references: what the file is about.")] = None,
    column: Measure = None,
    months: Annotated[int | None, typer.Option(help="For demand: how many months the figures add up.")] = None,
    system: Annotated[str | None, typer.Option(help="For a table of production: SIH, SIA or APAC.")] = None,
    facility: Annotated[str | None, typer.Option(help="For waiting: the CNES at which its appointments are.")] = None,
    meanings: Annotated[
        list[str] | None,
        typer.Option("--map", help="For waiting: COLUMN=HEADER, which is remembered. It may be repeated."),
    ] = None,
    sheet: SheetName = None,
    decimal: Decimals = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Load files into the network: all of them or, if any has a problem, none."""
    options = ImportOptions(
        tuple(uf or ()),
        replace,
        sheet,
        _MARKS[decimal],
        procedure,
        column,
        months,
        system,
        facility,
        tuple(meanings or ()),
    )
    with open_deployment() as deployment, progress_bar() as progress:
        report = run_import(deployment, kind, files, options, dry_run=dry_run, progress=progress)
    if as_json:
        print_json(as_document(report))
    else:
        print_report(report)
    refuse_if_any(report.problems, "Nothing was imported. Mend what is listed above and try again.")


def inspect(
    file: Annotated[Path, typer.Argument(help="A TABNET, TabWin, DATASUS or SIGTAP file.", readable=False)],
    column: Measure = None,
    sheet: SheetName = None,
    decimal: Decimals = None,
    as_json: AsJson = False,
) -> None:
    """Say what an official file holds. It needs no database."""
    with progress_bar() as progress:
        found = inspect_file(file, column, Reading(sheet, _MARKS[decimal]), lambda share: progress(file.name, share))
    if as_json:
        print_json(asdict(found))
    else:
        total = "" if found.total is None else f", total {_figure(found.total)} ({found.column})"
        _print_lines([*found.titles, f"Format {found.format}: {found.rows:,} rows{total}.", *found.notes])
        if len(found.columns) > 1:
            print_table(["Column", "Sum"], [(_printable(name), _figure(each)) for name, each in found.columns.items()])
    refuse_if_any(found.problems, "The file doesn't add up, as said above.")


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    with progress_bars() as bars:
        task = bars.add_task("", total=1)
        yield lambda name, share: bars.update(task, description=escape(_printable(name)), completed=share)


def as_document(report: ImportReport) -> dict[str, object]:
    document = asdict(report)
    figures = {"total": document.pop("total"), **document.pop("counts")}
    return document | {name: _tidy(figure) for name, figure in figures.items()}


def print_report(report: ImportReport) -> None:
    if report.problems:
        return
    total = "" if report.total is None else f", with a total of {_figure(report.total)}"
    what = f"{report.rows:,} {'row' if report.rows == 1 else 'rows'} of {report.kind}{total}"
    _print_lines([f"Dry run: {what}, and no problems. Nothing was stored." if report.dry_run else f"Imported {what}."])
    for change in report.changes:
        _print_lines(_change_lines(change, in_full=report.dry_run))
    if report.unchanged:
        _print_lines(["  Nothing is added, changed or dropped."])
    _print_lines([f"  {note}" for note in report.notes])


def _change_lines(change: Change, *, in_full: bool) -> list[str]:
    """What was added needs no list once it is done."""
    parts = {"added": change.added, "changed": change.changed, "dropped": change.dropped}
    lines = [f"  {change.what}: {', '.join(f'{part.count:,} {verb}' for verb, part in parts.items())}."]
    for sign, part in zip("+~-", parts.values(), strict=True):
        if in_full or part is not change.added:
            lines += [f"    {sign} {item}" for item in part.items[:_LISTED]]
            if len(part.items) > _LISTED:
                lines.append(f"    {sign} and {part.count - _LISTED:,} more, of which --json lists up to {MOST_LISTED}")
    return lines


def refuse_if_any(problems: Sequence[Problem], outcome: str) -> None:
    for problem in problems:
        print(_printable(str(problem)), file=sys.stderr)
    if problems:
        raise InputError(outcome)


def _print_lines(lines: Sequence[str]) -> None:
    print("\n".join(map(_printable, lines)), end="\n" if lines else "")


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _tidy(figure: float | None) -> float | None:
    return figure if figure is None else int(figure) if figure == int(figure) else round(figure, 6)


def _figure(figure: float) -> str:
    return f"{figure:,.2f}".removesuffix(".00")
