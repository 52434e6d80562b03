"""A yes that comes after its request expired or was skipped."""

from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.faults import Conflict
from engine.referrals.terms import UNPLACED, Happened, Outcome, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.cases import booking, by_hand, walk
from engine.services.cases.guards import check_date, request_for
from engine.services.cases.history import record
from engine.services.cases.lookup import Ref, attempts_of, history_of
from engine.store.tables.referrals import Attempt, Event, Referral


@use_case
def accept_late_yes(work: Work, staff: Staff, attempt: Ref) -> None:
    """The origin takes a slot that was offered late."""
    case, request = request_for(work, staff, Act.TAKE_LATE_OFFER, attempt)
    offer = next((offer for offer in reversed(_offers(work, case)) if offer.attempt_id == request.id), None)
    if offer is None:
        raise Conflict
    visit = Visit.parse(offer.detail) if offer.detail else None
    check_date(work, visit)
    confirm_late(work, case, request, staff, offer.actor, visit, offer.note)


def confirm_or_offer(work: Work, staff: Staff, case: Referral, lapsed: Attempt, visit: Visit | None, note: str) -> bool:
    """Confirms if nobody else is being asked, and tells so. Otherwise the origin chooses, while the walk goes on."""
    # The origin skipped a destination on purpose, so that one is never booked without asking.
    if case.status != Status.SEARCHING and lapsed.outcome == Outcome.EXPIRED:
        confirm_late(work, case, lapsed, staff, staff.name, visit, note)
        return True
    booking.check_room(work, case, lapsed, visit)
    detail = str(visit or "")
    if not any(offer.attempt_id == lapsed.id and detail in ("", offer.detail) for offer in _offers(work, case)):
        record(work, case, Happened.LATE_YES, staff, attempt=lapsed, detail=detail, note=note)
    return False


def confirm_late(
    work: Work,
    case: Referral,
    lapsed: Attempt,
    by: Staff,
    name: str,
    visit: Visit | None,
    note: str,
    *,
    phoned: bool = False,
) -> None:
    request = by_hand.reopen(work, case, lapsed, by)
    request.answered_by, request.phoned = name, phoned
    walk.accept(work, case, request, by, visit, note)


def _offers(work: Work, case: Referral) -> list[Event]:
    """Those that can still be taken. Taking one, even if that was then undone, uses all of them up."""
    destinations = {attempt.id: attempt.destination for attempt in attempts_of(work, case)}
    offers: list[Event] = []
    for event in history_of(work, case):
        if event.kind == Happened.LATE_YES:
            offers.append(event)
        elif event.kind == Happened.ANSWERED and event.detail == Outcome.CONFIRMED:
            offers.clear()
        elif event.kind == Happened.ANSWERED and event.detail == Outcome.REFUSED:
            refusing = destinations[event.attempt_id or 0]
            offers = [offer for offer in offers if destinations[offer.attempt_id or 0] != refusing]
    return offers if case.status in UNPLACED else []
