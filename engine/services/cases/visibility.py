"""Which cases a member of staff may see, as conditions for a query. `Staff` says the same of one case.

A role that the person lacks adds no condition at all: an empty one in an OR keeps SQLite from using any index.
"""

from sqlalchemy import ColumnElement, literal_column, or_, true
from sqlmodel import col

from engine.network.scope import WHOLE_NETWORK, ScopeKind
from engine.referrals.access import Staff
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.store.tables.referrals import Referral

# Not a bare `false()`, which would make SQLAlchemy drop the join conditions beside it.
NO_CASE: ColumnElement[bool] = literal_column("0") == literal_column("1")


def any_of(*conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    possible = [condition for condition in conditions if condition is not NO_CASE]
    return or_(*possible) if possible else NO_CASE


def requested(staff: Staff) -> ColumnElement[bool]:
    if not staff.offices:
        return NO_CASE
    return col(Referral.origin).in_(staff.offices) | col(Referral.office).in_(staff.offices)


def regulated(work: Work, staff: Staff) -> ColumnElement[bool]:
    scopes = staff.scopes(Role.REGULATOR)
    if WHOLE_NETWORK in scopes:
        return true()
    towns = {town for scope in scopes for town in work.network.towns_in(scope)}
    return col(Referral.origin).in_(towns) if towns else NO_CASE


def overseen(work: Work, staff: Staff) -> ColumnElement[bool]:
    return true() if staff.has(Role.ADMIN) else any_of(requested(staff), regulated(work, staff))


def at_own_destinations(staff: Staff, ibge: int | None, cnes: str) -> ColumnElement[bool]:
    """`ibge` and `cnes` are the two columns that name a destination."""
    places = (
        col(cnes) == scope.key if scope.kind is ScopeKind.FACILITY else col(ibge) == int(scope.key)
        for scope in staff.scopes(Role.PROVIDER)
    )
    return any_of(*places)


def booked_with(staff: Staff) -> ColumnElement[bool]:
    return at_own_destinations(staff, Referral.destination_ibge, Referral.destination_cnes)
