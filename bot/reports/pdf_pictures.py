"""Draws a `Picture` into a PDF, as vectors."""

from collections.abc import Sequence
from functools import cache

from fpdf.drawing_primitives import DeviceRGB
from fpdf.enums import RenderStyle, StrokeCapStyle, StrokeJoinStyle, TextMode

from bot.reports.fonts import text_width
from bot.reports.pdf_base import FONT, Document
from bot.reports.picture import WHITE, Area, Dot, Line, Picture, Point, Text

_SHIFT = {"start": 0.0, "middle": 0.5, "end": 1.0}
# In the picture's own units.
_AREA_EDGE, _DOT_EDGE, _TEXT_BACKING = 0.4, 0.7, 3


def draw_picture(document: Document, picture: Picture, left: float, top: float, scale: float) -> None:
    """In points, from the page's top left corner."""
    canvas = _Canvas(document, left, top, scale)
    rounded = document.local_context(stroke_join_style=StrokeJoinStyle.ROUND, stroke_cap_style=StrokeCapStyle.ROUND)
    with rounded, document.rect_clip(*canvas.at((0, 0)), picture.width * canvas.unit, picture.height * canvas.unit):
        for shape in picture.shapes:
            canvas.draw(shape)


class _Canvas:
    """Turns a picture's own units into the document's."""

    def __init__(self, document: Document, left: float, top: float, scale: float) -> None:
        self._document, self._scale = document, scale
        self._left, self._top, self.unit = left / document.k, top / document.k, scale / document.k

    def at(self, point: Point) -> Point:
        return self._left + point[0] * self.unit, self._top + point[1] * self.unit

    def draw(self, shape: Area | Line | Dot | Text) -> None:
        match shape:
            case Area(points, fill, edge):
                self._document.polygon(self._path(points), style=self._paint(fill, edge, _AREA_EDGE))
            case Line(points, colour, width):
                self._pen(colour, width)
                self._document.polyline(self._path(points))
            case Dot(centre, radius, fill, edge):
                self._document.circle(*self.at(centre), radius * self.unit, style=self._paint(fill, edge, _DOT_EDGE))
            case Text() if shape.text:
                self._write(shape)

    def _write(self, text: Text) -> None:
        document = self._document
        shift = _SHIFT[text.anchor] and _SHIFT[text.anchor] * text_width(text.text, text.size, text.bold)
        x, y = self.at((text.at[0] - shift, text.at[1]))
        document.set_font(FONT, "B" if text.bold else "", text.size * self._scale)
        document.set_text_color(_colour(text.colour))
        if text.backed:
            with document.local_context():
                # With this mode, fpdf2 takes the line's width as points.
                document.set_line_width(_TEXT_BACKING * self._scale)
                document.set_draw_color(_colour(WHITE))
                document.text_mode = TextMode.STROKE
                document.text(x, y, text.text)
        document.text(x, y, text.text)

    def _path(self, points: Sequence[Point]) -> list[Point]:
        return [self.at(point) for point in points]

    def _pen(self, colour: str, width: float) -> None:
        self._document.set_draw_color(_colour(colour))
        self._document.set_line_width(width * self.unit)

    def _paint(self, fill: str, edge: str, width: float) -> RenderStyle:
        self._document.set_fill_color(_colour(fill))
        if edge:
            self._pen(edge, width)
        return RenderStyle.DF if edge else RenderStyle.F


@cache
def _colour(code: str) -> DeviceRGB:
    red, green, blue = (part / 255 for part in bytes.fromhex(code[1:]))
    return DeviceRGB(red, green, blue)
