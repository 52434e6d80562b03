"""Which parts of the console a person's roles open."""

from engine.network.options import Destination
from engine.network.scope import WHOLE_NETWORK, Scope, ScopeKind
from engine.referrals.access import Staff
from engine.referrals.terms import Role


def administers(staff: Staff) -> bool:
    return staff.has(Role.ADMIN)


def manages(staff: Staff) -> bool:
    return administers(staff) or staff.has(Role.REGULATOR)


def follows_cases(staff: Staff) -> bool:
    return manages(staff) or staff.has(Role.REQUESTER)


def serves_patients(staff: Staff) -> bool:
    return staff.has(Role.REQUESTER) or staff.has(Role.REGULATOR)


def sees_procedures(staff: Staff) -> bool:
    """Everybody but a person whose only role is transport."""
    return bool(staff.report_scopes)


def sees_passengers(staff: Staff) -> bool:
    return staff.has(Role.REQUESTER) or staff.has(Role.TRANSPORT)


def provides(staff: Staff) -> bool:
    return staff.has(Role.PROVIDER)


def sees_network(staff: Staff) -> bool:
    return manages(staff) or provides(staff)


def adopts(staff: Staff) -> bool:
    """A plan replaces the quotas or the regions of the whole network, so one region's regulator can't adopt it."""
    return WHOLE_NETWORK in staff.scopes(Role.REGULATOR)


def managed_towns(staff: Staff) -> frozenset[int] | None:
    """None for somebody who manages them all."""
    if administers(staff) or adopts(staff):
        return None
    return frozenset(town for scope in staff.scopes(Role.REGULATOR) for town in staff.network.towns_in(scope))


def sees_destination(staff: Staff, destination: Destination) -> bool:
    return administers(staff) or staff.regulates_town(destination.ibge) or staff.answers_for(destination)


def manages_scope(staff: Staff, scope: Scope) -> bool:
    """Whether it lies wholly inside what this person manages."""
    towns = managed_towns(staff)
    if towns is None:
        return True
    if scope.kind is ScopeKind.FACILITY:
        facility = staff.network.by_cnes.get(scope.key)
        return facility is not None and facility.ibge in towns
    inside = staff.network.towns_in(scope)
    return scope != WHOLE_NETWORK and bool(inside) and inside <= towns


def reads_report(staff: Staff, scope: Scope) -> bool:
    return scope in staff.report_scopes or manages_scope(staff, scope)
