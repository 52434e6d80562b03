"""From a deployment, or from the municipalities that ship, to the towns that a division shares out."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
from sqlmodel import col, func, select

from config.settings import Settings
from engine.errors import InputError
from engine.network.distances import Distances
from engine.network.places import Places
from engine.network.regions import Hierarchy
from engine.planning.regions.contiguity import find_borders
from engine.planning.regions.territory import Floats, Territory
from engine.runtime.deployment import Work
from engine.runtime.highways import road_source
from engine.runtime.municipalities import shipped_municipalities
from engine.store.tables.network import Boundary, Offer


@dataclass(frozen=True, eq=False)
class Atlas:
    """All that a division needs, read in one short transaction."""

    places: Places
    distances: Distances
    hierarchy: Hierarchy = field(default_factory=lambda: Hierarchy(()))
    # Those in a region or, where there are no regions, those with an offer. A provider across the border stays out.
    network_towns: frozenset[int] = frozenset()
    offered: Mapping[int, int] = field(default_factory=dict)
    # As `Boundary.polygons`.
    boundaries: Mapping[int, str] = field(default_factory=dict)

    @classmethod
    def shipped(cls, settings: Settings) -> "Atlas":
        places = Places(shipped_municipalities())
        return cls(places, Distances(places, highways=road_source(settings)))

    @classmethod
    def of(cls, work: Work) -> "Atlas":
        network = work.network
        offers = select(Offer.ibge, func.count(col(Offer.procedure).distinct())).group_by(col(Offer.ibge))
        return cls(
            network.places,
            network.distances,
            network.hierarchy,
            network.hierarchy.towns or network.towns,
            dict(work.session.exec(offers).all()),
            dict(work.session.exec(select(Boundary.ibge, Boundary.polygons)).all()),
        )

    def towns_of(self, state: str | None) -> Collection[int]:
        """A state's towns or, for None, the network's."""
        if state is None:
            if not self.network_towns:
                raise InputError(
                    'There is no network to divide. Import its regions, or name a state in the scenario: state = "PR".'
                )
            return self.network_towns
        towns = {town.ibge for town in self.places if town.uf == state}
        if not towns:
            known = ", ".join(sorted({town.uf for town in self.places}))
            raise InputError(f"There is no state {state!r}. Give one of {known}.")
        return towns

    def territory(self, state: str | None) -> Territory:
        codes = sorted(self.towns_of(state))
        towns = tuple(self.places[code] for code in codes)
        km, estimated = self.distances.table(codes, codes)
        outlines = {code: _vertices(self.boundaries[code]) for code in codes if code in self.boundaries}
        return Territory(
            name=state or "the network",
            towns=towns,
            km=km,
            km_estimated=bool(estimated.any()),
            offered=np.array([self.offered.get(code, 0) for code in codes], dtype=np.float64),
            borders=find_borders(towns, outlines),
            hierarchy=self.hierarchy,
            places=self.places,
        )


def _vertices(polygons: str) -> Floats:
    return np.concatenate([ring for polygon in json.loads(polygons) for ring in polygon], dtype=np.float64)
