"""xlsx, xls and ods workbooks.

They are opened in a process of their own. The library lays every sheet out as a full grid, so one stray
cell in a far corner asks for gigabytes, and a failed allocation aborts the process, which may be the bot.
"""

import csv
import io
import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from engine.errors import Phrase, from_json, to_json
from engine.sources import limits
from engine.sources.cells import MERGED, is_number, number_as_text
from engine.sources.files import Source
from engine.sources.sheets import Rows, Sheet

_MEMORY_BYTES = 3 * limits.GIGABYTE
_SECONDS = 300
_TOO_LARGE = Phrase(
    "It spans more than the limit of {most:,} cells. Delete stray cells, or save it as CSV.", most=limits.WORKBOOK_CELLS
)


class WorkbookSheet(Sheet):
    def __init__(self, format: str, name: str, text: str) -> None:
        self.format = format
        self.name = name
        self._text = text

    def rows(self) -> Rows:
        yield from enumerate(csv.reader(io.StringIO(self._text, newline="")), 1)


def read_workbook(source: Source, format: str) -> list[Sheet]:
    source.check_expansion(sum(source.members.values()), source.size, limits.WORKBOOK_EXPANDED_BYTES)
    command = [sys.executable, "-m", __name__]
    content = source.read(limits.WORKBOOK_BYTES)
    try:
        ended = subprocess.run(
            command, input=content, capture_output=True, timeout=_SECONDS, cwd=Path(__file__).parents[2]
        )
    except subprocess.TimeoutExpired:
        raise source.problems.fatal(
            Phrase("It took over {limit} seconds to open. Save it as CSV.", limit=_SECONDS)
        ) from None
    if ended.returncode:
        out_of_memory = b"memory" in ended.stderr.lower()
        raise source.problems.fatal(_TOO_LARGE if out_of_memory else Phrase("It is damaged. Save it again, or as CSV."))
    answer = from_json(json.loads(ended.stdout))
    if isinstance(answer, str):
        raise source.problems.fatal(answer)
    return [WorkbookSheet(format, name, text) for name, text in answer.items()]


def _convert(content: bytes) -> dict[str, str] | str:
    """Each visible sheet as CSV, or why not."""
    from python_calamine import (
        CalamineError,
        CalamineWorkbook,
        PasswordError,
        SheetTypeEnum,
        SheetVisibleEnum,
    )

    sheets, cells = {}, 0
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in workbook.sheets_metadata:
            if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            if cells > limits.WORKBOOK_CELLS:
                return _TOO_LARGE
            grid = [[_as_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
            # A region's name merged down over its towns belongs to each of them.
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                for row in grid[top + 1 : bottom + 1]:
                    if left < len(row):
                        row[left] = grid[top][left] + (MERGED if is_number(grid[top][left]) else "")
            text = io.StringIO()
            csv.writer(text).writerows(grid)
            sheets[about.name] = text.getvalue()
    except PasswordError:
        return Phrase("It has a password. Save a copy without one.")
    except CalamineError as error:
        if "limit" in str(error):
            return _TOO_LARGE
        return Phrase("It is damaged, or is not a spreadsheet. Save it again as xlsx or CSV.")
    return sheets


def _as_text(cell: object) -> str:
    return number_as_text(cell) if isinstance(cell, float) else str(cell)[: csv.field_size_limit() // 2]


if __name__ == "__main__":
    # Windows has no such limit, and macOS refuses it.
    with suppress(ImportError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    json.dump(to_json(_convert(sys.stdin.buffer.read())), sys.stdout)
