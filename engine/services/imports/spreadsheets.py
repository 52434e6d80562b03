"""What is stored of a kind, as a file that imports back unchanged, and a blank model of that file."""

import csv
from collections.abc import Iterable, Sequence
from io import BytesIO, StringIO
from typing import NamedTuple

from engine.referrals.access import Staff, allow
from engine.runtime.deployment import Work
from engine.services.imports.importer import Kind
from engine.services.imports.running import IMPORTERS
from engine.services.people import rights

# These may have millions of rows, all of them codes and figures.
_AS_CSV = (Kind.DISTANCES, Kind.PRODUCTION)
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_WIDTH = 24


class File(NamedTuple):
    name: str
    content: bytes
    content_type: str


def has_spreadsheet(kind: Kind) -> bool:
    return "sheet" in vars(IMPORTERS[kind])


def spreadsheet(work: Work, staff: Staff, kind: Kind, *, blank: bool = False) -> File:
    allow(rights.administers(staff))
    headers, rows = IMPORTERS[kind].sheet(work)
    if blank:
        return File(f"{kind}-modelo.xlsx", _workbook(headers, ()), _XLSX)
    if kind in _AS_CSV:
        return File(f"{kind}.csv", _csv(headers, rows), "text/csv")
    return File(f"{kind}.xlsx", _workbook(headers, rows), _XLSX)


def _workbook(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    from xlsxwriter import Workbook

    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        # Formatted as text, so that a code typed into it keeps its leading zeros.
        sheet.set_column(0, len(headers) - 1, _WIDTH, workbook.add_format({"num_format": "@"}))
        sheet.write_row(0, 0, headers, workbook.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        plain = workbook.add_format()
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if isinstance(value, int | float):
                    sheet.write_number(number, column, value, plain)
                elif value:
                    sheet.write_string(number, column, str(value))
    return content.getvalue()


def _csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = StringIO()
    writer = csv.writer(text, delimiter=";")
    writer.writerow(headers)
    writer.writerows([_decimal(value) if isinstance(value, float) else value for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _decimal(value: float) -> str:
    """With a comma, and never exactly three places, which could pass for thousands."""
    whole, _, places = repr(value).partition(".")
    return f"{whole},{places}0" if len(places) == 3 else repr(value).replace(".", ",")
