"""Answers given by mistake, and answers given too late."""

from engine.network.options import Destination, Option
from engine.network.regions import Tier
from engine.referrals.access import Staff, allow
from engine.referrals.faults import NameNeeded, TooLate
from engine.referrals.privacy import one_line
from engine.referrals.terms import UNPLACED, Happened, Outcome, Reason, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.capacity.declaring import set_suspended
from engine.services.cases import walk
from engine.services.cases.answering import speaks_for
from engine.services.cases.history import move, record
from engine.services.cases.lookup import attempts_of, case_by_id, history_of, options_of
from engine.services.cases.visits import check_date, set_visit
from engine.services.cases.waiting import offer_freed_slot
from engine.services.people.invitations import LONGEST_NAME
from engine.store.tables.referrals import Attempt, Event, Referral


def can_undo(case: Referral, attempt: Attempt) -> bool:
    if attempt.outcome == Outcome.CONFIRMED:
        return case.status == Status.CONFIRMED
    return attempt.outcome == Outcome.REFUSED and case.status in UNPLACED and attempt.walk == case.walk


def undo(work: Work, staff: Staff, attempt: Attempt) -> None:
    """The answer is withdrawn, and the same destination is asked again."""
    case = case_by_id(work, attempt.referral_id)
    allow(speaks_for(staff, case, attempt))
    if not can_undo(case, attempt):
        raise TooLate
    record(work, case, Happened.UNDONE, staff, attempt=attempt, detail=attempt.outcome or "")
    if attempt.reason == Reason.DISCONTINUED:
        set_suspended(work, attempt.destination, attempt.pool, case.care, None)
    attempt.outcome, attempt.answered_by, attempt.reason = Outcome.WITHDRAWN, None, ""
    _search_again(work, case, staff)
    pool = ledger.find_pool(work, attempt.destination, attempt.pool)
    freed = ledger.book(work, case.id, pool, [])
    case.confirmed_attempt_id = case.confirmed_at = case.destination_ibge = case.visit_day = case.visit_time = None
    case.destination_cnes, case.visit_part, case.periods = "", "", 1
    walk.ask(work, case, _back_on_the_list(case, attempt))
    if freed:
        offer_freed_slot(work, pool)


def missed_its_turn(case: Referral, attempt: Attempt) -> bool:
    """The destination never answered, and the patient still has no place."""
    return attempt.outcome in (Outcome.EXPIRED, Outcome.SKIPPED) and case.status in UNPLACED


def late_yes(work: Work, staff: Staff, attempt: Attempt, visit: Visit | None = None) -> None:
    """It confirms if nobody else is being asked. Otherwise the origin chooses, and the walk goes on meanwhile."""
    case = case_by_id(work, attempt.referral_id)
    allow(staff.answers_for(attempt.destination))
    if not missed_its_turn(case, attempt):
        raise TooLate
    check_date(work, visit)
    _slots_for(work, case, attempt, visit)
    # The origin passed it over on purpose, so it is not booked without her.
    unopposed = case.status != Status.SEARCHING and attempt.outcome == Outcome.EXPIRED
    if unopposed:
        _confirm_late(work, case, attempt, staff, staff.name, visit)
    elif not any(offer.attempt_id == attempt.id for offer in late_offers(work, case)):
        record(work, case, Happened.LATE_YES, staff, attempt=attempt, detail=str(visit or ""))


def late_yes_by_phone(work: Work, staff: Staff, attempt: Attempt, name: str, visit: Visit | None = None) -> None:
    """The deadline passed while the origin was on the phone, and she chooses that slot by recording it."""
    case = case_by_id(work, attempt.referral_id)
    allow(staff.steers(case))
    if not missed_its_turn(case, attempt):
        raise TooLate
    if not (name := one_line(name, LONGEST_NAME)):
        raise NameNeeded
    check_date(work, visit)
    _confirm_late(work, case, attempt, staff, name, visit, phoned=True)


def late_offers(work: Work, case: Referral) -> list[Event]:
    """Those that can still be taken. Taking one, even if that was then undone, uses all of them up."""
    destinations: dict[int | None, Destination] = {
        attempt.id: attempt.destination for attempt in attempts_of(work, case)
    }
    offers: list[Event] = []
    for event in history_of(work, case):
        if event.kind == Happened.LATE_YES:
            offers.append(event)
        elif event.kind == Happened.UNDONE and event.detail == Outcome.CONFIRMED:
            offers.clear()
        elif event.kind == Happened.ANSWERED and event.detail == Outcome.REFUSED:
            # The destination has said no since.
            offers = [one for one in offers if destinations[one.attempt_id] != destinations[event.attempt_id]]
    return offers if case.status in UNPLACED else []


def accept_late_yes(work: Work, staff: Staff, attempt: Attempt) -> None:
    case = case_by_id(work, attempt.referral_id)
    allow(staff.steers(case))
    offer = next((offer for offer in late_offers(work, case) if offer.attempt_id == attempt.id), None)
    if offer is None:
        raise TooLate
    visit = Visit.parse(offer.detail) if offer.detail else None
    check_date(work, visit)
    _confirm_late(work, case, attempt, staff, offer.actor, visit)


def _slots_for(work: Work, case: Referral, attempt: Attempt, visit: Visit | None) -> None:
    pool = ledger.find_pool(work, attempt.destination, attempt.pool)
    ledger.free_days(work, case.id, pool, visit.day if visit else work.today)


def _confirm_late(
    work: Work, case: Referral, missed: Attempt, by: Staff, name: str, visit: Visit | None, *, phoned: bool = False
) -> None:
    _slots_for(work, case, missed, visit)
    _search_again(work, case, by)
    attempt = walk.new_attempt(work, case, _back_on_the_list(case, missed))
    attempt.answered_by, attempt.phoned = name, phoned
    walk.close(work, case, attempt, Outcome.CONFIRMED, by)
    pool = ledger.find_pool(work, attempt.destination, attempt.pool)
    walk.take_slot(work, case, attempt, pool, [visit.day if visit else work.today])
    if visit:
        set_visit(work, case, by, visit)


def _search_again(work: Work, case: Referral, by: Staff) -> None:
    """If this comes to nothing, the case goes back to where it was: the waiting list, the regulator or its origin."""
    if case.status in (Status.WAITING, Status.ESCALATED, Status.EXHAUSTED):
        case.fallback = case.status
    walk.withdraw(work, case, by)
    move(work, case, Status.SEARCHING)


def _back_on_the_list(case: Referral, attempt: Attempt) -> Option:
    """The attempt's option, which joins the list if it was an earlier walk's."""
    for option in options_of(case):
        if option.destination == attempt.destination:
            return option
    option = Option(attempt.ibge, attempt.cnes, attempt.pool, Tier(attempt.tier), attempt.km, attempt.estimated)
    case.options = [*case.options, list(option)]
    return option
