"""What would be left with nobody, if a person lost some roles."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from sqlmodel import col, func, select

from engine.network.options import Destination
from engine.network.scope import Scope
from engine.referrals.access import Staff, allow
from engine.referrals.terms import OPEN, Role
from engine.runtime.deployment import Work
from engine.services.people import rights
from engine.services.people.invitations import made_by
from engine.services.people.staff import everyone
from engine.store.tables.referrals import Referral

RoleOver = tuple[Role, Scope]


@dataclass(frozen=True)
class Loss:
    without_requester: list[int]
    without_regulator: list[int]
    without_provider: list[Destination]
    # Open cases that the person opened or took, and could no longer work on.
    cases: int
    # The names on the invitations that would be revoked.
    invited: list[str]


def losses(work: Work, by: Staff, person: Staff, choices: Iterable[Collection[RoleOver]]) -> list[Loss]:
    """One for each set of roles that the person might lose."""
    allow(rights.administers(by))
    of_others = {grant for other in everyone(work) if other.id != person.id for grant in other.grants}
    return [_loss(work, person, set(lost), of_others) for lost in choices]


def _loss(work: Work, person: Staff, lost: set[RoleOver], of_others: set[RoleOver]) -> Loss:
    network, kept = work.network, set(person.grants) - lost

    def towns(role: Role, grants: set[RoleOver]) -> set[int]:
        return {town for held, scope in grants if held is role for town in network.towns_in(scope)}

    def answered(place: Destination, grants: set[RoleOver]) -> bool:
        scopes = (Scope.of_town(place.ibge), Scope.of_facility(place.cnes))
        return any((Role.PROVIDER, scope) in grants for scope in scopes)

    left = of_others | kept
    offices, regulated = (towns(role, lost) - towns(role, kept) for role in (Role.REQUESTER, Role.REGULATOR))
    opened = (col(Referral.owner_id) == person.id) & col(Referral.office).in_(offices)
    taken = (col(Referral.regulator_id) == person.id) & col(Referral.origin).in_(regulated)
    cases = select(func.count()).where(col(Referral.status).in_(OPEN), opened | taken)
    return Loss(
        without_requester=sorted(offices - towns(Role.REQUESTER, left)),
        without_regulator=sorted(regulated - towns(Role.REGULATOR, left)),
        without_provider=sorted(one for one in network.destinations if answered(one, lost) and not answered(one, left)),
        cases=work.session.exec(cases).one(),
        invited=[one.name for one in made_by(work, person)] if any(role is Role.ADMIN for role, _ in lost) else [],
    )
