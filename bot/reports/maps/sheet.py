"""What every map shares: the projection, the towns, names that don't overlap, the scale and the key."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bot.reports.fonts import text_width
from bot.reports.picture import (
    INK,
    MUTED,
    PAPER,
    RULE,
    WHITE,
    Area,
    Dot,
    Line,
    Picture,
    Point,
    Shape,
    Text,
    box,
)
from engine.network.network import Network
from engine.runtime.deployment import Work
from engine.runtime.highways import shipped_highways
from engine.services.network.boundaries import Ring, outlines

WIDTH, TOP, BOTTOM = 360, 24, 354
_MARGIN, _ROW = 14, 15
_KM_A_DEGREE = 111.2
_LEAST_DEGREES = 0.9
_NAME_SIZE = 9
HIGHWAY = "#d6c9a8"
# The least space between two names.
_NAME_GAP = 4


@dataclass(frozen=True)
class Atlas:
    network: Network
    outlines: Mapping[int, Sequence[Ring]]

    @classmethod
    def load(cls, work: Work) -> "Atlas":
        return cls(work.network, outlines(work))

    @cached_property
    def extents(self) -> dict[int, tuple[float, float, float, float]]:
        """West, south, east and north of each outline. The largest come first, so that none hides an enclave."""
        corners = {ibge: np.concatenate(rings) for ibge, rings in self.outlines.items()}
        extents = {ibge: (*ring.min(axis=0).tolist(), *ring.max(axis=0).tolist()) for ibge, ring in corners.items()}
        return dict(sorted(extents.items(), key=lambda item: (item[1][0] - item[1][2]) * (item[1][3] - item[1][1])))

    def extent(self, ibge: int) -> tuple[float, float, float, float]:
        town = self.network.places[ibge]
        return self.extents.get(ibge, (town.lon, town.lat, town.lon, town.lat))


class Frame:
    """A view that holds some towns, with true proportions at its middle."""

    def __init__(self, atlas: Atlas, towns: Collection[int], grain: int = 1) -> None:
        """A coarser `grain` makes a smaller file, where the outlines are only a background."""
        self.atlas, self._grain = atlas, grain
        extents = np.array([atlas.extent(ibge) for ibge in towns or atlas.network.towns] or [(-74, -34, -35, 5)])
        (west, south), (east, north) = extents[:, :2].min(axis=0).tolist(), extents[:, 2:].max(axis=0).tolist()
        self._lon, self._lat = (west + east) / 2, (south + north) / 2
        narrowing = math.cos(math.radians(self._lat))
        self._down: float = min(
            (WIDTH - 2 * _MARGIN) / max((east - west) * narrowing, _LEAST_DEGREES),
            (BOTTOM - TOP - 2 * _MARGIN) / max(north - south, _LEAST_DEGREES),
        )
        self._across = self._down * narrowing
        self.units_a_km = self._down / _KM_A_DEGREE

    def seat(self, ibge: int) -> Point:
        town = self.atlas.network.places[ibge]
        return self._project(town.lon, town.lat)

    @cached_property
    def shapes(self) -> dict[int, list[list[Point]]]:
        """The outlines in view."""
        seen = (ibge for ibge in self.atlas.extents if self._in_view(ibge))
        return {ibge: [self._snapped(ring) for ring in self.atlas.outlines[ibge]] for ibge in seen}

    @cached_property
    def points(self) -> list[int]:
        """The towns in view that have no outline."""
        return [ibge for ibge in sorted(self.atlas.network.towns - self.atlas.outlines.keys()) if self._in_view(ibge)]

    @cached_property
    def highways(self) -> list[list[Point]]:
        """The stretches in view, where no outline shows the lie of the land."""
        if self.shapes:
            return []
        ends = shipped_highways()[:, [1, 0, 3, 2]].reshape(-1, 2, 2)
        grid = self._on_the_sheet(ends).round()
        seen = ((grid.max(axis=1) > (0, TOP)) & (grid.min(axis=1) < (WIDTH, BOTTOM))).all(axis=1)
        stretches = np.unique(grid[seen & (grid[:, 0] != grid[:, 1]).any(axis=1)], axis=0).tolist()
        return _joined([((x1, y1), (x2, y2)) for (x1, y1), (x2, y2) in stretches])

    def _on_the_sheet(self, degrees: Ring) -> Ring:
        from_middle: Ring = (degrees - (self._lon, self._lat)) * (self._across, -self._down)
        return np.add(from_middle, (WIDTH / 2, (TOP + BOTTOM) / 2))

    def _project(self, lon: float, lat: float) -> Point:
        return WIDTH / 2 + (lon - self._lon) * self._across, (TOP + BOTTOM) / 2 - (lat - self._lat) * self._down

    def _in_view(self, ibge: int) -> bool:
        west, south, east, north = self.atlas.extent(ibge)
        (left, top), (right, bottom) = self._project(west, north), self._project(east, south)
        return right > 0 and left < WIDTH and bottom > TOP and top < BOTTOM

    def _snapped(self, ring: Ring) -> list[Point]:
        """Snapping to a grid drops detail that can't be seen, and neighbours still meet exactly."""
        grid = (self._on_the_sheet(ring) / self._grain).round() * self._grain
        moved = np.concatenate([[True], (grid[1:] != grid[:-1]).any(axis=1)])
        return [(x, y) for x, y in grid[moved].tolist()]


def _joined(stretches: list[tuple[Point, Point]]) -> list[list[Point]]:
    """Into long lines, which make a far smaller file."""
    onward: dict[Point, set[Point]] = defaultdict(set)
    for start, end in stretches:
        onward[start].add(end)
        onward[end].add(start)
    lines = []
    for start in sorted(onward, key=lambda point: len(onward[point]) % 2 == 0):
        while onward[start]:
            line = [start]
            while onward[line[-1]]:
                line.append(onward[line[-1]].pop())
                onward[line[-1]].remove(line[-2])
            lines.append(line)
    return lines


class Sheet:
    """One map, being drawn."""

    def __init__(self, frame: Frame, title: str) -> None:
        self.frame, self.title = frame, title
        self.shapes: list[Shape] = [Line(road, HIGHWAY, 0.9) for road in frame.highways]
        self._key: list[Shape] = []
        self._key_at = (2.0, float(BOTTOM + _ROW))
        self._taken: list[tuple[float, float, float, float]] = []

    def paint_towns(self, fills: Mapping[int, str], edge: str = RULE) -> None:
        """Those with no fill are the background."""
        for ibge, rings in self.frame.shapes.items():
            self.shapes += (Area(ring, fills.get(ibge, PAPER), edge) for ring in rings if len(ring) > 2)
        radius = min(5.0, max(1.6, 6.5 * self.frame.units_a_km))
        for ibge in sorted(self.frame.points, key=lambda ibge: ibge in fills):
            at = self.frame.seat(ibge)
            self.shapes.append(Dot(at, radius, fills[ibge], MUTED) if ibge in fills else Dot(at, 1.1, RULE))

    def mark_towns(self, towns: Iterable[int], colour: str, mark: str) -> None:
        self.shapes += (_mark(mark, self.frame.seat(ibge), colour, 7) for ibge in towns)

    def name_towns(self, towns: Iterable[int], most: int = 10) -> None:
        """In order of importance. A name that finds no free place is left out."""
        named = 0
        for ibge in dict.fromkeys(towns):
            name = self.frame.atlas.network.places[ibge].name
            (x, y), width = self.frame.seat(ibge), text_width(name, _NAME_SIZE)
            spots = (x + 8, y + 3), (x - 8 - width, y + 3), (x - width / 2, y - 9), (x - width / 2, y + 16)
            free = next((spot for spot in spots if self._is_free(*spot, width)), None)
            # A name beside a town that lies under another name would be read as that one's.
            if free and named < most and not self._is_taken(x, y, x, y):
                named += 1
                left, baseline = free[0] - _NAME_GAP, free[1] + _NAME_GAP
                self._taken.append((left, free[1] - _NAME_SIZE - _NAME_GAP, left + width + 2 * _NAME_GAP, baseline))
                self._taken.append((x - 3, y - 3, x + 3, y + 3))
                self.shapes.append(Dot((x, y), 1.3, INK))
                self.shapes.append(Text((free[0] + width / 2, free[1]), name, _NAME_SIZE, anchor="middle", backed=True))

    def explain(self, text: str, colour: str = "", mark: str = "box") -> None:
        """Adds to the key. There is no mark without a colour."""
        (x, y), indent = self._key_at, 16 if colour else 0
        width = indent + text_width(text, 9.5)
        if x > 2 and x + width > WIDTH:
            x, y = 2, y + _ROW
        self._key += [_mark(mark, (x + 6, y - 3.5), colour, 5)] if colour else []
        self._key.append(Text((x + indent, y), text, 9.5, MUTED))
        self._key_at = (x + width + 10, y)

    def finish(self) -> Picture:
        height = max(self._key_at[1], BOTTOM + 2 * _ROW) + 6
        margins = [box(-1, -1, WIDTH + 2, TOP + 1, WHITE), box(-1, BOTTOM, WIDTH + 2, height, WHITE)]
        border = Line([(0.5, TOP), (WIDTH - 0.5, TOP), (WIDTH - 0.5, BOTTOM), (0.5, BOTTOM), (0.5, TOP)], RULE, 0.7)
        heading = Text((1, TOP - 8), self.title, 12, bold=True)
        return Picture(self.title, WIDTH, height, [*self.shapes, *margins, border, heading, *self._scale(), *self._key])

    def _scale(self) -> list[Shape]:
        km = max((km for km in (10, 20, 50, 100, 200, 500) if km * self.frame.units_a_km <= 70), default=5)
        end, y = 10 + km * self.frame.units_a_km, BOTTOM - 8
        bar = Line([(10, y - 3), (10, y), (end, y), (end, y - 3)], MUTED, 0.8)
        credit = [Text((WIDTH - 3, y + 4), "© OpenStreetMap", 7, MUTED, anchor="end", backed=True)]
        return [
            bar,
            Text((end + 4, y + 1), f"{km} km", 8, MUTED, backed=True),
            *(credit if self.frame.highways else ()),
        ]

    def _is_free(self, left: float, baseline: float, width: float) -> bool:
        right, top = left + width, baseline - _NAME_SIZE
        inside = left > 1 and right < WIDTH - 1 and top > TOP and baseline < BOTTOM - 2
        return inside and not self._is_taken(left, top, right, baseline)

    def _is_taken(self, left: float, top: float, right: float, bottom: float) -> bool:
        return any(left < r and right > ll and top < b and bottom > t for ll, t, r, b in self._taken)


def _mark(kind: str, at: Point, colour: str, radius: float) -> Shape:
    x, y = at
    if kind == "diamond":
        return Area([(x - radius, y), (x, y - radius), (x + radius, y), (x, y + radius)], colour, WHITE)
    if kind == "cross":
        arm = [0.35, 1 + 0.65j, 0.65 + 1j]
        corners = (corner * 1j**quarter * radius for quarter in range(4) for corner in arm)
        return Area([(x + corner.real, y + corner.imag) for corner in corners], colour, WHITE)
    if kind == "line":
        return Line([(x - radius, y), (x + radius, y)], colour, 2.5)
    return Dot(at, 0.7 * radius, colour, INK) if kind == "dot" else box(x - 6, y - 4.5, 12, 9, colour, MUTED)
