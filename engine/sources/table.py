"""Any spreadsheet or CSV, as people save it, read as the columns that a caller asks for.

    source = Source(path)
    table = open_table(source, [Column("name", ("nome",)), Column("beds", ("leitos",), number=whole_number)])
    for row, (name, beds) in table:
        ...  # a rule of the caller's own: source.problems.add(row, table.header("beds"), "...")

A row with a problem is left out, and once the last row is read every problem is raised in one `BadFile`.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import compress
from operator import call, itemgetter
from typing import Any

from engine.errors import InputError, Phrase
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.formats import sheets_of
from engine.sources.headers import Column, Header, check_header, find_header
from engine.sources.problems import quoted
from engine.sources.sheets import HEAD_ROWS
from engine.sources.split_codes import with_whole_codes

__all__ = ["Column", "Reading", "Table", "open_one_of", "open_table"]

_REMEMBERED_CELLS = 100_000
_SUM = re.compile(r"((sub)?total( geral)?|soma):?", re.IGNORECASE)
# A spreadsheet's #REF! is no comment.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)|\*|[(⁽][0-9*¹²³⁴⁵⁶⁷⁸⁹⁰]{1,2}[)⁾] ?[^\W\d]", re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    """What a user may have to say about a file that is ambiguous."""

    sheet: str | None = None
    decimal_mark: str | None = None


def open_table(source: Source, columns: Sequence[Column], reading: Reading | None = None) -> "Table":
    return open_one_of(source, [columns], reading or Reading())


def open_one_of(source: Source, layouts: Sequence[Sequence[Column]], reading: Reading) -> "Table":
    """With the first of these sets of columns that the file has."""
    sheets = [with_whole_codes(sheet) for sheet in sheets_of(source, reading.sheet)]
    return Table(source, find_header(source, sheets, layouts), reading)


class _Parsed(dict[str, Any]):
    """A column's values by cell. Large files repeat a few thousand codes, so this is most of the speed."""

    def __init__(self, column: Column, mark: str | None) -> None:
        self.column = column
        self._mark = mark

    def __missing__(self, cell: str) -> Any:
        column, text = self.column, cells.trimmed(cell)
        if column.number and cell.endswith(cells.MERGED):
            raise InputError(
                Phrase("It is merged with the cell above. Unmerge them, and give each row its own figure.")
            )
        if text == "-" and column.number and column.required and not column.may_be_blank:
            value = column.number("0", None)
        elif not cells.is_blank(text):
            value = column.number(text, self._mark) if column.number else column.parse(text)
        elif column.required and not column.may_be_blank:
            raise InputError(Phrase("It is blank. Fill it in, or delete the row."))
        else:
            value = None
        if len(self) < _REMEMBERED_CELLS:
            self[cell] = value
        return value


class Table:
    def __init__(self, source: Source, header: Header | None, reading: Reading) -> None:
        self.problems = source.problems
        self._header = check_header(source, header)
        self.columns = self._header.columns
        self.format = self._header.sheet.format
        self.header_row = self._header.row
        self.headers = self._header.cells
        self.unused_headers = self._header.unused
        self.sampled_whole = len(self._header.sheet.head) < HEAD_ROWS
        self._parsed = {
            column.name: _Parsed(column, reading.decimal_mark or self._decimal_mark(column)) for column in self.columns
        }
        # Data rows read so far, those with problems included.
        self.rows = 0

    def has(self, name: str) -> bool:
        return name in self._header.positions

    def header(self, name: str) -> str:
        """A column as the file names it."""
        return quoted(self._header.cells[self._header.positions[name]])[1:-1] if self.has(name) else name

    def sample(self, name: str) -> list[str]:
        """The column's first cells."""
        if not self.has(name):
            return []
        header, position = self._header, self._header.positions[name]
        below = (found for row, found in header.sheet.head if row > header.row and position < len(found))
        return [cells.trimmed(found[position]) for found in below]

    def parse(self, row: int, name: str, cell: str) -> Any:
        """The value of a cell, or None once its problem is noted."""
        try:
            return self._parsed[name][cell]
        except InputError as error:
            self.problems.add(row, self.header(name), error.phrase)
            return None

    def __iter__(self) -> Iterator[tuple[int, list[Any]]]:
        header = self._header
        sheet, positions = header.sheet.narrowed(list(header.positions.values()))
        located = dict(zip(header.positions, positions, strict=True))
        # Absent columns read a blank put after the last cell. Picking it once more always makes a tuple.
        pick = itemgetter(*(located.get(column.name, -1) for column in self.columns), -1)
        parsers = [str if column.deferred else self._parsed[column.name].__getitem__ for column in self.columns]
        with closing(sheet.rows()) as rows:
            titles = next(found for row, found in rows if row == header.row)
            width, picked_titles, in_footer = len(titles), pick([*titles, ""]), False
            for row, found in rows:
                overflows = False
                if len(found) != width:
                    overflows = bool("".join(found[width:]).strip())
                    found += [""] * (width - len(found))
                found.append("")
                picked = pick(found)
                if picked == picked_titles or not (picked[0].strip() or "".join(found).strip()):
                    continue
                try:
                    values = None if overflows else list(map(call, parsers, picked))
                except InputError:
                    values = None
                if values is not None:
                    self.rows += 1
                    yield row, values
                elif _is_footnote(found, in_footer, whole=not overflows and self._is_whole(picked)):
                    in_footer = True
                else:
                    self.rows += 1
                    self._report(row, picked, overflows)
        self.problems.raise_if_any()

    def _decimal_mark(self, column: Column) -> str | None:
        if not column.number:
            return None
        others = [cell for each in self.columns if each.number for cell in self.sample(each.name)]
        usual = self._header.sheet.usual_decimal_mark
        return cells.likely_mark(self.sample(column.name), others, usual, whole=column.number is cells.whole_number)

    def _is_whole(self, picked: Sequence[str]) -> bool:
        needed = (column.required and not column.may_be_blank for column in self.columns)
        return all(cell.strip() for cell in compress(picked, needed))

    def _report(self, row: int, picked: Sequence[str], overflows: bool) -> None:
        if overflows:
            self.problems.add(
                row,
                None,
                Phrase(
                    "It has more cells than the header. "
                    "Put quotes around a value that holds the separator, such as a decimal comma."
                ),
            )
            return
        for column, cell in zip(self.columns, picked, strict=False):
            if not column.deferred or column.required:
                self.parse(row, column.name, cell)


def _is_footnote(found: list[str], in_footer: bool, *, whole: bool) -> bool:
    filled = [cell.strip() for cell in found if cell.strip()]
    if _SUM.fullmatch(filled[0]) or cells.opens_footnotes(filled[0]):
        return True
    if _COMMENT.match(filled[0]):
        # People also star a row of data, whose problem must then be told.
        return len(filled) == 1 or not whole
    return len(filled) == 1 and (filled[0].lower().startswith("total") or (in_footer and not filled[0].isdigit()))
