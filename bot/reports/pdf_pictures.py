"""Draws a `Picture` into a PDF, as vectors."""

from collections.abc import Sequence
from functools import cache

from bot.reports.fonts import text_width
from bot.reports.pdf_base import FONT, Document
from bot.reports.picture import Area, Dot, Line, Picture, Point, Text

_SHIFT = {"start": 0.0, "middle": 0.5, "end": 1.0}
# The handle of a Bézier curve that makes a quarter circle.
_KAPPA = 0.5523


def draw_picture(document: Document, picture: Picture, left: float, top: float, scale: float) -> None:
    """In points, from the page's top left corner.

    Shapes go in as PDF operators in the picture's own units. Through fpdf2's methods, a map takes ten times as long.
    """
    k = document.k
    enter = f"q {scale:.4f} 0 0 {-scale:.4f} {left:.2f} {document.h_pt - top:.2f} cm 1 j 1 J"
    waiting: list[str] = []

    def flush() -> None:
        if waiting:
            document._out("\n".join([enter, *waiting, "Q"]))
            waiting.clear()

    with document.local_context(), document.rect_clip(left / k, top / k, *_size(picture, scale / k)):
        for shape in picture.shapes:
            if not isinstance(shape, Text):
                waiting.append(_operators(shape))
            elif shape.text:
                flush()
                _write(document, shape, left, top, scale)
        flush()


def _write(document: Document, text: Text, left: float, top: float, scale: float) -> None:
    shift = _SHIFT[text.anchor] and _SHIFT[text.anchor] * text_width(text.text, text.size, text.bold)
    x, y = (left + (text.at[0] - shift) * scale) / document.k, (top + text.at[1] * scale) / document.k
    document.set_font(FONT, "B" if text.bold else "", text.size * scale)
    document.set_text_color(text.colour)
    if text.backed:
        # Rendering mode 1 strokes the letters' outlines, here in white.
        document._out(f"q 1 G 1 j {3 * scale:.2f} w 1 Tr")
        document.text(x, y, text.text)
        document._out("Q")
        # The font may have been selected inside that saved state.
        document.current_font_is_set_on_page = False
    document.text(x, y, text.text)


def _size(picture: Picture, scale: float) -> tuple[float, float]:
    return picture.width * scale, picture.height * scale


def _operators(shape: Area | Line | Dot) -> str:
    match shape:
        case Area(points, fill, edge):
            return _filled(_path(points), fill, edge, 0.4)
        case Line(points, colour, width):
            return f"{_rgb(colour)} RG {width:.2f} w {_path(points)} S"
        case Dot((x, y), r, fill, edge):
            near = _KAPPA * r
            quarters = (
                (x + r, y + near, x + near, y + r, x, y + r),
                (x - near, y + r, x - r, y + near, x - r, y),
                (x - r, y - near, x - near, y - r, x, y - r),
                (x + near, y - r, x + r, y - near, x + r, y),
            )
            curves = " c ".join(" ".join(f"{value:.2f}" for value in quarter) for quarter in quarters)
            return _filled(f"{x + r:.2f} {y:.2f} m {curves} c", fill, edge, 0.7)


def _filled(path: str, fill: str, edge: str, width: float) -> str:
    return f"{_rgb(fill)} rg {_rgb(edge)} RG {width} w {path} b" if edge else f"{_rgb(fill)} rg {path} f"


def _path(points: Sequence[Point]) -> str:
    first, *others = (f"{x:.1f} {y:.1f} " for x, y in points)
    return f"{first}m {'l '.join(others)}l".replace(".0 ", " ")


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{part / 255:.3f}" for part in bytes.fromhex(colour[1:]))
