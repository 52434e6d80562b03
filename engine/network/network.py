"""Everything that changes only when data is imported or a plan is adopted."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from engine.network.catalogue import Care, Catalogue
from engine.network.distances import Distances
from engine.network.options import Destination
from engine.network.places import Municipality, Places, TownMatch
from engine.network.regions import Hierarchy, Region
from engine.network.scope import Scope, ScopeKind


@dataclass(frozen=True, slots=True)
class Facility:
    name: str
    phone: str = ""
    address: str = ""


@dataclass(frozen=True)
class Network:
    places: Places
    # The regions in force: the imported ones, or an adopted division's for the levels and towns that it has.
    hierarchy: Hierarchy
    # Every region that was ever in force, since roles and subscriptions outlive a division.
    regions: Mapping[Scope, Region]
    distances: Distances
    catalogue: Catalogue
    facilities: Mapping[Destination, Facility]
    destinations: frozenset[Destination]
    offered: frozenset[Care]

    @cached_property
    def towns(self) -> frozenset[int]:
        """The municipalities that lie in a region or have an offer."""
        return self.hierarchy.towns | {destination.ibge for destination in self.destinations}

    @cached_property
    def by_cnes(self) -> Mapping[str, Destination]:
        return {place.cnes: place for place in (*self.facilities, *self.destinations) if place.cnes}

    def find_town(self, text: str, limit: int = 5) -> TownMatch:
        return self.places.find(text, self.towns, limit)

    def town(self, text: str) -> Municipality:
        """For commands and forms, which refuse what a chat would ask about."""
        return self.places.resolve(text, prefer=self.towns)

    def destination_name(self, destination: Destination) -> str:
        town = self.places[destination.ibge].name
        facility = self.facilities.get(destination)
        name = facility.name if facility and facility.name else destination.cnes and f"CNES {destination.cnes}"
        return name if name.endswith(f" {town}") else f"{name}, {town}" if name else town

    def towns_in(self, scope: Scope) -> frozenset[int]:
        """The towns whose residents the scope covers: none, for a facility."""
        if scope.kind is ScopeKind.STATE:
            return self.towns
        if scope.kind is ScopeKind.MUNICIPALITY:
            return frozenset({int(scope.key)})
        region = self.regions.get(scope)
        return region.towns if region else frozenset()

    def covers_town(self, scope: Scope, ibge: int) -> bool:
        return scope.kind is ScopeKind.STATE or ibge in self.towns_in(scope)

    def covers_destination(self, scope: Scope, destination: Destination) -> bool:
        if scope.kind is ScopeKind.FACILITY:
            return destination.cnes == scope.key
        return self.covers_town(scope, destination.ibge)

    def scope_name(self, scope: Scope) -> str:
        """Empty for the whole network, which each language names in its own way."""
        if scope.kind is ScopeKind.MUNICIPALITY:
            return self.places[int(scope.key)].name
        if scope.kind is ScopeKind.FACILITY:
            facility = self.by_cnes.get(scope.key)
            return self.destination_name(facility) if facility else f"CNES {scope.key}"
        region = self.regions.get(scope)
        return region.name if region else scope.key
