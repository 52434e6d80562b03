"""Writing CSV in which people's text stays text when a spreadsheet opens it."""

import csv
from collections.abc import Iterable
from typing import TextIO

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def write_rows(file: TextIO, rows: Iterable[Iterable[object]], delimiter: str = ",") -> None:
    # Text is always quoted, or a spreadsheet that splits at another separator could find a formula inside it.
    writer = csv.writer(file, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_inert, row) for row in rows)


def _inert(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value
