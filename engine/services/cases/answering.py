"""A destination's answer, given in chat or recorded by the origin after a phone call. The first one wins."""

from engine.referrals.access import Staff, allow
from engine.referrals.faults import AlreadyAnswered, NameNeeded, ReasonNeeded, TooLate
from engine.referrals.privacy import one_line
from engine.referrals.terms import OPEN, Happened, Outcome, Reason
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.capacity.declaring import set_suspended, wake_waiting
from engine.services.cases import walk
from engine.services.cases.history import note_of, record
from engine.services.cases.lookup import case_by_id
from engine.services.cases.visits import check_date, set_visit
from engine.services.people.invitations import LONGEST_NAME
from engine.store.tables.referrals import Attempt, Referral


def confirm(
    work: Work, staff: Staff, attempt: Attempt, visit: Visit | None = None, note: str = "", *, phoned: str | None = None
) -> None:
    """Takes a slot in the same transaction. `phoned` is the name of who said so on the phone."""
    case = _still_open(work, staff, attempt, phoned)
    check_date(work, visit)
    pool = ledger.find_pool(work, attempt.destination, attempt.pool)
    days = ledger.free_days(work, case.id, pool, visit.day if visit else work.today)
    _sign(staff, attempt, phoned)
    walk.close(work, case, attempt, Outcome.CONFIRMED, staff, note=note)
    walk.take_slot(work, case, attempt, pool, days)
    if visit:
        set_visit(work, case, staff, visit)
        wake_waiting(work, attempt.destination, attempt.pool)


def refuse(
    work: Work,
    staff: Staff,
    attempt: Attempt,
    reason: Reason | None = None,
    note: str = "",
    *,
    phoned: str | None = None,
) -> None:
    """It counts at once. The reason can follow, through `explain`."""
    case = _still_open(work, staff, attempt, phoned)
    _sign(staff, attempt, phoned)
    attempt.free_slots = ledger.room(work, ledger.find_pool(work, attempt.destination, attempt.pool), work.today).free
    walk.give_up(work, case, attempt, Outcome.REFUSED, staff, reason=reason or "", note=note)
    if reason is Reason.DISCONTINUED:
        set_suspended(work, attempt.destination, attempt.pool, case.care, attempt.answered_by)
    walk.advance(work, case)


def explain(work: Work, staff: Staff, attempt: Attempt, reason: Reason, note: str = "") -> None:
    """Gives or corrects a refusal's reason."""
    case = case_by_id(work, attempt.referral_id)
    allow(speaks_for(staff, case, attempt))
    if attempt.outcome != Outcome.REFUSED:
        raise TooLate
    if attempt.reason == reason and not note:
        return
    if Reason.DISCONTINUED in (reason, attempt.reason):
        by = attempt.answered_by if reason is Reason.DISCONTINUED else None
        set_suspended(work, attempt.destination, attempt.pool, case.care, by)
    attempt.reason, attempt.note = reason, note_of(note) or attempt.note
    record(work, case, Happened.EXPLAINED, staff, attempt=attempt, detail=reason, note=note)


def speaks_for(staff: Staff, case: Referral, attempt: Attempt) -> bool:
    """Whether she may amend the answer: the destination always, and the origin only one that it took by phone."""
    return staff.answers_for(attempt.destination) or (attempt.phoned and staff.steers(case))


def pass_question(work: Work, staff: Staff, attempt: Attempt, text: str) -> None:
    """From the destination to the origin. The deadline keeps running."""
    allow(staff.answers_for(attempt.destination))
    _pass_on(work, staff, attempt, Happened.QUESTION, text)


def clarify(work: Work, staff: Staff, attempt: Attempt, text: str) -> None:
    allow(staff.steers(case_by_id(work, attempt.referral_id)))
    _pass_on(work, staff, attempt, Happened.CLARIFIED, text)


def _pass_on(work: Work, staff: Staff, attempt: Attempt, kind: Happened, text: str) -> None:
    case = case_by_id(work, attempt.referral_id)
    if attempt.outcome not in (None, Outcome.CONFIRMED) or case.status not in OPEN:
        raise AlreadyAnswered
    if not text.strip():
        raise ReasonNeeded
    record(work, case, kind, staff, attempt=attempt, note=text)


def _still_open(work: Work, staff: Staff, attempt: Attempt, phoned: str | None) -> Referral:
    case = case_by_id(work, attempt.referral_id)
    allow(staff.answers_for(attempt.destination) if phoned is None else staff.steers(case))
    if attempt.outcome is not None:
        raise AlreadyAnswered
    if phoned is not None and not one_line(phoned, LONGEST_NAME):
        raise NameNeeded
    return case


def _sign(staff: Staff, attempt: Attempt, phoned: str | None) -> None:
    attempt.phoned = phoned is not None
    attempt.answered_by = staff.name if phoned is None else one_line(phoned, LONGEST_NAME)
