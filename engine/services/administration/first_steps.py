"""How far a deployment has come, from an empty install to its first referral."""

from enum import Enum, auto

from sqlmodel import select

from engine.referrals.access import Staff, allow
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.people import rights
from engine.services.people.team import chats_of
from engine.store.tables.people import Grant
from engine.store.tables.referrals import Referral


class Step(Enum):
    CHAT = auto()
    REGIONS = auto()
    PROCEDURES = auto()
    FACILITIES = auto()
    OFFERS = auto()
    STAFF = auto()
    REFERRAL = auto()


def _has_any_case(work: Work) -> bool:
    return work.session.exec(select(Referral.id).limit(1)).first() is not None


def steps_done(work: Work, staff: Staff) -> dict[Step, bool]:
    allow(rights.administers(staff))
    network = work.network
    return {
        Step.CHAT: bool(chats_of(work, staff)),
        Step.REGIONS: bool(network.hierarchy.regions),
        Step.PROCEDURES: bool(network.catalogue.procedures),
        Step.FACILITIES: bool(network.facilities),
        Step.OFFERS: bool(network.offered),
        Step.STAFF: {Role.REQUESTER, Role.REGULATOR} <= set(work.session.exec(select(Grant.role).distinct())),
        Step.REFERRAL: _has_any_case(work),
    }


def next_step(work: Work, staff: Staff) -> Step | None:
    """None once there is a case, and for anybody but an admin. Facilities are passed over once there are offers."""
    if not rights.administers(staff) or _has_any_case(work):
        return None
    done = steps_done(work, staff)
    done[Step.FACILITIES] |= done[Step.OFFERS]
    return next(step for step in Step if not done[step])
