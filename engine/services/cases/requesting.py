"""What the origin does: open a case, steer its walk, and choose when the list runs out."""

import re
import secrets

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.access import Staff, allow
from engine.referrals.faults import AlreadyAnswered, ReasonNeeded, TooLate
from engine.referrals.privacy import one_line
from engine.referrals.terms import Happened, Outcome, Priority, SkipReason, Status
from engine.runtime.deployment import Work
from engine.services.capacity.ledger import find_pool
from engine.services.cases import walk
from engine.services.cases.history import expect_move, move, record
from engine.services.cases.lookup import attempts_of, case_by_code, case_by_id
from engine.services.cases.timing import case_deadline, plan_next_look
from engine.services.network.options import option_list
from engine.store.tables.referrals import Attempt, Referral

LONGEST_LABEL = 60
# No vowels, so that a code spells nothing, and nothing that is misread over the phone.
_LETTERS, _DIGITS = "BCDFGHJKMNPQRSTVWXZ", "23456789"
CASE_CODE = re.compile(rf"\b[{_LETTERS}][{_DIGITS}][{_LETTERS}{_DIGITS}]{{4}}[{_LETTERS}]\b", re.IGNORECASE | re.ASCII)


def open_case(work: Work, staff: Staff, origin: int, care: Care, priority: Priority, label: str) -> Referral:
    allow(bool(staff.offices))
    case = Referral(
        code=_new_code(work),
        origin=origin,
        office=origin if origin in staff.offices else staff.offices[0],
        procedure=care.code,
        cbo=care.cbo,
        procedure_name=work.network.catalogue.name(care),
        priority=priority,
        label=one_line(label, LONGEST_LABEL),
        status=Status.SEARCHING,
        owner_id=staff.id,
        opened_at=work.now,
        changed_at=work.now,
        deadline=case_deadline(work, priority),
    )
    walk.begin_walk(work, case, option_list(work, origin, care), Status.EXHAUSTED)
    work.session.add(case)
    work.session.flush()
    work.attempts_at_hand[case.id] = []
    record(work, case, Happened.OPENED, staff)
    walk.advance(work, case)
    return case


def skip(work: Work, staff: Staff, attempt: Attempt, reason: SkipReason, note: str = "") -> None:
    case = _steered(work, staff, attempt)
    if reason is SkipReason.OTHER and not note.strip():
        raise ReasonNeeded
    walk.give_up(work, case, attempt, Outcome.SKIPPED, staff, reason=reason, note=note)
    walk.advance(work, case)


def jump(work: Work, staff: Staff, attempt: Attempt, nearer: Destination) -> None:
    """Skips to a nearer option. Those in between keep their turn, should it refuse."""
    case = _steered(work, staff, attempt)
    left = walk.options_left(case, attempts_of(work, case))
    option = next((option for option in left if option.destination == nearer), None)
    if option is None or not walk.can_ask(work, case, option):
        raise TooLate
    walk.give_up(work, case, attempt, Outcome.SKIPPED, staff, reason=SkipReason.NEARER)
    walk.ask(work, case, option, find_pool(work, nearer, option.pool))


def wait(work: Work, staff: Staff, case: Referral) -> None:
    allow(staff.steers(case))
    if case.status != Status.EXHAUSTED:
        raise TooLate
    move(work, case, Status.WAITING)
    record(work, case, Happened.WAITING, staff)
    # Room may have appeared since the walk went by.
    case.due_at = work.now


def try_again(work: Work, staff: Staff, case: Referral) -> None:
    """Walks today's list from the top. A waiting case keeps its place."""
    allow(staff.steers(case))
    if case.status not in (Status.EXHAUSTED, Status.WAITING):
        raise TooLate
    walk.begin_walk(work, case, option_list(work, case.origin, case.care), Status(case.status))
    record(work, case, Happened.RESTARTED, staff)
    walk.advance(work, case)


def escalate(work: Work, staff: Staff, case: Referral, note: str = "") -> None:
    allow(staff.steers(case))
    expect_move(case, Status.ESCALATED)
    send_to_regulator(work, case, staff, note)


def send_to_regulator(work: Work, case: Referral, by: Staff | None, note: str = "") -> None:
    walk.withdraw(work, case, by)
    move(work, case, Status.ESCALATED)
    record(work, case, Happened.ESCALATED, by, note=note)
    plan_next_look(work, case)


def _steered(work: Work, staff: Staff, attempt: Attempt) -> Referral:
    case = case_by_id(work, attempt.referral_id)
    allow(staff.steers(case))
    if attempt.outcome is not None:
        raise AlreadyAnswered
    return case


def _new_code(work: Work) -> str:
    anything = _LETTERS + _DIGITS
    while True:
        code = "".join(map(secrets.choice, (_LETTERS, _DIGITS, anything, anything, anything, anything, _LETTERS)))
        if case_by_code(work, code) is None:
            return code
