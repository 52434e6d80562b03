"""Enrolled staff in the chats of the loopback Bot API server."""

from engine.network.scope import WHOLE_NETWORK, Scope
from engine.services.people.invitations import code_hash, enrol, invite
from engine.services.people.staff import staff_at

SOBRADINHO = 4320701
CHEMOTHERAPY = "0304020010"


def enrolled(work, api, role, name, ibge=None, *, cnes=""):
    """As if she had opened her invitation."""
    person = api.person(name)
    person.chat.started = True
    scope = Scope.of_facility(cnes) if cnes else Scope.of_town(ibge) if ibge else WHOLE_NETWORK
    enrol(work, code_hash(invite(work, None, role, name, scope).code), person.address or person.address_in(work))
    return person


def staff_of(work, person):
    return staff_at(work, person.address)
