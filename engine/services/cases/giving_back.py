"""A confirmed slot goes back to its destination, and the case to its old place in the line."""

from collections import Counter
from datetime import timedelta

from engine.referrals.actors import CLOCK, Actor
from engine.referrals.acts import Act
from engine.referrals.terms import BatchKind, BatchSide, GivenBack, Happened, Outcome, Status
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity import ledger
from engine.services.cases import booking, gathering, sessions, walk
from engine.services.cases.guards import case_for
from engine.services.cases.history import record
from engine.services.cases.lookup import Ref, case_by_id, confirmed_attempt
from engine.store.tables.referrals import Referral

_EVENTS = {GivenBack.DECLINED: Happened.DECLINED, GivenBack.BY_DESTINATION: Happened.SLOT_LOST}


@use_case
def decline_slot(work: Work, actor: Actor, case: Ref, note: str = "") -> None:
    """The patient can't go. That destination is offered again only from its agenda's next day, or its next period."""
    _give_back(work, case_for(work, actor, Act.DECLINE_SLOT, case), actor, GivenBack.DECLINED, note)


def put_back_those_who_lost_slots(work: Work) -> None:
    lost, work.pending.lost_slots = work.pending.lost_slots, set()
    cases = [case for case in (case_by_id(work, one) for one in sorted(lost)) if case.status == Status.CONFIRMED]
    for case in cases:
        if case.pattern:
            sessions.follow_closure(work, case)
    cases = [case for case in cases if not case.pattern]
    from_town = Counter(case.origin for case in cases)
    listed = {case.id: case.confirmed_attempt_id for case in cases if from_town[case.origin] > 1}
    for case in cases:
        _give_back(work, case, CLOCK, GivenBack.BY_DESTINATION)
    if listed:
        gathering.gather(work, BatchKind.SLOTS_LOST, BatchKind.SLOTS_LOST, listed, [BatchSide.TOWN])
        gathering.finish(work, BatchKind.SLOTS_LOST)


def _give_back(work: Work, case: Referral, by: Actor, why: GivenBack, note: str = "") -> None:
    request = confirmed_attempt(work, case)
    record(work, case, _EVENTS[why], by, attempt=request, detail=str(booking.visit_of(case) or ""), note=note)
    request.outcome, request.reason, request.closed_at = Outcome.WITHDRAWN, why, work.now
    if why is GivenBack.DECLINED:
        pool = ledger.find_pool(work, request.destination, request.pool)
        next_period = ledger.period_of(pool, max(ledger.booked_days(work, case.id)[0], work.today)).next.starts
        request.declined_until = (
            case.visit_day + timedelta(days=1) if pool.has_agenda and case.visit_day else next_period
        )
    booking.release(work, case)
    booking.forget_confirmation(case)
    walk.join_line(work, case)
