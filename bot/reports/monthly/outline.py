"""What a report says, in its reader's language and in no format yet. Every string is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from typing import NamedTuple

from bot.i18n import Translator
from bot.reports.picture import BLUE, Picture

Cell = str | int | float | date | None


class Kind(Enum):
    TEXT = auto()
    DATE = auto()
    WHOLE = auto()
    # With one decimal if it is a float.
    NUMBER = auto()
    CHANGE = auto()
    SHARE = auto()
    MONEY = auto()


class Column(NamedTuple):
    title: str
    kind: Kind = Kind.TEXT
    # A phone has room for about four.
    in_email: bool = True
    # False leaves it to the workbook, where it would be empty or the same on every row.
    printed: bool = True

    @property
    def flush_right(self) -> bool:
        return self.kind is not Kind.TEXT


@dataclass(frozen=True)
class Table:
    """The email and the PDF show its first rows, if it has any. The workbook has them all, if it names a sheet."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    email_rows: int = 0
    pdf_rows: int = 0
    sheet: str = ""
    note: str = ""

    def printed(self, tr: Translator, *, email: bool) -> "PrintedTable | None":
        rows = self.rows[: self.email_rows if email else self.pdf_rows]
        if not rows:
            return None
        columns = enumerate(self.columns)
        kept = [(index, column) for index, column in columns if column.printed and (column.in_email or not email)]
        texts = [[cell_text(tr, row[index], column.kind) for index, column in kept] for row in rows]
        left_out = len(self.rows) - len(rows)
        more = tr.plural("{n} more row is in the workbook.", "{n} more rows are in the workbook.", left_out)
        more = more if self.sheet else tr("The rest is in the workbook.")
        note = f"{self.note} {more}".strip() if left_out else self.note
        return PrintedTable(self.title, [column for _, column in kept], texts, note)


class PrintedTable(NamedTuple):
    title: str
    columns: list[Column]
    rows: list[list[str]]
    note: str


class Paragraph(NamedTuple):
    text: str
    small: bool = False


class Bar(NamedTuple):
    label: str
    value: float
    text: str
    colour: str = BLUE


class Bars(NamedTuple):
    title: str
    bars: Sequence[Bar]


class Entry(NamedTuple):
    heading: str
    lines: Sequence[str]


class Entries(NamedTuple):
    """A list that is never cut short."""

    title: str
    entries: Sequence[Entry]


class Pictures(NamedTuple):
    """Side by side, in the PDF alone."""

    pictures: Sequence[Picture]


Block = Paragraph | Bars | Entries | Pictures | Table


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]


class Tile(NamedTuple):
    label: str
    value: str
    before: str


@dataclass(frozen=True)
class Outline:
    subject: str
    place: str
    period: str
    # Such as "partial" and "simulated", which come before anything else.
    warnings: Sequence[str]
    decisions_title: str
    decisions: Sequence[str]
    tiles: Sequence[Tile]
    sections: Sequence[Section]
    # How to read the figures.
    notes: Sequence[str]


def cell_text(tr: Translator, cell: Cell, kind: Kind) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, str):
        return cell
    if isinstance(cell, date):
        return tr.date(cell)
    if kind is Kind.SHARE:
        return tr.percent(cell)
    decimals = 2 if kind is Kind.MONEY else int(kind is not Kind.WHOLE and isinstance(cell, float))
    rounded = round(cell, decimals) or 0
    return f"{'+' if kind is Kind.CHANGE and rounded > 0 else ''}{tr.number(rounded, decimals)}"
