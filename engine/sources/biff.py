"""TabWin's .xls: Excel's records with no workbook around them, which xlrd reads and calamine doesn't."""

import io

from engine.errors import Phrase
from engine.sources.cells import number_as_text
from engine.sources.problems import Problems
from engine.sources.sheets import Rows, Sheet


def is_biff(start: bytes) -> bool:
    return start[:2] in (b"\x09\x02", b"\x09\x04", b"\x09\x08")


class BiffSheet(Sheet):
    format = "xls"

    def __init__(self, content: bytes, problems: Problems) -> None:
        import xlrd

        try:
            book = xlrd.open_workbook(
                file_contents=content, encoding_override="cp1252", ragged_rows=True, logfile=io.StringIO()
            )
            self._sheet = book.sheet_by_index(0)
        # xlrd meets damage with whatever error its parsing happens to raise, assertions included.
        except Exception:
            raise problems.fatal(Phrase("It is damaged or cut short. Save it again from TabWin.")) from None

    def rows(self) -> Rows:
        for row in range(self._sheet.nrows):
            values = self._sheet.row_values(row)
            yield row + 1, [number_as_text(each) if isinstance(each, float) else str(each) for each in values]
