"""How far each town's residents travel for care."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise

from bot.i18n import Translator
from bot.reports.maps.sheet import Atlas, Frame, Sheet
from bot.reports.picture import Picture
from engine.services.plans.records import Flow

# One way. Travel aid (TFD) starts at 50 km.
_BREAKS = (25, 50, 100, 200)
# ColorBrewer's YlGnBu, which darkens steadily.
_SHADES = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494")


def distance_map(
    atlas: Atlas, tr: Translator, flows: Iterable[Flow], *, title: str = "", focus: Collection[int] = ()
) -> Picture:
    """Each origin's mean trip. It shows the `focus` towns and their surroundings, or else every origin."""
    patients: Counter[int] = Counter()
    travelled: dict[int, float] = defaultdict(float)
    for flow in flows:
        patients[flow.origin] += flow.procedures
        travelled[flow.origin] += flow.procedures * flow.km / 2
    fills = {town: _SHADES[bisect_right(_BREAKS, travelled[town] / count)] for town, count in (+patients).items()}
    sheet = Sheet(Frame(atlas, focus or fills), title or tr("Distance to care"))
    sheet.paint_towns(fills)
    sheet.name_towns(sorted(focus or fills, key=lambda town: -atlas.network.places[town].population), most=8)
    ranges = [f"< {_BREAKS[0]}", *(f"{low}–{high}" for low, high in pairwise(_BREAKS)), f"{_BREAKS[-1]}+ km"]
    for text, shade in zip(ranges, _SHADES, strict=True):
        sheet.explain(text, shade)
    sheet.explain(tr("Residents' mean trip, one way. Grey: no figure."))
    return sheet.finish()
