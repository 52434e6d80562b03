"""Where roles and subscriptions no longer meet the network."""

from typing import NamedTuple

from sqlmodel import col, select

from engine.network.network import Network
from engine.network.scope import Scope, ScopeKind
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.store.tables.people import Grant, Invitation, Person, Subscription

_REGIONS = (ScopeKind.MICRO, ScopeKind.REGION, ScopeKind.MACRO)


class EmptyScope(NamedTuple):
    scope: str
    # A person's name, or a subscriber's email address.
    holder: str

    def __str__(self) -> str:
        return f"{self.holder} ({Scope.parse(self.scope).key})"


def empty_scopes(work: Work) -> set[EmptyScope]:
    """The roles, open invitations and subscriptions whose region or facility is not in the network."""
    queries = (
        select(Grant.scope, Person.name).join(Person),
        select(Invitation.scope, Invitation.name).where(
            col(Invitation.used_at).is_(None), Invitation.expires_at > work.now
        ),
        select(Subscription.scope, Subscription.email).where(col(Subscription.ended_at).is_(None)),
    )
    held = (EmptyScope(*row) for query in queries for row in work.session.exec(query))
    return {each for each in held if _is_empty(work.network, Scope.parse(each.scope))}


def regulated_towns(work: Work) -> set[int]:
    scopes = work.session.exec(select(Grant.scope).where(Grant.role == Role.REGULATOR).distinct())
    return {town for scope in scopes for town in work.network.towns_in(Scope.parse(scope))}


def _is_empty(network: Network, scope: Scope) -> bool:
    if scope.kind is ScopeKind.FACILITY:
        return scope.key not in network.by_cnes
    return scope.kind in _REGIONS and not network.towns_in(scope)
