"""Sets text, bars and tables on A4 pages, in points.

fpdf2's own tables measure a letter at a time, which is too slow for a month's several thousand pages.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from bot.reports.fonts import text_width
from bot.reports.monthly.outline import Bars, Entries, PrintedTable
from bot.reports.picture import INK, MUTED, PAPER, RULE, Line, Picture, Shape, Text, box
from bot.reports.wrapping import lines_of

PAGE_WIDTH, PAGE_HEIGHT = 595.28, 841.89
LEFT, TOP, BOTTOM = 42, 42, 790
WIDTH = PAGE_WIDTH - 2 * LEFT
BRAND = "#0b5c56"
LEADING = 1.35
_CELL_SIZE, _PAD, _GUTTER = 7.8, 4, 11


class Placed(NamedTuple):
    picture: Picture
    left: float
    top: float
    scale: float


@dataclass
class Page:
    shapes: list[Shape] = field(default_factory=list)
    pictures: list[Placed] = field(default_factory=list)
    # The sections that start on it, and how far down.
    bookmarks: list[tuple[str, float]] = field(default_factory=list)


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    return lines_of(text, width, lambda part: text_width(part, size, bold))


class Pages:
    def __init__(self) -> None:
        self.pages = [Page()]
        self.y = float(TOP)
        self._heading = ""

    def add(self, *shapes: Shape) -> None:
        self.pages[-1].shapes += shapes

    def room(self, height: float) -> bool:
        """Turns the page unless this much fits, and tells whether it did."""
        heading, self._heading = self._heading, ""
        turned = self.y + height + (42 if heading else 0) > BOTTOM
        if turned:
            self.pages.append(Page())
            self.y = TOP
        if heading:
            self.y += 0 if turned else 16
            self.pages[-1].bookmarks.append((heading, self.y))
            rule = Line([(LEFT, self.y + 19), (LEFT + WIDTH, self.y + 19)], BRAND, 1.2)
            self.add(Text((LEFT, self.y + 13), heading, 13.5, BRAND, bold=True), rule)
            self.y += 24
        return turned

    def heading(self, title: str) -> None:
        """It is set with whatever comes next, so it never ends a page or stands over nothing."""
        self._heading = title

    def text(self, text: str, size: float = 9.5, colour: str = INK, *, bold: bool = False, indent: float = 0) -> None:
        for line in wrap(text, WIDTH - indent, size, bold):
            self.room(size * LEADING)
            self.add(Text((LEFT + indent, self.y + size), line, size, colour, bold))
            self.y += size * LEADING

    def note(self, text: str) -> None:
        self.y += 3
        self.text(text, 7.8, MUTED)

    def pictures(self, pictures: Sequence[Picture]) -> None:
        scale = (WIDTH - _GUTTER * (len(pictures) - 1)) / sum(picture.width for picture in pictures)
        height, left = scale * max(picture.height for picture in pictures), float(LEFT)
        self.room(height + 8)
        for picture in pictures:
            self.pages[-1].pictures.append(Placed(picture, left, self.y + 8, scale))
            left += scale * picture.width + _GUTTER
        self.y += height + 8

    def bars(self, chart: Bars) -> None:
        self._subheading(chart.title, 15 * len(chart.bars))
        start = LEFT + 135
        room = LEFT + WIDTH - start - 8 - max(text_width(bar.text, 8.5) for bar in chart.bars)
        longest = max(bar.value for bar in chart.bars) or 1
        for label, value, text, colour in chart.bars:
            length, baseline = room * value / longest, self.y + 10
            self.add(Text((LEFT, baseline), label, 8.5), box(start, self.y + 2, length, 10, colour))
            self.add(Text((start + length + 6, baseline), text, 8.5))
            self.y += 15

    def entries(self, entries: Entries) -> None:
        self._subheading(entries.title, 30)
        for heading, lines in entries.entries:
            self.room(26)
            self.y += 3
            self.text(heading, 8, bold=True)
            for line in lines:
                self.text(line, 8, indent=10)

    def table(self, table: PrintedTable) -> None:
        widths = _column_widths(table)
        header = _cells([column.title for column in table.columns], widths, bold=True)
        rows = [_cells(row, widths, bold=False) for row in table.rows]
        # A short table stays whole, and a long one starts only with room for several rows.
        self._subheading(table.title, sum(map(_height, [header, *rows[:8]])) + 14)
        self._row(table, header, widths, is_header=True)
        for row in rows:
            if self.room(_height(row) + (24 if row is rows[-1] and table.note else 0)):
                self._row(table, header, widths, is_header=True)
            self._row(table, row, widths, is_header=False)
        if table.note:
            self.note(table.note)

    def _subheading(self, title: str, kept_with: float) -> None:
        self.room(26 + kept_with)
        self.y += 9
        self.text(title, 9.5, bold=True)
        self.y += 3

    def _row(self, table: PrintedTable, cells: list[list[str]], widths: list[float], *, is_header: bool) -> None:
        height, left = _height(cells), float(LEFT)
        rule = Line([(LEFT, self.y + height), (LEFT + WIDTH, self.y + height)], RULE, 0.4)
        self.add(box(LEFT, self.y, WIDTH, height, PAPER) if is_header else rule)
        for column, lines, width in zip(table.columns, cells, widths, strict=True):
            x = left + width - _PAD if column.flush_right else left + _PAD
            for number, line in enumerate(lines):
                at = x, self.y + 2 + _CELL_SIZE * (1 + number * LEADING)
                self.add(Text(at, line, _CELL_SIZE, INK, is_header, "end" if column.flush_right else "start"))
            left += width
        self.y += height


def _cells(texts: list[str], widths: list[float], *, bold: bool) -> list[list[str]]:
    return [wrap(text, width - 2 * _PAD + 0.1, _CELL_SIZE, bold) for text, width in zip(texts, widths, strict=True)]


def _height(cells: list[list[str]]) -> float:
    return max(map(len, cells)) * _CELL_SIZE * LEADING + 3.5


def _column_widths(table: PrintedTable) -> list[float]:
    """Each gets its longest word or a town's name, and the rest is shared by how much more each would like."""
    least, wished = [], []
    for index, column in enumerate(table.columns):
        texts = [row[index] for row in table.rows]
        words = [text_width(word, _CELL_SIZE) for text in texts for word in text.split()]
        title = max(text_width(word, _CELL_SIZE, bold=True) for word in column.title.split())
        whole = max(text_width(text, _CELL_SIZE) for text in texts)
        least.append(max(title, min(max(words, default=0), 95), min(whole, 60)) + 2 * _PAD)
        heading = text_width(column.title, _CELL_SIZE, bold=True)
        wished.append(max(least[-1], min(whole, 260) + 2 * _PAD, (heading + title) / 2 + 2 * _PAD))
    if sum(wished) <= WIDTH or sum(least) >= WIDTH:
        chosen = wished if sum(wished) <= WIDTH else least
        return [width * WIDTH / sum(chosen) for width in chosen]
    share = (WIDTH - sum(least)) / (sum(wished) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, wished, strict=True)]
