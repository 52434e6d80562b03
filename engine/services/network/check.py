"""What is wrong with a network."""

from collections import Counter
from dataclasses import dataclass
from itertools import chain

import numpy as np
from sqlmodel import col, select

from engine.errors import Phrase, on_terminal
from engine.network.network import Network
from engine.network.regions import Level
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.network.regulation import empty_scopes, regulated_towns
from engine.store.tables.network import DistanceRow, Offer, Road
from engine.store.tables.people import Chat, Grant, Person
from engine.store.tables.production import Demand

# SIGTAP's drugs, devices and complementary actions, which nobody is referred for.
_NOT_CARE = ("06", "07", "08")
_IMPORT_REGIONS = Phrase("Import their regions.")
_IMPORT_DISTANCES = Phrase("Import their distances.")


@dataclass(frozen=True)
class Finding:
    key: str
    title: str
    remedy: str
    # Each has a "name", and its codes.
    items: list[dict[str, object]]


def check_network(work: Work) -> list[Finding]:
    """Every check, with no items where it passes."""
    network = work.network
    return [
        Finding(
            "missing",
            Phrase("Not imported yet"),
            on_terminal(
                "Load each with `encaminha import`. Offers also come from production.",
                Phrase("Import each. Offers also come from production."),
            ),
            [{"name": name} for name in _missing(network)],
        ),
        Finding(
            "towns_in_no_region",
            Phrase("Towns in no region"),
            Phrase("They get no regional tiers.").hint("Add them with `encaminha import regions`.", _IMPORT_REGIONS),
            _towns(network, _in_no_region(network)),
        ),
        Finding(
            "towns_missing_a_level",
            Phrase("Towns that lack a level of regions which most others have"),
            Phrase("They skip that tier.").hint("Add it with `encaminha import regions`.", _IMPORT_REGIONS),
            _towns(network, _missing_a_level(network)),
        ),
        Finding(
            "unreachable_towns",
            Phrase("Towns that no imported road or distance joins to the rest"),
            Phrase("Their distances are estimates.").hint(
                "Add them with `encaminha import roads` or `distances`.", _IMPORT_DISTANCES
            ),
            _towns(network, _unreachable(work)),
        ),
        Finding(
            "towns_with_no_road",
            Phrase("Towns that no highway reaches"),
            Phrase("Their distances are estimated by the straight line.").hint(
                "Give real ones with `encaminha import distances`.", _IMPORT_DISTANCES
            ),
            _towns(network, _with_no_road(work)),
        ),
        Finding(
            "procedures_not_offered",
            Phrase("Procedures that nobody offers"),
            Phrase("Their referrals have nowhere to go.").hint(
                "Add them with `encaminha import offers`.", Phrase("Import offers of them.")
            ),
            _not_offered(work),
        ),
        Finding(
            "destinations_without_contact",
            Phrase("Destinations with neither staff nor phone"),
            Phrase("Nobody can ask them.").hint(
                "Use `encaminha staff invite`, or `encaminha import facilities` with phones.",
                Phrase("Invite their staff, or import the facilities with phones."),
            ),
            _without_contact(work),
        ),
        Finding(
            "empty_scopes",
            Phrase("Roles, invitations and subscriptions whose area is empty"),
            Phrase(
                "Their region or facility is no longer in the network, so they see nothing. Give them another area."
            ),
            [{**each._asdict(), "name": str(each)} for each in sorted(empty_scopes(work))],
        ),
        Finding(
            "towns_without_regulator",
            Phrase("Towns that no regulator covers"),
            Phrase("Nobody decides their escalated cases.").hint(
                "Use `encaminha staff invite --role regulator`.", Phrase("Invite a regulator for them.")
            ),
            _towns(network, set(network.towns - regulated_towns(work))),
        ),
    ]


def _missing(network: Network) -> list[str]:
    parts = {
        Phrase("procedures"): network.catalogue.procedures,
        Phrase("regions"): network.hierarchy.regions,
        Phrase("offers"): network.offered,
    }
    return [name for name, present in parts.items() if not present]


def _in_no_region(network: Network) -> set[int]:
    """Towns with offers, and those forgotten in a state that is mostly placed."""
    placed = network.hierarchy.towns
    placed_by_state = Counter(network.places[ibge].uf for ibge in placed)
    all_by_state = Counter(town.uf for town in network.places)
    expected = {town.ibge for town in network.places if 2 * placed_by_state[town.uf] > all_by_state[town.uf]}
    return (expected | network.towns) - placed


def _missing_a_level(network: Network) -> set[int]:
    placed = network.hierarchy.towns
    by_level = ({ibge for region in network.hierarchy.at(level) for ibge in region.towns} for level in Level)
    return {ibge for towns in by_level if 2 * len(towns) > len(placed) for ibge in placed - towns}


def _unreachable(work: Work) -> set[int]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    queries = (select(Road.from_ibge, Road.to_ibge), select(DistanceRow.from_ibge, DistanceRow.to_ibge))
    pairs = chain.from_iterable(work.session.connection().execute(query) for query in queries)
    ends = np.fromiter(chain.from_iterable(pairs), dtype=np.int64)
    # With no figures at all, every distance is an estimate by design.
    if not ends.size:
        return set()
    towns, positions = np.unique(ends, return_inverse=True)
    graph = coo_array((np.ones(ends.size // 2), positions.reshape(-1, 2).T), shape=(towns.size, towns.size))
    part_of = dict(zip(towns.tolist(), connected_components(graph, directed=False)[1].tolist(), strict=True))
    sizes = Counter(part_of[ibge] for ibge in sorted(work.network.towns) if ibge in part_of)
    mainland = max(sizes, key=sizes.__getitem__, default=-1)
    return {ibge for ibge in work.network.towns if part_of.get(ibge) != mainland}


def _with_no_road(work: Work) -> set[int]:
    """Leaving out those with an imported figure."""
    if not (roadless := {ibge for ibge in work.network.towns if work.network.distances.has_no_road(ibge)}):
        return roadless
    ends = (col(Road.from_ibge), col(Road.to_ibge), col(DistanceRow.from_ibge), col(DistanceRow.to_ibge))
    return roadless.difference(*(work.session.exec(select(end).where(end.in_(roadless)).distinct()) for end in ends))


def _not_offered(work: Work) -> list[dict[str, object]]:
    offered = set(work.session.exec(select(Offer.procedure).where(col(Offer.suspended_at).is_(None)).distinct()))
    needed = set(work.session.exec(select(Demand.subject).distinct()))
    procedures = [
        procedure
        for procedure in work.network.catalogue.procedures.values()
        if procedure.code not in offered and not procedure.retired
        if not (len(procedure.code) == 10 and procedure.code.startswith(_NOT_CARE))
    ]
    procedures.sort(key=lambda procedure: (procedure.code not in needed, -(procedure.complexity or 0), procedure.code))
    return [{"code": procedure.code, "name": procedure.name} for procedure in procedures]


def _without_contact(work: Work) -> list[dict[str, object]]:
    network = work.network
    providers = select(Grant.scope).join(Person).where(Grant.role == Role.PROVIDER, col(Person.removed_at).is_(None))
    groups = select(Chat.group_scope).where(col(Chat.group_scope).is_not(None), col(Chat.unreachable_at).is_(None))
    staffed = {*work.session.exec(providers), *work.session.exec(groups)}
    return [
        {"ibge": place.ibge, "cnes": place.cnes or None, "name": network.destination_name(place)}
        for place in sorted(network.destinations)
        if staffed.isdisjoint((str(Scope.of_town(place.ibge)), str(Scope.of_facility(place.cnes))))
        if not (place in network.facilities and network.facilities[place].phone)
    ]


def _towns(network: Network, towns: set[int]) -> list[dict[str, object]]:
    return [{"ibge": ibge, "name": str(network.places[ibge])} for ibge in sorted(towns)]
