"""What time alone does to a case. Deadlines are rows, so a restart loses none."""

from datetime import datetime

from sqlmodel import col, select

from engine.referrals.actors import CLOCK
from engine.referrals.terms import UNPLACED, BatchKind, BatchSide, Happened, Outcome, Status
from engine.runtime.deployment import Work
from engine.services.cases import gathering, line, session_timing, walk
from engine.services.cases.history import record
from engine.services.cases.lookup import IN_LINE, case_by_id, confirmed_attempt, open_attempt
from engine.services.cases.requesting import send_to_regulator
from engine.services.cases.timing import MOST_CHASES, after, answer_minutes, next_chase, visit_reminder
from engine.store.tables.referrals import Attempt, Referral

_OF_A_LIST_AT_ONCE = 20


def due_cases(work: Work, limit: int) -> list[int]:
    """The most urgent first."""
    return list(
        work.session.exec(select(Referral.id).where(col(Referral.due_at) <= work.now).order_by(*IN_LINE).limit(limit))
    )


def look_at(work: Work, case_id: int) -> None:
    """Does whatever is due. Looking twice, as two replicas may, does nothing more."""
    case = case_by_id(work, case_id)
    if not _has_come(work, case.due_at):
        return
    attempt = open_attempt(work, case)
    if attempt and attempt.list_id:
        _count_down_list(work, attempt.list_id, reminding=attempt.remind_at is not None)
    elif attempt:
        _count_down(work, case, attempt)
    elif _has_come(work, next_chase(work, case)):
        if not _chase_for_a_lists_dates(work, case):
            _chase(work, case)
    elif _has_come(work, visit_reminder(work, case)):
        case.visit_reminded = True
        record(work, case, Happened.VISIT_SOON, attempt=confirmed_attempt(work, case))
    if case.status in UNPLACED and not case.overdue and _has_come(work, case.deadline):
        case.overdue = True
        record(work, case, Happened.OVERDUE)
    work.pending.changed_cases.add(case.id)


def _has_come(work: Work, moment: datetime | None) -> bool:
    return moment is not None and moment <= work.now


def _count_down(work: Work, case: Referral, attempt: Attempt) -> None:
    if _has_come(work, attempt.remind_at):
        attempt.remind_at = None
        if _has_come(work, attempt.deadline):
            # The service was down. The deadline still comes after a reminder, with time to act on it.
            attempt.deadline = after(work, case.priority, answer_minutes(work, case.priority) / 2)
        record(work, case, Happened.REMINDED, attempt=attempt)
    elif _has_come(work, attempt.deadline):
        walk.give_up(work, case, attempt, Outcome.EXPIRED)
        walk.advance(work, case)


def _count_down_list(work: Work, list_id: int, *, reminding: bool) -> None:
    """A list is reminded of, and expires, as one. A long one takes several looks, and the last sends the message."""
    moment = col(Attempt.remind_at) if reminding else col(Attempt.deadline)
    due = select(Attempt).where(Attempt.list_id == list_id, col(Attempt.outcome).is_(None), moment <= work.now)
    if not reminding:
        due = due.where(col(Attempt.remind_at).is_(None))
    attempts = work.session.exec(due.order_by(col(Attempt.id)).limit(_OF_A_LIST_AT_ONCE + 1)).all()
    some = attempts[:_OF_A_LIST_AT_ONCE]
    for attempt in some:
        _count_down(work, case_by_id(work, attempt.referral_id), attempt)
    kind = BatchKind.REMINDED if reminding else BatchKind.EXPIRED
    sides = (BatchSide.DESTINATION,) if reminding else (BatchSide.DESTINATION, BatchSide.TOWN)
    step = f"{kind} {list_id}"
    gathering.gather(work, step, kind, {attempt.referral_id: attempt.id for attempt in some}, sides)
    # One round then shares out all that the list held, and finds other slots for its patients.
    work.pending.released.clear()
    work.pending.seeking.clear()
    if some and len(attempts) == len(some):
        gathering.finish(work, step)
        if not reminding:
            listed = select(Referral.procedure).join(Attempt, col(Attempt.referral_id) == Referral.id)
            line.wake(work, work.session.exec(listed.where(Attempt.list_id == list_id)).all(), every_period=True)


def _chase_for_a_lists_dates(work: Work, case: Referral) -> bool:
    """Those accepted from one list are asked about in one message. Tells whether the case is among several such."""
    if case.status != Status.CONFIRMED or case.visit_day or case.pattern:
        return False
    if (list_id := confirmed_attempt(work, case).list_id) is None:
        return False
    query = select(Referral).join(Attempt, col(Attempt.id) == Referral.confirmed_attempt_id)
    query = query.where(Attempt.list_id == list_id, Referral.status == Status.CONFIRMED, Referral.pattern == "")
    query = query.where(col(Referral.visit_day).is_(None), col(Referral.due_at) <= work.now)
    due = work.session.exec(query.order_by(col(Referral.id) != case.id).limit(_OF_A_LIST_AT_ONCE + 2)).all()
    if len(due) < 2:
        return False
    # A long list takes several looks, and none of them leaves a case by itself.
    some = due[:_OF_A_LIST_AT_ONCE] if len(due) > _OF_A_LIST_AT_ONCE + 1 else due
    for one in some:
        _chase(work, one)
    step, sides = f"{BatchKind.UNDATED} {list_id} {work.today}", (BatchSide.DESTINATION, BatchSide.TOWN)
    gathering.gather(work, step, BatchKind.UNDATED, {one.id: one.confirmed_attempt_id for one in some}, sides)
    if len(some) == len(due):
        gathering.finish(work, step)
    return True


def _chase(work: Work, case: Referral) -> None:
    if case.pattern:
        session_timing.chase(work, case)
        return
    if case.status == Status.EXHAUSTED and case.chases >= MOST_CHASES:
        send_to_regulator(work, case, CLOCK)
        return
    case.chases += 1
    # Chases that fell due together, while the service was down, are sent as one.
    while case.chases < MOST_CHASES and _has_come(work, next_chase(work, case)):
        case.chases += 1
    case.visit_reminded = case.visit_day is not None
    attempt = confirmed_attempt(work, case) if case.status == Status.CONFIRMED else None
    record(work, case, Happened.CHASED, attempt=attempt, detail=case.status)
