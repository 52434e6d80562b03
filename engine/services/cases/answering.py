"""A destination's answer, given by itself or recorded by the origin after a phone call. The first one wins."""

from enum import Enum, auto

from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.faults import NameNeeded, NotAllowed
from engine.referrals.privacy import one_line
from engine.referrals.terms import Happened, Outcome, Reason, Role
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity import ledger, pauses
from engine.services.capacity.declaring import add_one_slot, set_suspended
from engine.services.cases import booking, late_answers, visits, walk
from engine.services.cases.guards import check_date, check_reason, request_for
from engine.services.cases.history import note_of, record
from engine.services.cases.lookup import Ref, attempt_by_id, case_by_id, open_attempt
from engine.services.people.invitations import LONGEST_NAME
from engine.store.tables.referrals import Attempt


class Yes(Enum):
    """What a yes came to."""

    CONFIRMED = auto()
    # It came late, and the origin chooses whether to take it.
    OFFERED = auto()
    RESCHEDULED = auto()


@use_case
def say_yes(
    work: Work,
    staff: Staff,
    attempt: Ref,
    visit: Visit | None = None,
    note: str = "",
    *,
    phoned: str | None = None,
    add_slot: bool = False,
) -> Yes:
    """A yes to an open request confirms it, to a lapsed one is late, and with a date to a booked one moves the visit.

    `phoned` is the name of who said so on the phone. `add_slot` raises a full period's capacity by one.
    """
    request = _meant(work, attempt_by_id(work, attempt.id))
    case = case_by_id(work, request.referral_id)
    if not (staff.answers_for(request.destination) if phoned is None else staff.steers(case)):
        raise NotAllowed(*((Role.PROVIDER,) if phoned is None else (Role.REQUESTER, Role.REGULATOR)))
    check_date(work, visit)
    if add_slot and not (visit and visit == booking.visit_of(case)):
        add_one_slot(work, staff, request.destination, request.pool, case, visit)
    if request.outcome is None:
        confirm(work, staff, request, visit, note, phoned=phoned)
        return Yes.CONFIRMED
    if visit and request.id == case.confirmed_attempt_id:
        visits.schedule(work, staff, case, visit, note)
        return Yes.RESCHEDULED
    request_for(work, staff, Act.LATE_YES if phoned is None else Act.RECORD_LATE_YES, request)
    if phoned is not None:
        late_answers.confirm_late(work, case, request, staff, _name(phoned), visit, note, phoned=True)
        return Yes.CONFIRMED
    return Yes.CONFIRMED if late_answers.confirm_or_offer(work, staff, case, request, visit, note) else Yes.OFFERED


@use_case
def confirm(
    work: Work, staff: Staff, attempt: Ref, visit: Visit | None = None, note: str = "", *, phoned: str | None = None
) -> None:
    """A yes to a request that must still be open. It takes the slot in the same transaction."""
    case, request = request_for(work, staff, Act.ANSWER if phoned is None else Act.RECORD_PHONED, attempt)
    _sign(staff, request, phoned)
    check_date(work, visit)
    walk.accept(work, case, request, staff, visit, note)
    pauses.note_answer(work, request.destination, request.pool, no_slot=False)


@use_case
def refuse(
    work: Work, staff: Staff, attempt: Ref, reason: Reason | None = None, note: str = "", *, phoned: str | None = None
) -> None:
    """It counts at once. The reason can follow, through `explain`."""
    case, request = request_for(work, staff, Act.ANSWER if phoned is None else Act.RECORD_PHONED, attempt)
    _sign(staff, request, phoned)
    walk.give_up(work, case, request, Outcome.REFUSED, staff, reason=reason or "", note=note)
    pool = ledger.find_pool(work, request.destination, request.pool)
    request.free_slots = ledger.room(work, pool, booking.day_for(work, request, None)).free
    if reason is Reason.DISCONTINUED:
        set_suspended(work, request.destination, request.pool, case.care, request.answered_by)
    elif reason is Reason.NO_SLOTS:
        pauses.note_answer(work, request.destination, request.pool, no_slot=True)
    walk.advance(work, case)


@use_case
def explain(work: Work, staff: Staff, attempt: Ref, reason: Reason | None, note: str = "") -> None:
    """Gives or corrects a refusal's reason. None takes it back."""
    case, request = request_for(work, staff, Act.EXPLAIN, attempt)
    if request.reason == (reason or "") and not note:
        return
    if Reason.DISCONTINUED in (reason, request.reason):
        by = request.answered_by if reason is Reason.DISCONTINUED else None
        set_suspended(work, request.destination, request.pool, case.care, by)
    if reason is Reason.NO_SLOTS and request.reason != reason:
        pauses.note_answer(work, request.destination, request.pool, no_slot=True)
    request.reason, request.note = (reason, note_of(note) or request.note) if reason else ("", "")
    record(work, case, Happened.EXPLAINED, staff, attempt=request, detail=reason or "", note=note)


@use_case
def pass_question(work: Work, staff: Staff, attempt: Ref, text: str) -> None:
    """From the destination to the origin. The deadline keeps running."""
    case, request = request_for(work, staff, Act.ASK_ORIGIN, attempt)
    check_reason(text)
    record(work, case, Happened.QUESTION, staff, attempt=request, note=text)


@use_case
def clarify(work: Work, staff: Staff, attempt: Ref, text: str) -> None:
    """From the origin to the destination."""
    case, request = request_for(work, staff, Act.WRITE_TO_DESTINATION, attempt)
    check_reason(text)
    record(work, case, Happened.CLARIFIED, staff, attempt=request, note=text)


def _meant(work: Work, request: Attempt) -> Attempt:
    """A yes to a request that lapsed is not late, if the same destination is being asked once more."""
    if request.outcome not in (Outcome.EXPIRED, Outcome.SKIPPED):
        return request
    asking = open_attempt(work, case_by_id(work, request.referral_id))
    return asking if asking and asking.destination == request.destination else request


def _sign(staff: Staff, request: Attempt, phoned: str | None) -> None:
    request.phoned = phoned is not None
    request.answered_by = staff.name if phoned is None else _name(phoned)


def _name(phoned: str) -> str:
    if name := one_line(phoned, LONGEST_NAME):
        return name
    raise NameNeeded
