"""Members of staff, and the part that their roles give them in a case."""

from dataclasses import dataclass

from engine.network.network import Network
from engine.network.options import Destination
from engine.network.scope import Scope
from engine.referrals.actors import Actor, Case
from engine.referrals.faults import NotAllowed
from engine.referrals.terms import Role


@dataclass(frozen=True)
class Staff(Actor):
    """A person, with their roles as they stand in this transaction. Never keep one for a later transaction."""

    kind = "staff"
    id: int
    name: str
    language: str
    grants: tuple[tuple[Role, Scope], ...]
    network: Network

    def scopes(self, role: Role) -> list[Scope]:
        return [scope for granted, scope in self.grants if granted is role]

    def has(self, role: Role) -> bool:
        return bool(self.scopes(role))

    @property
    def offices(self) -> list[int]:
        """The municipalities for which this person opens referrals."""
        return [int(scope.key) for scope in self.scopes(Role.REQUESTER)]

    @property
    def report_scopes(self) -> list[Scope]:
        """The areas whose reports are this person's own. Reports name procedures, so transport has none."""
        return list(dict.fromkeys(scope for role, scope in self.grants if role is not Role.TRANSPORT))

    def requests(self, case: Case) -> bool:
        return case.origin in self.offices or case.office in self.offices

    def answers_for(self, destination: Destination | None) -> bool:
        return destination is not None and any(
            self.network.covers_destination(scope, destination) for scope in self.scopes(Role.PROVIDER)
        )

    def regulates_town(self, ibge: int) -> bool:
        return any(self.network.covers_town(scope, ibge) for scope in self.scopes(Role.REGULATOR))

    def regulates(self, case: Case) -> bool:
        return self.regulates_town(case.origin)

    def oversees(self, case: Case) -> bool:
        return self.steers(case) or self.has(Role.ADMIN)


def allow(permitted: bool) -> None:
    if not permitted:
        raise NotAllowed
