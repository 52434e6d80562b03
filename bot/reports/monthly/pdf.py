"""The report as a PDF."""

from bot.i18n import Translator
from bot.reports.fonts import text_width
from bot.reports.monthly.outline import Bars, Block, Entries, Outline, Paragraph, Pictures, Table
from bot.reports.monthly.pages import BRAND, LEADING, LEFT, PAGE_HEIGHT, PAGE_WIDTH, WIDTH, Pages, Placed, wrap
from bot.reports.pdf_base import Document
from bot.reports.pdf_pictures import draw_picture
from bot.reports.picture import MUTED, PAPER, WHITE, Dot, Picture, Text, box

_WARNING_PAPER, _WARNING_INK = "#fff2d2", "#744700"


def report_pdf(tr: Translator, outline: Outline) -> bytes:
    pages = Pages()
    _open(pages, outline)
    for section in outline.sections:
        pages.heading(section.title)
        for block in section.blocks:
            _set(tr, pages, block)
    pages.heading(tr("How to read this report"))
    pages.room(60)
    for note in outline.notes:
        pages.note(note)

    sheets = []
    for number, page in enumerate(pages.pages, 1):
        count = tr("Page {number} of {total}", number=number, total=len(pages.pages))
        title = wrap(outline.subject, WIDTH - text_width(count, 7) - 20, 7)[0]
        footer = Text((LEFT, 814), title, 7, MUTED), Text((LEFT + WIDTH, 814), count, 7, MUTED, anchor="end")
        sheets.append([Placed(Picture("", PAGE_WIDTH, PAGE_HEIGHT, [*page.shapes, *footer]), 0, 0, 1), *page.pictures])
    shapes = (shape for sheet in sheets for placed in sheet for shape in placed.picture.shapes)
    wording = "".join(shape.text for shape in shapes if isinstance(shape, Text))
    document = Document(outline.subject, tr.language, wording)
    for page, sheet in zip(pages.pages, sheets, strict=True):
        document.add_page()
        for title, top in page.bookmarks:
            document.set_y(top / document.k)
            document.start_section(title)
        for placed in sheet:
            draw_picture(document, *placed)
    return document.as_bytes()


def _open(pages: Pages, outline: Outline) -> None:
    lines = len(wrap(outline.place, WIDTH, 20, bold=True))
    pages.add(box(0, 0, PAGE_WIDTH, 60 + 20 * LEADING * lines, BRAND))
    pages.y = 30
    pages.text(f"Encaminha · {outline.period}", 10.5, WHITE)
    pages.text(outline.place, 20, WHITE, bold=True)
    pages.y += 24
    for warning in outline.warnings:
        pages.add(box(LEFT, pages.y, WIDTH, 10 + 8.5 * LEADING * len(wrap(warning, WIDTH - 8, 8.5)), _WARNING_PAPER))
        pages.y += 5
        pages.text(warning, 8.5, _WARNING_INK, indent=8)
        pages.y += 9
    pages.y += 4
    pages.text(outline.decisions_title, 13.5, BRAND, bold=True)
    for number, decision in enumerate(outline.decisions, 1):
        pages.y += 7
        middle = LEFT + 8, pages.y + 7.5
        pages.add(Dot(middle, 8, BRAND), Text((middle[0], middle[1] + 3.3), str(number), 9, WHITE, True, "middle"))
        pages.text(decision, 10.5, indent=24)
    pages.y += 14
    step = (WIDTH + 6) / len(outline.tiles)
    for index, (label, value, before) in enumerate(outline.tiles):
        left = LEFT + index * step
        pages.add(box(left, pages.y, step - 6, 58, PAPER), Text((left + 7, pages.y + 15), label, 7.8))
        pages.add(
            Text((left + 7, pages.y + 37), value, 18, bold=True), Text((left + 7, pages.y + 50), before, 7, MUTED)
        )
    pages.y += 58


def _set(tr: Translator, pages: Pages, block: Block) -> None:
    match block:
        case Paragraph(text, True):
            pages.note(text)
        case Paragraph(text, False):
            pages.room(32)
            pages.y += 5
            pages.text(text)
        case Bars():
            pages.bars(block)
        case Entries():
            pages.entries(block)
        case Pictures(pictures):
            pages.pictures(pictures)
        case Table() if printed := block.printed(tr, email=False):
            pages.table(printed)
