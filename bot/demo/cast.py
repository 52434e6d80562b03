"""The demo's staff. They are named by role, since none of them exists."""

from dataclasses import dataclass

from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.people.invitations import code_hash, enrol, invite

HOME = 4320701  # Sobradinho, where the newcomer works.
_OTHER_TOWNS = 60


@dataclass(frozen=True)
class Member:
    person_id: int
    name: str
    # No cookie hashes to such an address, so only the demo's own routes can speak as it.
    chat: str


@dataclass(frozen=True)
class Cast:
    """Requesters and providers are keyed by their town."""

    requesters: dict[int, Member]
    providers: dict[int, Member]
    regulator: Member


def enrol_cast(work: Work) -> Cast:
    """Into the example network: a provider at each centre, requesters in towns of every size, and one regulator."""
    places = work.network.places
    by_size = sorted(work.network.towns, key=lambda ibge: (-places[ibge].population, ibge))
    towns = sorted({HOME, *by_size[:10], *by_size[10 :: len(by_size) // _OTHER_TOWNS]})
    centres = sorted(destination.ibge for destination in work.network.destinations)

    def member(role: Role, name: str, scope: Scope, chat: str, email: str = "") -> Member:
        invited = invite(work, None, role, f"{name} (exemplo)", scope, email)
        staff = enrol(work, code_hash(invited.code), f"web:demo-{chat}")
        return Member(staff.id, staff.name, f"web:demo-{chat}")

    def local(role: Role, title: str, ibge: int) -> Member:
        email = "saude.sobradinho@example.org" if ibge == HOME else ""
        return member(role, f"{title} de {places[ibge].name}", Scope.of_town(ibge), f"{role}-{ibge}", email)

    regulator = member(Role.REGULATOR, "Regulação Estadual", WHOLE_NETWORK, "regulator", "regulacao@example.org")
    member(Role.ADMIN, "Regulação Estadual", WHOLE_NETWORK, "regulator")
    return Cast(
        requesters={ibge: local(Role.REQUESTER, "Secretaria", ibge) for ibge in towns},
        providers={ibge: local(Role.PROVIDER, "Central", ibge) for ibge in centres},
        regulator=regulator,
    )
