"""One table a sheet, with real numbers and dates. Text is always written as text, so none can become a formula."""

from datetime import date
from io import BytesIO

import xlsxwriter

from bot.i18n import Translator
from bot.reports.monthly.outline import Column, Kind, Outline, Table

_FORMATS = {
    Kind.TEXT: "@",
    Kind.DATE: "dd/mm/yyyy",
    Kind.WHOLE: "#,##0",
    Kind.NUMBER: "General",
    Kind.CHANGE: "+General;-General;0",
    Kind.SHARE: "0%",
    Kind.MONEY: "#,##0.00",
}
_LONGEST_SHEET_NAME = 31
_WIDEST, _ROWS_MEASURED = 70, 200


def report_workbook(tr: Translator, outline: Outline) -> bytes:
    blocks = (block for section in outline.sections for block in section.blocks)
    tables = [block for block in blocks if isinstance(block, Table) and block.sheet]
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": outline.subject})
        header = book.add_format({"bold": True, "bg_color": "#dff0ec", "text_wrap": True, "valign": "top"})
        formats = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        wrapped = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
        about = _about(tr, outline, tables)
        for table in (about, *tables):
            sheet = book.add_worksheet(table.sheet[:_LONGEST_SHEET_NAME])
            looks = [wrapped if table is about else formats[column.kind] for column in table.columns]
            for index, column in enumerate(table.columns):
                sheet.write_string(0, index, column.title, header)
                sheet.set_column(index, index, _width(table, index))
            for number, row in enumerate(table.rows, 1):
                for index, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(number, index, _not_rich(cell), looks[index])
                    elif isinstance(cell, date):
                        sheet.write_datetime(number, index, cell, looks[index])
                    elif cell is not None:
                        sheet.write_number(number, index, round(cell, 4), looks[index])
            sheet.freeze_panes(1, 0)
            if table is not about:
                sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    return content.getvalue()


def _not_rich(text: str) -> str:
    """XlsxWriter takes a string between these tags for its own XML, and writes it unescaped."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _about(tr: Translator, outline: Outline, tables: list[Table]) -> Table:
    rows = [
        (outline.period, outline.place),
        *((tr("Warning"), text) for text in outline.warnings),
        *((outline.decisions_title, text) for text in outline.decisions),
        *((tr("How to read this report"), text) for text in outline.notes),
        *((table.sheet, table.note) for table in tables if table.note),
    ]
    return Table("", [Column("Encaminha"), Column(tr("About this report"))], rows, sheet=tr("About this report"))


def _width(table: Table, index: int) -> float:
    texts = (row[index] for row in table.rows[:_ROWS_MEASURED])
    longest = max((len(text) for text in texts if isinstance(text, str)), default=0)
    return min(max(longest * 1.15, len(table.columns[index].title) + 3, 12), _WIDEST)
