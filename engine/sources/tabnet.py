"""Tabulations from TABNET and TabWin: titles, a label and its figures in each row, a total, footnotes."""

import re
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from engine.errors import InputError, Phrase, on_terminal
from engine.network.text import fold
from engine.sources import cells, limits
from engine.sources.files import Source
from engine.sources.formats import only_sheet
from engine.sources.problems import Problems, quoted
from engine.sources.sheets import Sheet
from engine.sources.subtotals import Line, without_subtotals

# Zero, and "not available".
_NOTHING = {"", "-", "–", "..."}
_NO_LABEL = re.compile(r"[-+0-9.,]*")
_TOTAL = re.compile(r"(total|soma)( geral| do estado| [a-z]{2})?|totais")
_HEADER_WITHIN_ROWS = 50


@dataclass(frozen=True)
class Tabulation:
    format: str
    titles: list[str]
    header_row: int
    # What the labels are, such as "Município".
    subject: str
    columns: list[str]
    # Subtotals included.
    rows: int
    # Subtotals left out.
    lines: list[Line]
    total_line: Line | None

    def choose(self, wanted: str | None, problems: Problems) -> int | None:
        """The column named, or else the only sensible one. None if there are several measures."""
        names = [fold(column) for column in self.columns]
        if wanted is None:
            return names.index("total") if "total" in names else 0 if len(names) == 1 else None
        if fold(wanted) not in names:
            raise problems.fatal(
                Phrase("It has no column {name}. {remedy}", name=quoted(wanted), remedy=self.how_to_choose()),
                self.header_row,
            )
        return names.index(fold(wanted))

    def how_to_choose(self) -> str:
        names = ", ".join(map(quoted, self.columns[:20])) + (", ..." if len(self.columns) > 20 else "")
        in_the_form = Phrase("Under “Column to add up”, give one of: {names}.", names=names)
        return on_terminal(f"Give --column one of: {names}.", in_the_form)

    def sum(self, column: int) -> Decimal:
        return sum((line.figures[column] for line in self.lines), Decimal(0))

    def check_total(self, column: int, problems: Problems) -> None:
        if self.total_line is None:
            return
        stated, added = self.total_line.figures[column], self.sum(column)
        # Each row with decimals was rounded on its own.
        rounded = sum(1 for line in self.lines if line.figures[column] % 1)
        if abs(stated - added) > Decimal("0.005") * rounded:
            problems.add(
                self.total_line.row,
                self.columns[column],
                Phrase(
                    "The rows add up to {added}, but the file's own total is {stated}. "
                    "Rows were lost or changed, or this is a rate or a mean. Export it again, as a count.",
                    added=_shown(added),
                    stated=_shown(stated),
                ),
            )


def read_tabulation(source: Source, sheets: Sequence[Sheet], mark: str | None) -> Tabulation | None:
    starts = {sheet: start for sheet in sheets if (start := _header_position(sheet)) is not None}
    if not starts:
        return None
    sheet = only_sheet(list(starts), source)
    header_row, header = sheet.head[starts[sheet]]
    margin = _margin(header)
    subject, *columns = _filled(header)
    titles = [", ".join(_filled(found)) for _, found in sheet.head[: starts[sheet]]]
    sample = [cell.strip() for _, found in sheet.head[starts[sheet] + 1 :] for cell in found[margin + 1 :]]
    mark = mark or cells.likely_mark(sample, (), sheet.usual_decimal_mark, whole=True)
    lines, total_line = _read_lines(sheet, header_row, margin, columns, mark, source.problems)
    parts = without_subtotals(lines)
    by_tabwin = any(title.startswith("Titulo1=") for title in titles) or (sheet.format == "xls" and not sheet.name)
    kind = "tabwin" if by_tabwin else "tabnet" if titles or total_line else sheet.format
    return Tabulation(kind, titles, header_row, subject, columns, len(lines), parts, total_line)


def _read_lines(
    sheet: Sheet, header_row: int, margin: int, columns: list[str], mark: str | None, problems: Problems
) -> tuple[list[Line], Line | None]:
    lines: list[Line] = []
    total_line = None
    with closing(sheet.rows()) as rows:
        for row, found in rows:
            if row <= header_row or not _filled(found):
                continue
            label, *figures = [cells.trimmed(cell) for cell in found[margin:]] or [""]
            if total_line or cells.opens_footnotes(label):
                if total_line and _is_data(found) and len(_filled(found)) > len(columns):
                    raise problems.fatal(Phrase("There are figures below the Total row. Give one table a file."), row)
                if total_line:
                    continue
                break
            if len(lines) * len(columns) > limits.TABULATION_CELLS:
                raise problems.fatal(
                    Phrase(
                        "It is past the limit of {limit:,} cells. Export less at a time.", limit=limits.TABULATION_CELLS
                    )
                )
            if len(figures) < len(columns) or any(figures[len(columns) :]):
                problems.add(
                    row, None, Phrase("It has more or fewer figures than the header has columns. Export it again.")
                )
                continue
            values = [_figure(cell, mark, row, name, problems) for name, cell in zip(columns, figures, strict=False)]
            if _TOTAL.fullmatch(fold(label)):
                total_line = Line(row, label, values)
            elif not label:
                problems.add(
                    row, None, Phrase("It has figures but no label. If it adds up the others, label it Total.")
                )
            else:
                lines.append(Line(row, label, values, len(found[margin]) - len(found[margin].lstrip())))
    problems.raise_if_any()
    return lines, total_line


def _figure(cell: str, mark: str | None, row: int, column: str, problems: Problems) -> Decimal:
    try:
        figure = Decimal(0) if cell in _NOTHING else cells.number(cell, mark)
        if abs(figure) > limits.LARGEST_NUMBER**2:
            raise InputError(Phrase("{cell} is too large to be a figure of this table. Check it.", cell=quoted(cell)))
    except InputError as error:
        problems.add(row, column, error.phrase)
        return Decimal(0)
    return figure


def _shown(figure: Decimal) -> int | float:
    return float(figure) if figure % 1 else int(figure)


def _header_position(sheet: Sheet) -> int | None:
    for position, ((_, header), (_, below)) in enumerate(pairwise(sheet.head[:_HEADER_WITHIN_ROWS])):
        names = _filled(header)
        fits = len(_filled(below)) <= len(names) <= len(below) - _margin(header)
        if len(names) > 1 and fits and _is_data(below) and not _NO_LABEL.fullmatch(names[0]):
            # A first row with a bad figure in it would pass for the header.
            while position and _is_a_row_under(sheet.head[position][1], sheet.head[position - 1][1]):
                position -= 1
            return position
    return None


def _is_a_row_under(found: list[str], above: list[str]) -> bool:
    label, *figures = _filled(found)
    return len(_filled(above)) == len(figures) + 1 and (label[0].isdigit() or any(map(cells.is_number, figures)))


def _is_data(found: list[str]) -> bool:
    figures = _filled(found)[1:]
    return bool(figures) and all(cell in _NOTHING or cells.is_number(cell) for cell in figures)


def _margin(found: list[str]) -> int:
    return next((position for position, cell in enumerate(found) if cells.trimmed(cell)), len(found))


def _filled(found: list[str]) -> list[str]:
    """The cells from the first with something in it to the last."""
    trimmed = [cells.trimmed(cell) for cell in found[_margin(found) :]]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed
