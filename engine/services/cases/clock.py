"""What time alone does to a case. Deadlines are rows, so a restart loses none."""

from datetime import datetime

from sqlmodel import col, select

from engine.referrals.actors import CLOCK
from engine.referrals.terms import UNPLACED, Happened, Outcome, Status
from engine.runtime.deployment import Work
from engine.services.cases import walk
from engine.services.cases.history import record
from engine.services.cases.lookup import case_by_id, confirmed_attempt, open_attempt
from engine.services.cases.requesting import send_to_regulator
from engine.services.cases.timing import MOST_CHASES, after, answer_minutes, next_chase, visit_reminder
from engine.services.cases.waiting import IN_LINE, restart_if_there_is_room
from engine.store.tables.referrals import Attempt, Referral


def due_cases(work: Work, limit: int) -> list[int]:
    """In the waiting list's order, which `look_at` must keep."""
    return list(
        work.session.exec(select(Referral.id).where(col(Referral.due_at) <= work.now).order_by(*IN_LINE).limit(limit))
    )


def look_at(work: Work, case_id: int) -> None:
    """Does whatever is due. Looking twice, as two replicas may, does nothing more."""
    case = case_by_id(work, case_id)
    if not _has_come(work, case.due_at):
        return
    if attempt := open_attempt(work, case):
        _count_down(work, case, attempt)
    elif case.status == Status.WAITING:
        restart_if_there_is_room(work, case)
    elif _has_come(work, next_chase(work, case)):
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


def _chase(work: Work, case: Referral) -> None:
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
