"""Tells a file's format from its content, and offers the ways in which it can be read as rows."""

from collections.abc import Iterator
from contextlib import closing

from engine.errors import Phrase
from engine.network.text import fold
from engine.sources import limits, parquet
from engine.sources.biff import BiffSheet, is_biff
from engine.sources.dbase import DbaseSheet, is_dbase
from engine.sources.decoding import decode, wide_encoding
from engine.sources.files import Source
from engine.sources.problems import quoted
from engine.sources.sheets import SEPARATOR_HINT, SEPARATORS, DelimitedSheet, Sheet
from engine.sources.workbook import read_workbook

_OTHER_FORMATS = {
    b"%PDF": Phrase("a PDF"),
    b"Rar!": Phrase("a RAR archive"),
    b"7z\xbc\xaf": Phrase("a 7-Zip archive"),
    b"<!doctype": Phrase("a web page"),
    b"<html": Phrase("a web page"),
    b"<table": Phrase("a web page"),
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
    elif start.startswith(parquet.SIGNATURE):
        return [parquet.ParquetSheet(source)]
    elif is_dbase(start):
        return [DbaseSheet(source, start)]
    else:
        return _text_sheets(source, start)
    if wanted is None:
        return sheets
    if chosen := [sheet for sheet in sheets if fold(sheet.name) == fold(wanted)]:
        return chosen
    names = ", ".join(quoted(sheet.name) for sheet in sheets)
    in_the_form = Phrase("Under “Sheet”, give one of: {names}.", names=names)
    missing = Phrase("It has no sheet {name}.", name=quoted(wanted))
    raise source.problems.fatal(missing.hint(f"Give --sheet one of: {names}.", in_the_form))


def only_sheet(sheets: list[Sheet], source: Source) -> Sheet:
    """The first of the readings that suit, unless they are different sheets and so hold different data."""
    if len(sheets) > 1 and sheets[0].name:
        names = ", ".join(quoted(sheet.name) for sheet in sheets)
        several = Phrase("Several sheets hold such a table: {names}.", names=names)
        in_the_form = Phrase("Name one under “How to read the file”.")
        raise source.problems.fatal(several.hint("Choose one with --sheet.", in_the_form))
    return sheets[0]


def _text_sheets(source: Source, start: bytes) -> list[Sheet]:
    opening = start[:200].lstrip(b"\xef\xbb\xbf \r\n").lower()
    for signature, name in _OTHER_FORMATS.items():
        if opening.startswith(signature.lower()):
            raise source.problems.fatal(Phrase("It is {name}, not a table. Save the table as CSV or xlsx.", name=name))
    if b"\0" in start[:4096].rstrip(b"\0") and not wide_encoding(start):
        raise source.problems.fatal(Phrase("Its format is not known. Give a CSV, xlsx, xls, ods, dbf or dbc file."))

    def text() -> Iterator[str]:
        with closing(source.blocks()) as blocks:
            yield from decode(blocks, source.problems)

    sample = next(filter(None, text()), "")
    if not sample.strip():
        raise source.problems.fatal(Phrase("It is empty. Check that it was saved."))
    if hint := SEPARATOR_HINT.match(sample):
        separators = [hint[1]]
    else:
        separators = [separator for separator in SEPARATORS if separator in sample] or [","]
    return [DelimitedSheet(text, separator, source.problems) for separator in separators]
