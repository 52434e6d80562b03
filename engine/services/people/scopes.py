"""From the places that an admin names to a role's scope."""

from engine.errors import InputError
from engine.network.network import Network
from engine.network.regions import Level
from engine.network.scope import WHOLE_NETWORK, Scope, ScopeKind
from engine.network.text import fold
from engine.referrals.terms import Role

ALLOWED = {
    Role.REQUESTER: (ScopeKind.MUNICIPALITY,),
    Role.PROVIDER: (ScopeKind.FACILITY, ScopeKind.MUNICIPALITY),
    Role.REGULATOR: (ScopeKind.STATE, ScopeKind.MACRO, ScopeKind.REGION, ScopeKind.MICRO, ScopeKind.MUNICIPALITY),
    Role.ADMIN: (ScopeKind.STATE,),
    Role.TRANSPORT: (ScopeKind.MUNICIPALITY,),
}


_ROLE_NAMES = {
    Role.REQUESTER: ("requester", "solicitante", "requisitante"),
    Role.PROVIDER: ("provider", "prestador", "prestadora", "executante"),
    Role.REGULATOR: ("regulator", "regulador", "reguladora", "regulacao"),
    Role.ADMIN: ("admin", "administrador", "administradora", "administrator"),
    Role.TRANSPORT: ("transport", "transporte", "transportes", "motorista"),
}


def role_named(text: str) -> Role | None:
    return next((role for role, names in _ROLE_NAMES.items() if fold(text) in names), None)


def scope_for(network: Network, role: Role, place: str) -> Scope:
    """From one text, read as the kind of place that the role usually has."""
    if role is Role.ADMIN or (role is Role.REGULATOR and not place):
        return WHOLE_NETWORK
    if role is Role.REGULATOR and (regions_named(network, place) or ":" in place):
        return find_scope(network, region=place)
    if role is Role.PROVIDER and place.zfill(7) in network.by_cnes:
        return find_scope(network, facility=place)
    return Scope.of_town(network.town(place).ibge)


def regions_named(network: Network, text: str, level: Level | None = None) -> list[Scope]:
    return [
        Scope(ScopeKind(region.level), region.code)
        for region in network.hierarchy.regions
        if level in (None, region.level) and fold(text) in (fold(region.code), fold(region.name))
    ]


def find_scope(network: Network, municipality: str = "", facility: str = "", region: str = "") -> Scope:
    """The whole network if nothing is named. A region is a name or a code, after "macro:" and the like if need be."""
    if region and (municipality or facility):
        raise InputError("Give a region, or a municipality or facility, but not both.")
    if facility:
        return _facility(network, facility, municipality)
    if municipality:
        return Scope.of_town(network.town(municipality).ibge)
    return _region(network, region) if region else WHOLE_NETWORK


def _facility(network: Network, text: str, municipality: str) -> Scope:
    cnes = text.strip().removesuffix(".0").zfill(7)
    if cnes not in network.by_cnes:
        raise InputError(f"No facility has the CNES code {text!r}. Import it, or give only its municipality.")
    if municipality and network.town(municipality).ibge != network.by_cnes[cnes].ibge:
        raise InputError(f"CNES {cnes} is {network.destination_name(network.by_cnes[cnes])}, not in {municipality}.")
    return Scope.of_facility(cnes)


def _region(network: Network, text: str) -> Scope:
    level, _, name = text.partition(":")
    found = (
        regions_named(network, name, Level(level)) if name and level in tuple(Level) else regions_named(network, text)
    )
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"Several regions are called {text!r}. Write one of: {', '.join(map(str, found))}.")
    known = ", ".join(region.name for region in network.hierarchy.regions[:12]) or "none, until you import regions"
    raise InputError(f"Unknown region {text!r}. Among the known ones: {known}.")
