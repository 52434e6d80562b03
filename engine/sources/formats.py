"""Tells a file's format from its content, and offers the ways in which it can be read as rows."""

from collections.abc import Iterator
from contextlib import closing

from engine.network.text import fold
from engine.sources import limits
from engine.sources.biff import BiffSheet, is_biff
from engine.sources.dbase import DbaseSheet, is_dbase
from engine.sources.decoding import decode, wide_encoding
from engine.sources.files import Source
from engine.sources.problems import quoted
from engine.sources.sheets import SEPARATOR_HINT, SEPARATORS, DelimitedSheet, Sheet
from engine.sources.workbook import read_workbook

_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<table": "a web page",
    b"<?xml": "XML",
    b"{": "JSON",
}


def sheets_of(source: Source, wanted: str | None = None) -> list[Sheet]:
    start = source.start()
    if source.is_zipped_workbook or start.startswith(b"PK\x03\x04"):
        sheets = read_workbook(source, "ods" if "content.xml" in source.members else "xlsx")
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        sheets = read_workbook(source, "xls")
    elif is_biff(start):
        return [BiffSheet(source.read(limits.WORKBOOK_BYTES), source.problems)]
    elif is_dbase(start):
        return [DbaseSheet(source, start)]
    else:
        return _text_sheets(source, start)
    if wanted is None:
        return sheets
    if chosen := [sheet for sheet in sheets if fold(sheet.name) == fold(wanted)]:
        return chosen
    names = ", ".join(quoted(sheet.name) for sheet in sheets)
    raise source.problems.fatal(f"It has no sheet {quoted(wanted)}. Give --sheet one of: {names}.")


def only_sheet(sheets: list[Sheet], source: Source) -> Sheet:
    """The first of the readings that suit, unless they are different sheets and so hold different data."""
    if len(sheets) > 1 and sheets[0].name:
        names = ", ".join(quoted(sheet.name) for sheet in sheets)
        raise source.problems.fatal(f"Several sheets hold such a table: {names}. Choose one with --sheet.")
    return sheets[0]


def _text_sheets(source: Source, start: bytes) -> list[Sheet]:
    opening = start[:200].lstrip(b"\xef\xbb\xbf \r\n").lower()
    for signature, name in _OTHER_FORMATS.items():
        if opening.startswith(signature.lower()):
            raise source.problems.fatal(f"It is {name}, not a table. Save the table as CSV or xlsx.")
    if b"\0" in start[:4096].rstrip(b"\0") and not wide_encoding(start):
        raise source.problems.fatal("Its format is not known. Give a CSV, xlsx, xls, ods, dbf or dbc file.")

    def text() -> Iterator[str]:
        with closing(source.blocks()) as blocks:
            yield from decode(blocks, source.problems)

    sample = next(filter(None, text()), "")
    if not sample.strip():
        raise source.problems.fatal("It is empty. Check that it was saved.")
    if hint := SEPARATOR_HINT.match(sample):
        separators = [hint[1]]
    else:
        separators = [separator for separator in SEPARATORS if separator in sample] or [","]
    return [DelimitedSheet(text, separator, source.problems) for separator in separators]
