"""What the origin does: open a case, steer its walk, and choose when the list runs out."""

import math
import re
import secrets
from datetime import date

from engine.network.catalogue import Care
from engine.referrals.access import Staff
from engine.referrals.actors import CLOCK, Actor
from engine.referrals.acts import Act
from engine.referrals.faults import Invalid, NotAllowed
from engine.referrals.privacy import one_line
from engine.referrals.terms import Happened, Outcome, Pause, Priority, Role, SkipReason, Status
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.cases import pausing, walk
from engine.services.cases.guards import case_for, check_reason, request_for
from engine.services.cases.history import move, record
from engine.services.cases.lookup import Ref, case_by_code
from engine.services.cases.timing import case_deadline
from engine.services.cases.views import CaseView, view_case
from engine.services.network.options import option_list
from engine.store.tables.referrals import Referral

LONGEST_LABEL = 60
# No vowels, so that a code spells nothing, and nothing that is misread over the phone.
_LETTERS, _DIGITS = "BCDFGHJKMNPQRSTVWXZ", "23456789"
_CODE_SHAPE = (_LETTERS, _DIGITS, *[_LETTERS + _DIGITS] * 4, _LETTERS)
_CODES = math.prod(map(len, _CODE_SHAPE))
CASE_CODE = re.compile(rf"\b[{_LETTERS}][{_DIGITS}][{_LETTERS}{_DIGITS}]{{4}}[{_LETTERS}]\b", re.IGNORECASE | re.ASCII)


@use_case
def open_case(
    work: Work,
    staff: Staff,
    origin: int,
    care: Care,
    priority: Priority,
    label: str,
    requested_on: date | None = None,
) -> CaseView:
    """`requested_on` is the day of the doctor's request, where that was before today."""
    if not staff.offices:
        raise NotAllowed(Role.REQUESTER)
    if requested_on and requested_on > work.today:
        raise Invalid
    case = Referral(
        code=_unused_code(work),
        origin=origin,
        office=origin if origin in staff.offices else staff.offices[0],
        procedure=care.code,
        cbo=care.cbo,
        procedure_name=work.network.catalogue.name(care),
        priority=priority,
        label=one_line(label, LONGEST_LABEL),
        status=Status.SEARCHING,
        owner_id=staff.id,
        requested_on=requested_on or work.today,
        line_day=requested_on or work.today,
        opened_at=work.now,
        changed_at=work.now,
        deadline=case_deadline(work, priority),
    )
    walk.begin_walk(work, case, option_list(work, origin, care), Status.EXHAUSTED)
    work.session.add(case)
    work.session.flush()
    case.line_rank = case.id
    work.attempts_at_hand[case.id] = []
    record(work, case, Happened.OPENED, staff)
    if pausing.needs_triage(work, care, priority):
        pausing.pause(work, CLOCK, case, Pause.TRIAGE)
    else:
        walk.advance(work, case)
    return view_case(work, staff, case)


@use_case
def skip(work: Work, staff: Staff, attempt: Ref, reason: SkipReason, note: str = "") -> None:
    case, request = request_for(work, staff, Act.SKIP, attempt)
    if reason is SkipReason.OTHER:
        check_reason(note)
    walk.give_up(work, case, request, Outcome.SKIPPED, staff, reason=reason, note=note)
    walk.advance(work, case)


@use_case
def wait(work: Work, staff: Staff, case: Ref) -> None:
    row = case_for(work, staff, Act.WAIT, case)
    if not row.paused_for:
        walk.join_line(work, row)
    move(work, row, Status.WAITING)
    record(work, row, Happened.WAITING, staff)


@use_case
def try_again(work: Work, staff: Staff, case: Ref) -> None:
    """Walks today's list from the top. A waiting case keeps its place."""
    row = case_for(work, staff, Act.TRY_AGAIN, case)
    record(work, row, Happened.RESTARTED, staff)
    walk.start_over(work, row)


@use_case
def escalate(work: Work, staff: Staff, case: Ref, note: str = "") -> None:
    send_to_regulator(work, case_for(work, staff, Act.ESCALATE, case), staff, note)


def send_to_regulator(work: Work, case: Referral, by: Actor, note: str = "") -> None:
    walk.withdraw(work, case, by)
    move(work, case, Status.ESCALATED)
    record(work, case, Happened.ESCALATED, by, note=note)


def random_code() -> str:
    number, code = secrets.randbelow(_CODES), ""
    for alphabet in _CODE_SHAPE:
        number, at = divmod(number, len(alphabet))
        code += alphabet[at]
    return code


def _unused_code(work: Work) -> str:
    while case_by_code(work, code := random_code()):
        pass
    return code
