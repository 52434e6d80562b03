"""What the origin does: open a case, steer its walk, and choose when the list runs out."""

import re
import secrets
from datetime import date

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.access import Staff
from engine.referrals.actors import Actor
from engine.referrals.acts import Act
from engine.referrals.faults import Conflict, Invalid, NotAllowed
from engine.referrals.privacy import one_line
from engine.referrals.terms import Happened, Outcome, Priority, Role, SkipReason, Status
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity.ledger import find_pool
from engine.services.cases import walk
from engine.services.cases.guards import case_for, check_reason, request_for
from engine.services.cases.history import move, record
from engine.services.cases.lookup import Ref, attempts_of, case_by_code
from engine.services.cases.timing import case_deadline
from engine.services.cases.views import CaseView, view_case
from engine.services.cases.waiting import restart_if_there_is_room
from engine.services.network.options import option_list
from engine.store.tables.referrals import Referral

LONGEST_LABEL = 60
# No vowels, so that a code spells nothing, and nothing that is misread over the phone.
_LETTERS, _DIGITS = "BCDFGHJKMNPQRSTVWXZ", "23456789"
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
def jump(work: Work, staff: Staff, attempt: Ref, nearer: Destination) -> None:
    """Skips to a nearer option. Those in between are still asked, should it refuse."""
    case, request = request_for(work, staff, Act.SKIP, attempt)
    left = walk.options_left(case, attempts_of(work, case))
    option = next((option for option in left if option.destination == nearer), None)
    if option is None or not walk.can_ask(work, case, option):
        raise Conflict
    walk.give_up(work, case, request, Outcome.SKIPPED, staff, reason=SkipReason.NEARER)
    walk.ask(work, case, option, find_pool(work, nearer, option.pool))


@use_case
def wait(work: Work, staff: Staff, case: Ref) -> None:
    row = case_for(work, staff, Act.WAIT, case)
    move(work, row, Status.WAITING)
    record(work, row, Happened.WAITING, staff)
    # Room may have appeared since the walk went by.
    restart_if_there_is_room(work, row)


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


def _new_code(work: Work) -> str:
    anything = _LETTERS + _DIGITS
    while True:
        code = "".join(map(secrets.choice, (_LETTERS, _DIGITS, anything, anything, anything, anything, _LETTERS)))
        if case_by_code(work, code) is None:
            return code
