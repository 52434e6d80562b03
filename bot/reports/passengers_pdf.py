"""The passenger list on paper. It loads fpdf2, so import it where it is used."""

from fpdf import FontFace

from bot.i18n import Translator
from bot.reports.passengers import Line, Stop
from bot.reports.pdf_base import Document

# In millimetres, on A4 lying down.
_MARGIN, _ROW, _ROOM_FOR_A_STOP = 12, 11, 50
_WIDTHS = (17, 68, 62, 31, 31, 64)


class _Sheet(Document):
    def __init__(self, language: str, title: str, subtitle: str, footnote: str, wording: str) -> None:
        super().__init__(title, language, f"{title} {subtitle} {footnote} {wording}", any_font=True)
        self._title, self._subtitle, self._footnote = title, subtitle, footnote
        self.set_margins(_MARGIN, _MARGIN)
        self.set_auto_page_break(True, _MARGIN + 4)

    def header(self) -> None:
        self.paragraph(self._title, 13, bold=True)
        self.paragraph(self._subtitle, 9)
        self.ln(2)

    def footer(self) -> None:
        self.set_y(-_MARGIN - 1)
        self.paragraph(f"{self.page_no()} · {self._footnote}", 8)

    def paragraph(self, text: str, size: int, *, bold: bool = False) -> None:
        with self.use_font_face(FontFace(emphasis="B" if bold else "", size_pt=size)):
            self.multi_cell(0, size * 0.5, text, align="L", new_x="LMARGIN", new_y="NEXT")


def draw(tr: Translator, title: str, subtitle: str, footnote: str, stops: list[Stop]) -> bytes:
    headings = [tr("Hour"), tr("Patient"), tr("Pick-up point"), tr("Phone numbers"), tr("Takes"), tr("Signature")]
    tables = [(_heading(stop), [_cells(tr, line) for line in stop.lines]) for stop in stops]
    nobody = tr("Nobody travels on this day.")
    cells = (cell for heading, rows in tables for row in ([heading], *rows) for cell in row)
    sheet = _Sheet(tr.language, title, subtitle, footnote, " ".join([nobody, *headings, *cells]))
    sheet.add_page(orientation="L")
    sheet.set_font_size(9)
    for heading, rows in tables:
        if sheet.will_page_break(_ROOM_FOR_A_STOP):
            sheet.add_page(same=True)
        # The destination is a heading row, so that every page of a long stop names it.
        with sheet.table(
            col_widths=_WIDTHS, text_align="LEFT", line_height=4.2, padding=1.2, num_heading_rows=2
        ) as table:
            table.row().cell(heading, colspan=len(headings), style=FontFace(emphasis="B", fill_color=230))
            table.row(headings)
            for row in rows:
                table.row(row, min_height=_ROW)
        sheet.ln(5)
    if not stops:
        sheet.paragraph(nobody, 11)
    return sheet.as_bytes()


def _heading(stop: Stop) -> str:
    return "\n".join(filter(None, (f"{stop.name} — {stop.seats}", stop.address)))


def _cells(tr: Translator, line: Line) -> list[str]:
    takes = (tr("Companion") if line.companion else "", tr("Wheelchair") if line.wheelchair else "")
    case = " · ".join(filter(None, (line.code, line.town)))
    phones = "\n".join(line.phones.values())
    return [line.hour, f"{line.name}\n{case}", line.pick_up, phones, "\n".join(filter(None, takes)), ""]
