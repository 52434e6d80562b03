"""Maps that need no tile server: boundaries where they were imported, and points otherwise.

    atlas = Atlas.load(work)
    now, optimized = flow_maps(atlas, tr, plan.baseline, plan.flows)
    today, proposed = region_maps(atlas, tr, network.hierarchy.at(level), proposed_regions)
    distance_map(atlas, tr, plan.baseline).svg()

Each is a `Picture` 360 wide with its own title and key, so a pair sits side by side, or stacks on a phone.
"""

from bot.reports.maps.distance import distance_map
from bot.reports.maps.flows import flow_maps
from bot.reports.maps.regions import region_maps
from bot.reports.maps.sheet import Atlas

__all__ = ["Atlas", "distance_map", "flow_maps", "region_maps"]
