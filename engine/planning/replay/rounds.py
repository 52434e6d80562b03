"""A past month's patients as one line, placed by the allocator that the service uses."""

import numpy as np

from engine.planning.allocation.allocator import allocate
from engine.planning.allocation.bins import Bins
from engine.planning.allocation.problem import Line, Lot
from engine.planning.allocation.together import place_together
from engine.planning.flows.problem import Counts, Floats

_GREEN = 2
# Past this many, one round goes straight to its second step, sparing each patient's record of who was ahead.
_MOST_EXPLAINED = 100_000


def in_one_round(origins: list[int], capacity: Counts, km: Floats, tiers: Counts) -> Counts:
    """The flows when every slot appears at once. There must be a slot for everybody."""
    line = Line(origins, [_GREEN] * len(origins), range(len(km)), km, tiers, np.zeros_like(tiers))
    lots = [Lot(free) for free in capacity.tolist()]
    if len(origins) > _MOST_EXPLAINED:
        bins = Bins(line, lots, range(len(lots)))
        centres = bins.lots[place_together(bins, bins.sizes, origins)].tolist()
    else:
        centres = [placed.lot for placed in allocate(line, lots)]
    flows = np.zeros_like(tiers)
    np.add.at(flows, (origins, centres), 1)
    return flows
