"""TabWin's .xls: Excel's records with no workbook around them, which spreadsheet libraries reject."""

import struct

from engine.sources.cells import number_as_text
from engine.sources.problems import Problems
from engine.sources.sheets import Rows, Sheet

_LABEL, _NUMBER, _END = 0x0204, 0x0203, 0x000A
_LAST_COLUMN = 255


def is_biff(start: bytes) -> bool:
    return start[:2] in (b"\x09\x02", b"\x09\x04", b"\x09\x08")


class BiffSheet(Sheet):
    format = "xls"

    def __init__(self, content: bytes, problems: Problems) -> None:
        try:
            self._cells = _read_cells(content)
        except (struct.error, ValueError):
            raise problems.fatal("It is damaged or cut short. Save it again from TabWin.") from None

    def rows(self) -> Rows:
        for row, cells in sorted(self._cells.items()):
            yield row + 1, [cells.get(column, "") for column in range(max(cells) + 1)]


def _read_cells(content: bytes) -> dict[int, dict[int, str]]:
    cells: dict[int, dict[int, str]] = {}
    at = 0
    while True:
        kind, size = struct.unpack_from("<HH", content, at)
        record, at = content[at + 4 : at + 4 + size], at + 4 + size
        if kind == _END:
            return cells
        if kind not in (_LABEL, _NUMBER):
            continue
        row, column = struct.unpack_from("<HH", record)
        if column > _LAST_COLUMN:
            raise ValueError(column)
        if kind == _LABEL:
            text = record[8:].decode("cp1252", "replace")
        else:
            text = number_as_text(*struct.unpack_from("<d", record, 6))
        cells.setdefault(row, {})[column] = text
