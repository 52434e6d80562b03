"""Draws a `Picture` into a PDF, as vectors."""

from collections.abc import Sequence
from functools import cache

from bot.reports.fonts import text_width
from bot.reports.pdf_base import FONT, Document
from bot.reports.picture import WHITE, Area, Dot, Line, Picture, Point, Text, box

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
                width = text_width(shape.text, shape.size, shape.bold) if shape.anchor != "start" or shape.backed else 0
                x, y = shape.at[0] - _SHIFT[shape.anchor] * width, shape.at[1]
                if shape.backed:
                    waiting.append(_operators(box(x - 1, y - 0.8 * shape.size, width + 2, shape.size, WHITE)))
                flush()
                document.set_font(FONT, "B" if shape.bold else "", shape.size * scale)
                document.set_text_color(shape.colour)
                document.text((left + x * scale) / k, (top + y * scale) / k, shape.text)
        flush()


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
