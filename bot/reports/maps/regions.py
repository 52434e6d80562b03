"""One level of regions, today and as proposed."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from bot.i18n import Translator
from bot.reports.maps.sheet import Atlas, Frame, Sheet
from bot.reports.picture import INK, MUTED, WHITE, Dot, Line, Picture, Point
from engine.network.regions import Region

# Paul Tol's light scheme, for colour-blind readers. In grey, the borders or the spokes tell regions apart.
_FILLS = ("#77aadd", "#eedd88", "#ee8866", "#99ddff", "#44bb99", "#ffaabb", "#bbcc33")


def region_maps(
    atlas: Atlas, tr: Translator, today: Sequence[Region], proposed: Sequence[Region], *, focus: Collection[int] = ()
) -> tuple[Picture, Picture]:
    """Both show the `focus` towns and their surroundings, or else every town of the regions."""
    frame = Frame(atlas, focus or {town for region in (*today, *proposed) for town in region.towns})
    # A seat keeps its colour from one map to the other.
    fill_of_seat: dict[int, str] = {}
    before = _draw(Sheet(frame, tr("Regions now")), tr, today, fill_of_seat)
    return before, _draw(Sheet(frame, tr("Regions proposed")), tr, proposed, fill_of_seat)


def _draw(sheet: Sheet, tr: Translator, regions: Sequence[Region], fill_of_seat: dict[int, str]) -> Picture:
    frame, places = sheet.frame, sheet.frame.atlas.network.places
    in_view = {*frame.shapes, *frame.points}
    shown = [region for region in regions if region.towns & in_view]
    seats = [region.likely_seat(places) for region in shown]
    for region, seat in zip(shown, seats, strict=True):
        points = sorted(region.towns.intersection(frame.points))
        sheet.shapes += (Line([frame.seat(town), frame.seat(seat)], MUTED, 0.3) for town in points)
    colours = _fills(frame, shown, [fill_of_seat.get(seat, "") for seat in seats])
    fill_of_seat.update(zip(seats, colours, strict=True))
    fills = {town: fill for region, fill in zip(shown, colours, strict=True) for town in region.towns}
    sheet.paint_towns(fills, edge=WHITE)
    for region in shown:
        sheet.shapes += (Line(stretch, INK, 0.7) for stretch in _border(frame, region))
    sheet.shapes += (Dot(frame.seat(seat), 2.8, INK, WHITE) for seat in seats)
    sheet.name_towns(sorted(seats, key=lambda town: -places[town].population))
    sheet.explain(tr("seat") if all(region.seat for region in shown) else tr("seat, or likely seat"), INK, "dot")
    sheet.explain(tr.plural("{n} region in all", "{n} regions in all", len(regions)))
    return sheet.finish()


def _fills(frame: Frame, regions: Sequence[Region], given: Sequence[str]) -> list[str]:
    """Each region that is given none takes the colour whose nearest use is farthest away."""
    towns = [np.array([complex(*frame.seat(town)) for town in region.towns]) for region in regions]
    used: dict[str, list[complex]] = {fill: [] for fill in _FILLS}
    fills = list(given)
    for index in sorted(range(len(regions)), key=lambda index: (not given[index], towns[index].real.mean())):
        gaps = {fill: abs(np.subtract.outer(towns[index], at)).min(initial=np.inf) for fill, at in used.items()}
        fills[index] = given[index] or max(gaps, key=gaps.__getitem__)
        used[fills[index]] += towns[index].tolist()
    return fills


def _border(frame: Frame, region: Region) -> Iterator[list[Point]]:
    """The stretches of its towns' outlines that no other of its towns shares."""
    rings = [ring for town in sorted(region.towns) for ring in frame.shapes.get(town, ())]
    uses = Counter(frozenset(edge) for ring in rings for edge in pairwise(ring))
    for ring in rings:
        stretch = ring[:1]
        for edge in pairwise(ring):
            if uses[frozenset(edge)] % 2 == 0:
                if len(stretch) > 1:
                    yield stretch
                stretch = []
            stretch.append(edge[1])
        if len(stretch) > 1:
            yield stretch
