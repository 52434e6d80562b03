"""IBGE's population tables give a municipality's code in two columns: the state's two digits, and the other five."""

import re
from contextlib import closing

from engine.sources.headers import HEADER_WITHIN_ROWS, header_key
from engine.sources.sheets import Rows, Sheet

_STATE_CODE = header_key("COD. UF")
_LOCAL_CODES = {header_key(name) for name in ("COD. MUNIC", "COD. MUNICÍPIO")}
_DIGITS = re.compile(r"([0-9]{1,5})(?:[.,]0+)?")


def with_whole_codes(sheet: Sheet) -> Sheet:
    """The same sheet or, if its codes are split, one in which the second column has all seven digits."""
    for position, (row, found) in enumerate(sheet.head[:HEADER_WITHIN_ROWS]):
        keys = [header_key(cell) for cell in found]
        if _STATE_CODE in keys and (local := next((at for at, key in enumerate(keys) if key in _LOCAL_CODES), None)):
            joined = _JoinedCodes(sheet, row, keys.index(_STATE_CODE), local)
            if any(joined.whole_code(below) for _, below in sheet.head[position + 1 : position + 4]):
                return joined
    return sheet


class _JoinedCodes(Sheet):
    def __init__(self, sheet: Sheet, header_row: int, state: int, local: int) -> None:
        self.format, self.name, self.usual_decimal_mark = sheet.format, sheet.name, sheet.usual_decimal_mark
        self._sheet, self._header_row, self._state, self._local = sheet, header_row, state, local

    def whole_code(self, found: list[str]) -> str | None:
        if len(found) <= max(self._state, self._local):
            return None
        state, local = (_DIGITS.fullmatch(found[at].strip()) for at in (self._state, self._local))
        return state and local and f"{state[1]}{local[1]:0>5}"

    def rows(self) -> Rows:
        with closing(self._sheet.rows()) as rows:
            for row, found in rows:
                cell = "código IBGE" if row == self._header_row else self.whole_code(found)
                yield row, [*found[: self._local], cell, *found[self._local + 1 :]] if cell else found
