"""The chats that should hear of something."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

from sqlalchemy import bindparam, exists
from sqlalchemy.orm import aliased
from sqlmodel import col, select

from engine.network.options import Destination
from engine.network.scope import WHOLE_NETWORK, Scope, ScopeKind
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.people import Chat, Grant, Person

_Other = aliased(Chat)
_HAS_A_CHOSEN_CHAT = exists().where(
    col(_Other.person_id) == Chat.person_id,
    col(_Other.chosen_at).is_not(None),
    col(_Other.unreachable_at).is_(None),
)
# A person's messages go to the chat that they chose for as long as it can be reached, and otherwise to all of theirs.
_REACHABLE = (
    select(Chat.address, Person.language)
    .join(Person)
    .where(col(Chat.unreachable_at).is_(None), col(Chat.chosen_at).is_not(None) | ~_HAS_A_CHOSEN_CHAT)
    .order_by(Chat.address)
)
_GRANTED = (col(Grant.role) == bindparam("role")) & col(Grant.scope).in_(bindparam("scopes"))
_OF_PERSON = Prepared(_REACHABLE.where(Person.id == bindparam("person")))
_HOLDERS = _REACHABLE.where(col(Person.id).in_(select(Grant.person_id).where(_GRANTED)))
_WITH_ROLE = Prepared(_HOLDERS)
_OF_PERSON_WITH_ROLE = Prepared(_HOLDERS.where(Person.id == bindparam("person")))
_GROUPS = Prepared(
    select(Chat.address).where(
        col(Chat.group_scope).in_(bindparam("scopes")),
        col(Chat.unreachable_at).is_(None),
        # Only enrolled members count, so a group with none left can't answer.
        select(Grant.scope).where(_GRANTED).exists(),
    )
)


class Case(Protocol):
    """A case's row, or any view of it."""

    @property
    def origin(self) -> int: ...
    @property
    def office(self) -> int: ...
    @property
    def owner_id(self) -> int | None: ...
    @property
    def regulator_id(self) -> int | None: ...


class Recipient(NamedTuple):
    chat: str
    language: str


def chats_of(work: Work, person_id: int) -> list[Recipient]:
    return [Recipient(*row) for row in work.run(_OF_PERSON, person=person_id)]


def chats_with_role(work: Work, role: Role, scopes: Iterable[Scope] = (WHOLE_NETWORK,)) -> list[Recipient]:
    return [Recipient(*row) for row in work.run(_WITH_ROLE, role=role, scopes=tuple(map(str, scopes)))]


def at_destination(work: Work, destination: Destination) -> list[Recipient]:
    scopes = [Scope.of_town(destination.ibge), *([Scope.of_facility(destination.cnes)] if destination.cnes else [])]
    people = chats_with_role(work, Role.PROVIDER, scopes)
    groups = work.run(_GROUPS, role=Role.PROVIDER, scopes=tuple(map(str, scopes)))
    return people + [Recipient(group, work.settings.language) for (group,) in groups]


def at_origin(work: Work, case: Case) -> list[Recipient]:
    """The case's owner or, if that person has lost the role or can't be reached, the municipality's other clerks."""
    towns = {Scope.of_town(case.origin), Scope.of_town(case.office)}
    owner = {"person": case.owner_id, "role": Role.REQUESTER, "scopes": tuple(map(str, towns))}
    own = work.run(_OF_PERSON_WITH_ROLE, **owner) if case.owner_id else []
    return [Recipient(*row) for row in own] or chats_with_role(work, Role.REQUESTER, towns)


def regulating(work: Work, case: Case) -> list[Recipient]:
    """The admins stand in where the case has no regulator."""
    return regulators_of(work, case) or chats_with_role(work, Role.ADMIN)


def regulators_of(work: Work, case: Case) -> list[Recipient]:
    """The regulator who took the case, else every one over its origin."""
    if case.regulator_id is not None and (taker := chats_of(work, case.regulator_id)):
        return taker
    scopes = [
        WHOLE_NETWORK,
        Scope(ScopeKind.MUNICIPALITY, str(case.origin)),
        *(scope for scope, region in work.network.regions.items() if case.origin in region.towns),
    ]
    return chats_with_role(work, Role.REGULATOR, scopes)
