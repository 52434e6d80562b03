"""Rows of text: the one shape that every tabular format is brought to."""

import csv
import io
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from functools import cached_property
from itertools import chain, islice

from engine.errors import Phrase
from engine.sources import limits
from engine.sources.problems import BadFile, Problems

# A row's number, as a spreadsheet would show it, and its cells.
Rows = Generator[tuple[int, list[str]], None, None]

SEPARATORS = ("\t", ";", "|", ",")
SEPARATOR_HINT = re.compile(r'"?sep=([^\w\r\n"])"?[\r\n]', re.IGNORECASE)
HEAD_ROWS = 1_000
_END_OF_FILE = "\ue000"


class Sheet(ABC):
    """One way of reading a file: a workbook's sheet, or a text file split at one separator."""

    format: str
    # A workbook's sheets have names.
    name = ""
    # What such a file most likely writes before decimals, if its cells don't show it.
    usual_decimal_mark: str | None = None

    @abstractmethod
    def rows(self) -> Rows: ...

    @cached_property
    def head(self) -> list[tuple[int, list[str]]]:
        """The first rows that aren't empty."""
        head: list[tuple[int, list[str]]] = []
        with closing(self.rows()) as rows:
            filled = (row for row in islice(rows, 10 * HEAD_ROWS) if "".join(row[1]).strip())
            try:
                head.extend(islice(filled, HEAD_ROWS))
            except BadFile:
                # The separator may be the wrong one. If it is right, the full reading meets the fault again.
                if not head:
                    raise
        return head

    def narrowed(self, positions: Sequence[int]) -> tuple["Sheet", Sequence[int]]:
        """A sheet with at least these columns, and where they are in it: some formats can skip the rest."""
        return self, positions


class DelimitedSheet(Sheet):
    format = "csv"

    def __init__(self, text: Callable[[], Iterable[str]], separator: str, problems: Problems) -> None:
        self.usual_decimal_mark = {",": ".", ";": ","}.get(separator)
        self._text = text
        self._separator = separator
        self._problems = problems

    def rows(self) -> Rows:
        lines = chain.from_iterable(io.StringIO(piece, newline="") for piece in self._text())
        # An unclosed quote swallows the rest of the file in silence, and so this last line too.
        reader = csv.reader(chain(lines, [_END_OF_FILE]), delimiter=self._separator, skipinitialspace=True)
        number = 0
        try:
            for number, cells in enumerate(reader, 1):
                if cells and cells[-1][-1:] == _END_OF_FILE:
                    if cells == [_END_OF_FILE]:
                        return
                    raise self._unclosed_quote(number)
                if len(cells) > limits.COLUMNS:
                    raise self._problems.fatal(
                        Phrase(
                            "It has more than the limit of {limit:,} columns. Check that this is a table.",
                            limit=limits.COLUMNS,
                        ),
                        number,
                    )
                yield number, cells
        except csv.Error:
            raise self._unclosed_quote(number + 1) from None

    def _unclosed_quote(self, row: int) -> Exception:
        return self._problems.fatal(
            Phrase('A quote (") opens and never closes, or a cell is far too long. Mend it.'), row
        )
