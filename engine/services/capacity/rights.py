"""Who may speak for a destination's capacity."""

from engine.network.options import Destination
from engine.network.scope import ScopeKind
from engine.referrals.access import Staff
from engine.referrals.faults import NotAllowed
from engine.referrals.terms import Role
from engine.runtime.deployment import Work


def declares_for(staff: Staff, destination: Destination) -> bool:
    # A regulator stands in for destinations that have nobody enrolled.
    return staff.answers_for(destination) or staff.regulates_town(destination.ibge)


def workplaces(work: Work, staff: Staff) -> list[Destination]:
    """Where a provider may publish. Hers may offer nothing yet, since an agenda makes its own offer."""
    network = work.network
    places = {destination for destination in network.destinations if staff.answers_for(destination)}
    for scope in staff.scopes(Role.PROVIDER):
        if scope.kind is ScopeKind.FACILITY and scope.key in network.by_cnes:
            places.add(network.by_cnes[scope.key])
        elif scope.kind is ScopeKind.MUNICIPALITY and all(place.ibge != int(scope.key) for place in places):
            places.add(Destination(int(scope.key)))
    return sorted(places)


def publishes(staff: Staff) -> bool:
    return staff.has(Role.PROVIDER) or staff.has(Role.REGULATOR)


def check_declares_for(staff: Staff, destination: Destination) -> None:
    if not declares_for(staff, destination):
        raise NotAllowed(Role.PROVIDER, Role.REGULATOR)
