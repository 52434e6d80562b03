"""From a deployment, or from the municipalities that ship, to the towns that a division shares out."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
from sqlmodel import col, func, select

from config.settings import Settings
from engine.errors import InputError
from engine.network.distances import Distances
from engine.network.places import Places
from engine.network.regions import Hierarchy, Level
from engine.planning.regions.contiguity import find_borders
from engine.planning.regions.territory import Floats, Territory
from engine.runtime.deployment import Work
from engine.runtime.highways import road_source
from engine.runtime.municipalities import shipped_municipalities
from engine.store.tables.network import Boundary, Offer

# SIGTAP's complexity: low in a micro-region, medium in a health region, and high in a macro-region.
COMPLEXITY_OF_LEVEL = {Level.MICRO: 1, Level.REGION: 2, Level.MACRO: 3}


@dataclass(frozen=True, eq=False)
class Territories:
    """All that a division needs, read in one short transaction."""

    places: Places
    distances: Distances
    hierarchy: Hierarchy = field(default_factory=lambda: Hierarchy(()))
    # Those in a region or, where there are no regions, those with an offer. A provider across the border stays out.
    network_towns: frozenset[int] = frozenset()
    offered: Mapping[int, int] = field(default_factory=dict)
    # As `Boundary.polygons`.
    boundaries: Mapping[int, str] = field(default_factory=dict)
    offered_by_level: Mapping[Level, Mapping[int, int]] = field(default_factory=dict)

    @classmethod
    def shipped(cls, settings: Settings) -> "Territories":
        places = Places(shipped_municipalities())
        return cls(places, Distances(places, highways=road_source(settings)))

    @classmethod
    def of(cls, work: Work) -> "Territories":
        network = work.network
        offers = select(Offer.ibge, func.count(col(Offer.procedure).distinct())).group_by(col(Offer.ibge))
        return cls(
            network.places,
            network.distances,
            network.hierarchy,
            network.hierarchy.towns or network.towns,
            dict(work.session.exec(offers).all()),
            dict(work.session.exec(select(Boundary.ibge, Boundary.polygons)).all()),
            {level: Counter(town for town, _ in offers_of_level(work, level)) for level in Level},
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
            borders=find_borders(towns, outlines, km),
            hierarchy=self.hierarchy,
            places=self.places,
            offered_by_level={
                level: np.array([offered.get(code, 0) for code in codes], dtype=np.float64)
                for level, offered in self.offered_by_level.items()
            },
        )


def offers_of_level(work: Work, level: Level) -> list[tuple[int, str]]:
    """Each town with each procedure that it offers now, of the level's complexity or above."""
    procedures, least = work.network.catalogue.procedures, COMPLEXITY_OF_LEVEL[level]
    fitting = {code for code, procedure in procedures.items() if (procedure.complexity or 0) >= least}
    offers = select(Offer.ibge, Offer.procedure).where(col(Offer.suspended_at).is_(None)).distinct()
    return [(town, code) for town, code in work.session.exec(offers) if code in fitting]


def _vertices(polygons: str) -> Floats:
    return np.concatenate([ring for polygon in json.loads(polygons) for ring in polygon], dtype=np.float64)
