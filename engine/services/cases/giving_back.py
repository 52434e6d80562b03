"""A confirmed slot goes back to its destination, and the case to its old place in the line."""

from engine.referrals.actors import CLOCK, Actor
from engine.referrals.acts import Act
from engine.referrals.terms import GivenBack, Happened, Outcome, Status
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.cases import booking, walk
from engine.services.cases.guards import case_for
from engine.services.cases.history import record
from engine.services.cases.lookup import Ref, case_by_id, confirmed_attempt
from engine.store.tables.referrals import Referral

_EVENTS = {GivenBack.DECLINED: Happened.DECLINED, GivenBack.BY_DESTINATION: Happened.SLOT_LOST}


@use_case
def decline_slot(work: Work, actor: Actor, case: Ref, note: str = "") -> None:
    """The patient can't go. That destination is offered again only for a later day or, with no day, a later period."""
    _give_back(work, case_for(work, actor, Act.DECLINE_SLOT, case), actor, GivenBack.DECLINED, note)


def put_back_those_who_lost_slots(work: Work) -> None:
    lost, work.pending.lost_slots = work.pending.lost_slots, set()
    for case_id in sorted(lost):
        case = case_by_id(work, case_id)
        if case.status == Status.CONFIRMED:
            _give_back(work, case, CLOCK, GivenBack.BY_DESTINATION)


def _give_back(work: Work, case: Referral, by: Actor, why: GivenBack, note: str = "") -> None:
    request = confirmed_attempt(work, case)
    record(work, case, _EVENTS[why], by, attempt=request, detail=str(booking.visit_of(case) or ""), note=note)
    request.outcome, request.reason, request.closed_at = Outcome.WITHDRAWN, why, work.now
    booking.release(work, case)
    booking.forget_confirmation(case)
    walk.join_line(work, case)
