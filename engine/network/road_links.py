"""The links of the road graph. Its first nodes are the towns, and the highways' junctions follow."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, KDTree

from engine.network.globe import great_circle_km, in_space

Floats = NDArray[np.float64]

_KM_BETWEEN_ENTRIES = 3
_ENTRIES_TRIED = 24
# A town joins the highways at its nearest point, and at others that are little further and within the radius.
_ENTRY_SLACK_KM, _ENTRY_RADIUS_KM, _LONGEST_ENTRY_KM = 5, 15, 150
_LONGEST_MINOR_ROAD_KM = 130
# Lines of (lat, lon) down the middle of waters that have towns on both sides and no crossing.
_WATERS = (
    # The Guaíba and the Lagoa dos Patos, as far as the ferry at Rio Grande.
    ((-30.03, -51.28), (-30.2, -51.25), (-30.42, -51.1), (-30.9, -51.2), (-31.75, -52.05), (-31.95, -52.15)),
)


@dataclass(frozen=True)
class RoadModel:
    """`benchmarks/roads.py` fits these on half of the measured distances, and tests them on the other half."""

    # Each factor turns the graph's kilometres, or the straight line's, into those that are driven.
    highway_factor: float = 1.068
    entry_factor: float = 1.145
    minor_road_factor: float = 1.318
    # A driver would rather go this many kilometres on a highway than one off it.
    entry_effort: float = 1.891
    minor_road_effort: float = 1.243
    # The longer a trip, the further it strays to keep to good roads: this share more for each tenfold of 300 km.
    straying: float = 0.01


class Links(NamedTuple):
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    km: Floats
    effort: Floats

    def where(self, chosen: NDArray[np.bool_]) -> "Links":
        return Links(self.start[chosen], self.end[chosen], self.km[chosen], self.effort[chosen])


def highway_links(seats: Floats, highways: Floats, model: RoadModel) -> list[Links]:
    """The highways, and the ways from each town onto those near it and along them to a junction or another town."""

    def links(start: NDArray[np.int64], end: NDArray[np.int64], on_highway: Floats, off_it: Floats | float) -> Links:
        return Links(start, end, on_highway + off_it, on_highway + off_it * model.entry_effort)

    start, end = len(seats) + np.unique(highways[:, :4].reshape(-1, 2), axis=0, return_inverse=True)[1].reshape(-1, 2).T
    length = highways[:, 4] * model.highway_factor
    town, stretch, share, away = _entries(seats, highways)
    along, onto = share * length[stretch], away * model.entry_factor
    found = [
        links(start, end, length, 0),
        links(town, start[stretch], along, onto),
        links(town, end[stretch], length[stretch] - along, onto),
    ]
    # Each town's nearest entry to each stretch, in order of stretch.
    entry = np.unique(stretch * len(seats) + town, return_index=True)[1]
    step = 1
    while (same := stretch[entry[step:]] == stretch[entry[:-step]]).any():
        a, b = entry[step:][same], entry[:-step][same]
        found.append(links(town[a], town[b], np.abs(along[a] - along[b]), onto[a] + onto[b]))
        step += 1
    return found


def minor_roads(seats: Floats, model: RoadModel) -> Links:
    """Supposed between each town and its natural neighbours."""
    # The jiggle keeps towns that share a position.
    triangles = Delaunay(seats, qhull_options="QJ").simplices.astype(np.int64)
    a, b = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    straight = great_circle_km(*seats[a].T, *seats[b].T)
    km = straight * model.minor_road_factor
    possible = (straight <= _LONGEST_MINOR_ROAD_KM) & ~_crosses_water(seats[a], seats[b])
    return Links(a, b, km, km * model.minor_road_effort).where(possible)


def _entries(seats: Floats, highways: Floats) -> tuple[NDArray[np.int64], NDArray[np.int64], Floats, Floats]:
    """Of each entry: its town, its stretch, what share of the stretch lies before it, and how far the town is."""
    pieces = np.ceil(highways[:, 4] / _KM_BETWEEN_ENTRIES).astype(np.int64) + 1
    stretch = np.repeat(np.arange(len(highways)), pieces)
    share = (np.arange(len(stretch)) - np.repeat(pieces.cumsum() - pieces, pieces)) / np.maximum(pieces - 1, 1)[stretch]
    points = highways[stretch, :2] + share[:, None] * (highways[stretch, 2:4] - highways[stretch, :2])
    away, point = KDTree(in_space(points)).query(in_space(seats), _ENTRIES_TRIED)
    reach = np.clip(_ENTRY_RADIUS_KM, away[:, :1], away[:, :1] + _ENTRY_SLACK_KM)
    town, tried = np.nonzero(away <= np.minimum(reach, _LONGEST_ENTRY_KM))
    return town, stretch[point[town, tried]], share[point[town, tried]], away[town, tried]


def _crosses_water(a: Floats, b: Floats) -> NDArray[np.bool_]:
    def on_the_left(start: Floats, end: Floats, point: Floats) -> NDArray[np.bool_]:
        line, to_point = (end - start).T, (point - start).T
        return np.asarray(line[0] * to_point[1] > line[1] * to_point[0])

    crosses = np.zeros(len(a), dtype=np.bool_)
    for water in _WATERS:
        for c, d in pairwise(np.array(water)):
            crosses |= (on_the_left(a, b, c) != on_the_left(a, b, d)) & (on_the_left(c, d, a) != on_the_left(c, d, b))
    return crosses
