"""Which cases a member of staff may see, as conditions for a query. `Staff` says the same of one case."""

from sqlalchemy import ColumnElement, false, or_, true
from sqlmodel import col

from engine.network.scope import WHOLE_NETWORK, ScopeKind
from engine.referrals.access import Staff
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.store.tables.referrals import Referral


def requested(staff: Staff) -> ColumnElement[bool]:
    return col(Referral.origin).in_(staff.offices) | col(Referral.office).in_(staff.offices)


def regulated(work: Work, staff: Staff) -> ColumnElement[bool]:
    scopes = staff.scopes(Role.REGULATOR)
    if WHOLE_NETWORK in scopes:
        return true()
    return col(Referral.origin).in_({town for scope in scopes for town in work.network.towns_in(scope)})


def overseen(work: Work, staff: Staff) -> ColumnElement[bool]:
    return true() if staff.has(Role.ADMIN) else requested(staff) | regulated(work, staff)


def at_own_destinations(staff: Staff, ibge: int | None, cnes: str) -> ColumnElement[bool]:
    """`ibge` and `cnes` are the two columns that name a destination."""
    places = (
        col(cnes) == scope.key if scope.kind is ScopeKind.FACILITY else col(ibge) == int(scope.key)
        for scope in staff.scopes(Role.PROVIDER)
    )
    return or_(false(), *places)


def booked_with(staff: Staff) -> ColumnElement[bool]:
    return at_own_destinations(staff, Referral.destination_ibge, Referral.destination_cnes)
