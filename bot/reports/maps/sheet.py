"""What every map shares: the projection, the towns, names that don't overlap, the scale and the key."""

import math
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
from engine.services.network.boundaries import Ring, outlines

WIDTH, TOP, BOTTOM = 360, 24, 354
_MARGIN, _ROW = 14, 15
_KM_A_DEGREE = 111.2
_LEAST_DEGREES = 0.9
_NAME_SIZE = 9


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

    def _project(self, lon: float, lat: float) -> Point:
        return WIDTH / 2 + (lon - self._lon) * self._across, (TOP + BOTTOM) / 2 - (lat - self._lat) * self._down

    def _in_view(self, ibge: int) -> bool:
        west, south, east, north = self.atlas.extent(ibge)
        (left, top), (right, bottom) = self._project(west, north), self._project(east, south)
        return right > 0 and left < WIDTH and bottom > TOP and top < BOTTOM

    def _snapped(self, ring: Ring) -> list[Point]:
        """Snapping to a grid drops detail that can't be seen, and neighbours still meet exactly."""
        grid = (ring - (self._lon, self._lat)) * (self._across, -self._down) + (WIDTH / 2, (TOP + BOTTOM) / 2)
        grid = (grid / self._grain).round() * self._grain
        moved = np.concatenate([[True], (grid[1:] != grid[:-1]).any(axis=1)])
        return [(x, y) for x, y in grid[moved].tolist()]


class Sheet:
    """One map, being drawn."""

    def __init__(self, frame: Frame, title: str) -> None:
        self.frame, self.title = frame, title
        self.shapes: list[Shape] = []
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

    def name_towns(self, towns: Iterable[int], most: int = 10) -> None:
        """In order of importance. A name that finds no free place is left out."""
        for ibge in dict.fromkeys(towns):
            name = self.frame.atlas.network.places[ibge].name
            (x, y), width = self.frame.seat(ibge), text_width(name, _NAME_SIZE)
            spots = (x + 6, y + 3), (x - 6 - width, y + 3), (x - width / 2, y - 7), (x - width / 2, y + 14)
            free = next((spot for spot in spots if self._is_free(*spot, width)), None)
            if free and len(self._taken) < most:
                self._taken.append((free[0], free[1] - _NAME_SIZE, free[0] + width, free[1] + 2))
                self.shapes.append(Text((free[0] + width / 2, free[1]), name, _NAME_SIZE, anchor="middle", backed=True))

    def explain(self, text: str, colour: str = "", mark: str = "box") -> None:
        """Adds to the key. The mark is a box, a line or a dot, and there is none without a colour."""
        (x, y), indent = self._key_at, 16 if colour else 0
        width = indent + text_width(text, 9.5)
        if x > 2 and x + width > WIDTH:
            x, y = 2, y + _ROW
        marks: dict[str, Shape] = {
            "box": box(x, y - 8, 12, 9, colour, MUTED),
            "line": Line([(x + 1, y - 3), (x + 11, y - 3)], colour, 2.5),
            "dot": Dot((x + 6, y - 3), 3.5, colour, INK),
        }
        self._key += [*([marks[mark]] if colour else []), Text((x + indent, y), text, 9.5, MUTED)]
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
        return [bar, Text((end + 4, y + 1), f"{km} km", 8, MUTED, backed=True)]

    def _is_free(self, left: float, baseline: float, width: float) -> bool:
        right, top = left + width, baseline - _NAME_SIZE
        inside = left > 1 and right < WIDTH - 1 and top > TOP and baseline < BOTTOM - 2
        return inside and not any(left < r and right > ll and top < b and baseline > t for ll, t, r, b in self._taken)
