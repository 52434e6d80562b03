"""An authorization's one page, in black on white."""

from dataclasses import astuple
from itertools import chain, groupby

import segno

from bot.reports.authorization_sheet import Row, Sheet
from bot.reports.pdf_base import Document
from bot.reports.wrapping import lines_of

# Millimetres.
_MARGIN = 18
_QR_SIDE = 36
_CAPTION_WIDTH = 46
_SIGNATURES_AT = 264
# Characters. The longest instructions have 500.
_LONGEST_VALUE = 500
# Points. The next is tried when long names overflow the page.
_TYPE_SIZES = (10.5, 9, 7.5, 6)


def draw(*sheets: Sheet) -> bytes:
    """A page for each sheet, in the largest type that fits it."""
    wording, steps_down = "".join(map(_wording, sheets)), [0] * len(sheets)
    while True:
        pdf = Document(f"{sheets[0].title} {sheets[0].code}", sheets[0].language, wording, any_font=True)
        pdf.set_margins(_MARGIN, _MARGIN)
        pdf.set_auto_page_break(False)
        pdf.c_margin = 0
        tried = list(steps_down)
        for page, sheet in enumerate(sheets):
            if not _page(pdf, sheet, _TYPE_SIZES[tried[page]]):
                steps_down[page] = min(tried[page] + 1, len(_TYPE_SIZES) - 1)
        content = pdf.as_bytes()
        if steps_down == tried:
            return content


def _wording(sheet: Sheet) -> str:
    cells = chain.from_iterable(chain.from_iterable(sheet.sections.values()))
    texts = [*(part for part in astuple(sheet) if isinstance(part, str)), *sheet.sections, *cells]
    return "".join([*texts, *sheet.notes, *sheet.signatures])


def _page(pdf: Document, sheet: Sheet, size: float) -> bool:
    """Whether it fits."""
    pdf.add_page()
    _head(pdf, sheet)
    for title, rows in sheet.sections.items():
        _section(pdf, title, rows, size)
    _notes(pdf, sheet.notes, size)
    fits = pdf.y <= _SIGNATURES_AT - 12
    _foot(pdf, sheet)
    return fits


def _head(pdf: Document, sheet: Sheet) -> None:
    width = pdf.epw - _QR_SIDE - 8
    _paragraph(pdf, sheet.subtitle, width, 10)
    _paragraph(pdf, sheet.title, width, 16, "B")
    pdf.ln(1)
    _paragraph(pdf, sheet.code, width, 26, "B")
    pdf.ln(1)
    _paragraph(pdf, sheet.check_caption, width, 8)
    # Somebody may have to type it, and Helvetica's I and l are alike.
    family = pdf.font_family
    pdf.set_font(family if pdf.is_ttf_font else "Courier")
    _paragraph(pdf, sheet.check_url, width, 8)
    pdf.set_font(family)
    _qr_code(pdf, sheet.check_url, pdf.w - _MARGIN - _QR_SIDE, _MARGIN)
    pdf.set_y(max(pdf.y, _MARGIN + _QR_SIDE))


def _qr_code(pdf: Document, text: str, left: float, top: float) -> None:
    # Choosing the best mask takes longer than the rest of the page, and any of them scans.
    matrix = segno.make_qr(text, error="m", mask=2).matrix
    unit = _QR_SIDE / len(matrix)
    for line, modules in enumerate(matrix):
        column = 0
        for dark, run in groupby(modules):
            length = len(list(run))
            if dark:
                # The overlap closes the hairlines that viewers leave between rows.
                pdf.rect(left + column * unit, top + line * unit, length * unit, 1.03 * unit, style="F")
            column += length


def _section(pdf: Document, title: str, rows: list[Row], size: float) -> None:
    pdf.ln(size * 0.45)
    _paragraph(pdf, title, pdf.epw, size + 1, "B")
    pdf.set_line_width(0.4)
    pdf.line(_MARGIN, pdf.y, pdf.w - _MARGIN, pdf.y)
    pdf.ln(2)
    pdf.set_line_width(0.15)
    for caption, value in rows:
        if not value:
            pdf.ln(2.5)
        pdf.set_font(style="", size=size - 1.5)
        _line(pdf, _MARGIN, caption, _line_height(size))
        pdf.set_x(_MARGIN + _CAPTION_WIDTH)
        shown = value if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + "…"
        _paragraph(pdf, shown, pdf.epw - _CAPTION_WIDTH, size)
        if not value:
            pdf.line(_MARGIN + _CAPTION_WIDTH, pdf.y, pdf.w - _MARGIN, pdf.y)
        pdf.ln(1.3)


def _notes(pdf: Document, notes: list[str], size: float) -> None:
    top = pdf.y + 5
    pdf.set_y(top + 3)
    for note in notes:
        pdf.set_x(_MARGIN + 4)
        _paragraph(pdf, note, pdf.epw - 8, size - 1)
        pdf.ln(1.5)
    pdf.set_line_width(0.4)
    pdf.rect(_MARGIN, top, pdf.epw, pdf.y + 1.5 - top)


def _foot(pdf: Document, sheet: Sheet) -> None:
    width = (pdf.epw - 14) / 2
    pdf.set_font(style="", size=8)
    pdf.set_line_width(0.15)
    for left, caption in zip((_MARGIN, pdf.w - _MARGIN - width), sheet.signatures, strict=True):
        pdf.line(left, _SIGNATURES_AT, left + width, _SIGNATURES_AT)
        pdf.set_xy(left, _SIGNATURES_AT + 1)
        pdf.cell(width, 4, caption, align="C")
    pdf.set_y(_SIGNATURES_AT + 12)
    _paragraph(pdf, sheet.footer, pdf.epw, 8)


def _paragraph(pdf: Document, text: str, width: float, size: float, style: str = "") -> None:
    pdf.set_font(style=style, size=size)
    left, fits = pdf.x, pdf.get_string_width(text) <= width
    for line in [text] if fits else lines_of(text, width, pdf.get_string_width):
        _line(pdf, left, line, _line_height(size))
        pdf.ln(_line_height(size))


def _line(pdf: Document, left: float, text: str, height: float) -> None:
    """Where `cell` would put it, in a fifth of the time."""
    pdf.text(left, pdf.y + height / 2 + 0.3 * pdf.font_size, text)


def _line_height(size: float) -> float:
    return size * 0.47
