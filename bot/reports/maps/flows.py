"""Who travels where, now and in a plan, on one scale."""

import math
from collections import Counter
from collections.abc import Collection, Iterable

from bot.i18n import Translator
from bot.reports.maps.sheet import HIGHWAY, Atlas, Frame, Sheet
from bot.reports.picture import BLUE, GREEN, GREY, INK, ORANGE, RED, WHITE, Dot, Line, Picture
from engine.services.plans.records import Flow

# Beyond this many lines a map is a blot.
MOST_LINES = 600
# After the busiest centre, this many of those whose load changes most are named before any other.
_CHANGED_NAMED = 4

_Pairs = Counter[tuple[int, int]]


def flow_maps(
    atlas: Atlas,
    tr: Translator,
    now: Iterable[Flow],
    optimized: Iterable[Flow],
    *,
    titles: tuple[str, str] | None = None,
    opened: Collection[int] = (),
    closed: Collection[int] = (),
) -> tuple[Picture, Picture]:
    """Both show the towns that the flows touch. The second marks the centres that are `opened` and `closed`."""
    before, after = _by_pair(now), _by_pair(optimized)
    frame = Frame(atlas, {town for pair in (*before, *after) for town in pair} | {*opened, *closed}, grain=2)
    left, right = (Sheet(frame, title) for title in titles or (tr("Flows now"), tr("Optimized flows (proposal)")))
    left.name_towns([*closed, *opened, *_draw(left, before, after, ORANGE)])
    towns = _draw(right, after, before, BLUE)
    for marked, text, colour, mark in (
        (opened, tr("new centre"), GREEN, "diamond"),
        (closed, tr("closed centre"), RED, "cross"),
    ):
        if marked:
            right.mark_towns(marked, colour, mark)
            right.explain(text, colour, mark)
    right.name_towns([*closed, *opened, *towns])
    left.explain(tr("would shrink"), ORANGE, "line")
    right.explain(tr("would grow"), BLUE, "line")
    for sheet, pairs in ((left, before), (right, after)):
        sheet.explain(tr("other flows"), GREY, "line")
        sheet.explain(tr("place of care"), WHITE, "dot")
        if frame.highways:
            sheet.explain(tr("highway"), HIGHWAY, "line")
        sheet.explain(tr("Thicker lines carry more patients."))
        if sum(origin != centre for origin, centre in pairs) > MOST_LINES:
            sheet.explain(tr("Only the {n} largest or most changed.", n=MOST_LINES))
    return left.finish(), right.finish()


def _by_pair(flows: Iterable[Flow]) -> _Pairs:
    pairs: _Pairs = Counter()
    for flow in flows:
        pairs[flow.origin, flow.destination] += flow.procedures
    return +pairs


def _draw(sheet: Sheet, pairs: _Pairs, others: _Pairs, colour: str) -> list[int]:
    """A flow that is larger here than on the other map is drawn in colour, on top. Returns the towns worth naming."""
    seat, (loads, other_loads) = sheet.frame.seat, map(_loads, (pairs, others))
    thickest = max((count for (a, b), count in (pairs | others).items() if a != b), default=1)
    busiest = max((loads | other_loads).values(), default=1)
    between_towns = [(pair, count) for pair, count in pairs.most_common() if pair[0] != pair[1]]
    # What changes most is the point of the map, so it is the last to be left out.
    trips = sorted(between_towns, key=lambda trip: -trip[1] - 4 * max(trip[1] - others[trip[0]], 0))[:MOST_LINES]
    sheet.paint_towns({})
    for pair, count in sorted(trips, key=lambda trip: trip[1] > others[trip[0]]):
        width = 0.35 + 3.4 * math.sqrt(count / thickest)
        sheet.shapes.append(Line([seat(pair[0]), seat(pair[1])], colour if count > others[pair] else GREY, width))
    origins = list(dict.fromkeys(origin for (origin, _), _ in trips))
    few_origins = origins if len(origins) <= len(loads) else []
    sheet.shapes += (Dot(seat(origin), 2, INK) for origin in few_origins if origin not in loads)
    drawn = {centre for (_, centre), _ in trips} or set(loads)
    centres = [(centre, load) for centre, load in loads.most_common() if centre in drawn or centre in origins]
    sheet.shapes += (Dot(seat(centre), 1.5 + 4 * math.sqrt(load / busiest), WHITE, INK) for centre, load in centres)
    changed = sorted((centre for centre, _ in centres), key=lambda centre: -abs(loads[centre] - other_loads[centre]))
    return [
        *few_origins[:1],
        *(centre for centre, _ in centres[:1]),
        *changed[:_CHANGED_NAMED],
        *(centre for centre, _ in centres),
        *origins,
    ]


def _loads(pairs: _Pairs) -> Counter[int]:
    loads: Counter[int] = Counter()
    for (_, centre), count in pairs.items():
        loads[centre] += count
    return loads
