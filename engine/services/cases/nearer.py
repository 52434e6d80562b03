"""Sparing a patient a long trip: a much nearer slot, perhaps in a later period, and a limit on distance."""

from engine.network.options import Destination, Option
from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.faults import BadNumber, Conflict
from engine.referrals.route import much_nearer
from engine.referrals.terms import Happened, Outcome, SkipReason, Status
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity.sharing import Placement
from engine.services.cases import giving_back, walk
from engine.services.cases.choosing import Search
from engine.services.cases.guards import case_for, request_for
from engine.services.cases.history import record
from engine.services.cases.lookup import Ref, attempt_by_id, case_by_id, confirmed_attempt, open_attempt, options_of
from engine.services.cases.placing import place
from engine.services.network.options import option_list
from engine.store.tables.referrals import Attempt, Referral

LONGEST_LIMIT_KM = 5000
_MOST_TRIED = 3


def shortcut(work: Work, case: Ref) -> Placement | None:
    """A slot that the case could take now, much nearer than the one being asked for or booked without asking."""
    row = case_by_id(work, case.id)
    current = _replaceable(work, row)
    if current is None:
        return None
    nearer = much_nearer(current.km, walk.options_left(work, row, _options(work, row, current)))
    if not nearer:
        return None
    search = Search(work, row, nearer, heeding_refusals=len(row.options) == 1)
    with_room = [option for option in nearer if search.has_room(option)][:_MOST_TRIED]
    return next(filter(None, (search.best(option.destination) for option in with_room)), None)


@use_case
def jump(work: Work, staff: Staff, attempt: Ref, nearer: Destination) -> None:
    """Leaves this request, or the slot that was booked for it, for another. Those in between are still asked later."""
    request = attempt_by_id(work, attempt.id)
    if request.outcome == Outcome.CONFIRMED:
        case = case_for(work, staff, Act.DECLINE_SLOT, case_by_id(work, request.referral_id))
    else:
        case, _ = request_for(work, staff, Act.SKIP, request)
    placement = Search(work, case, walk.options_left(work, case, _options(work, case, request))).best(nearer)
    if placement is None or request is not _replaceable(work, case):
        raise Conflict
    if request.outcome:
        giving_back.decline_slot(work, staff, case)
        walk.begin_walk(work, case, [], Status.WAITING)
    else:
        walk.give_up(work, case, request, Outcome.SKIPPED, staff, reason=SkipReason.NEARER)
    place(work, [(case, placement)])


@use_case
def limit_distance(work: Work, staff: Staff, case: Ref, km: int | None) -> None:
    """How far the patient will go, one way. None lifts the limit. A slot already booked stays until it is declined."""
    row = case_for(work, staff, Act.LIMIT_DISTANCE, case)
    if km is not None and not 0 <= km <= LONGEST_LIMIT_KM:
        raise BadNumber(LONGEST_LIMIT_KM)
    if km == row.max_km:
        return
    row.max_km = km
    record(work, row, Happened.LIMITED, staff, detail="" if km is None else str(km))
    asking = open_attempt(work, row)
    if asking and km is not None and asking.km > km:
        walk.withdraw(work, row, staff)
        walk.advance(work, row)
    work.pending.seeking.add(row.id)


def _replaceable(work: Work, case: Referral) -> Attempt | None:
    if case.status == Status.SEARCHING:
        return open_attempt(work, case)
    if case.status != Status.CONFIRMED or (case.visit_day and case.visit_day <= work.today):
        return None
    booked = confirmed_attempt(work, case)
    # Only a slot that the allocator chose has a period of its own and nobody's answer.
    return booked if booked.held_for and not booked.answered_by else None


def _options(work: Work, case: Referral, current: Attempt) -> list[Option]:
    """A round gives a case a list of one, so today's list stands in for it."""
    by_a_round = len(case.options) == 1 and case.fallback == Status.WAITING and current.km > 0
    return option_list(work, case.origin, case.care) if by_a_round else list(options_of(case))
