"""A flat vector picture, which pages show as SVG and reports draw into their PDF.

A month may need thousands of maps and charts, and a plotting library takes a tenth of a second for each.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Literal, NamedTuple

# From the top left corner.
Point = tuple[float, float]

INK, MUTED, RULE, PAPER, WHITE = "#1b2733", "#55626e", "#c9d1d8", "#f1f4f6", "#ffffff"
# These differ in lightness as well as hue, so colour-blind readers and grey printers tell them apart.
BLUE, ORANGE, GREY = "#0b5c8a", "#e08214", "#a9b3bc"
# These always come with a shape of their own.
GREEN, RED = "#1a9850", "#c0182b"


class Area(NamedTuple):
    points: Sequence[Point]
    fill: str
    edge: str = ""


class Line(NamedTuple):
    points: Sequence[Point]
    colour: str
    width: float


class Dot(NamedTuple):
    at: Point
    radius: float
    fill: str
    edge: str = ""


class Text(NamedTuple):
    # On the baseline.
    at: Point
    text: str
    size: float = 10
    colour: str = INK
    bold: bool = False
    anchor: Literal["start", "middle", "end"] = "start"
    # A white backing, to stay legible over lines.
    backed: bool = False


Shape = Area | Line | Dot | Text


def box(left: float, top: float, width: float, height: float, fill: str, edge: str = "") -> Area:
    return Area([(left, top), (left + width, top), (left + width, top + height), (left, top + height)], fill, edge)


@dataclass
class Picture:
    title: str
    width: float
    height: float
    # Later ones cover earlier ones. Whatever passes the edges is cut off.
    shapes: list[Shape] = field(default_factory=list)

    def svg(self) -> bytes:
        """It has no style sheet, script or link, so it passes a strict content security policy."""
        size = f'width="{self.width:g}" height="{self.height:g}" viewBox="0 0 {self.width:g} {self.height:g}"'
        looks = 'font-family="DejaVu Sans,Verdana,sans-serif" stroke-linejoin="round" stroke-linecap="round"'
        shapes = "".join(map(_element, [box(0, 0, self.width, self.height, WHITE), *self.shapes]))
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" {size} {looks}>'
            f"<title>{_as_text(self.title)}</title>{shapes}</svg>"
        ).encode()


def _element(shape: Shape) -> str:
    match shape:
        case Area(points, fill, edge):
            return f'<path d="M{_path(points)}z" fill="{fill}"{_edge(edge, 0.4)}/>'
        case Line(points, colour, width):
            return f'<path d="M{_path(points)}" fill="none"{_edge(colour, width)}/>'
        case Dot((x, y), radius, fill, edge):
            return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="{fill}"{_edge(edge, 0.7)}/>'
        case Text((x, y), text, size, colour, bold, anchor, backed):
            weight = ' font-weight="bold"' if bold else ""
            halo = f'{_edge(WHITE, 3)} paint-order="stroke"' if backed else ""
            looks = f'font-size="{size:g}" fill="{colour}" text-anchor="{anchor}"{weight}{halo}'
            return f'<text x="{x:.1f}" y="{y:.1f}" {looks}>{_as_text(text)}</text>'


def _path(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f} {y:.1f}" for x, y in points).replace(".0", "")


def _edge(colour: str, width: float) -> str:
    return f' stroke="{colour}" stroke-width="{width:.2g}"' if colour else ""


def _as_text(text: str) -> str:
    return escape("".join(letter if letter.isprintable() else " " for letter in text))
