"""Round trips and tiers between towns, as arrays."""

from collections.abc import Sequence

import numpy as np

from engine.network.network import Network
from engine.network.regions import Level, Tier
from engine.planning.flows.problem import Counts, Floats, Mask

_RANK = {tier.value: rank for rank, tier in enumerate(Tier)}


class Geography:
    def __init__(self, network: Network, local_trip_km: float) -> None:
        self.network, self._local_trip_km = network, local_trip_km

    def round_trips(self, origins: Sequence[int], centres: Sequence[int]) -> tuple[Floats, Mask]:
        """Kilometres to the metre, twice the way there, and which of them are estimates."""
        one_way, estimated = self.network.distances.table(origins, centres)
        same_town = np.equal.outer(origins, centres)
        return np.where(same_town, self._local_trip_km, 2 * one_way).round(3), estimated

    def tiers(self, origins: Sequence[int], centres: Sequence[int]) -> Counts:
        """Each pair's place in the hierarchy, from 0 for one's own town."""
        around = self.network.hierarchy.around
        columns: dict[tuple[Level, str], list[int]] = {}
        for column, centre in enumerate(centres):
            for region in around(centre):
                columns.setdefault((region.level, region.code), []).append(column)
        tiers = np.full((len(origins), len(centres)), _RANK[Tier.OTHER], dtype=np.int64)
        for row, origin in enumerate(origins):
            for region in reversed(around(origin)):
                if shared := columns.get((region.level, region.code)):
                    tiers[row, shared] = _RANK[region.level]
        tiers[np.equal.outer(origins, centres)] = _RANK[Tier.OWN]
        return tiers
