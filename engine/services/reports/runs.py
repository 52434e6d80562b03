"""Which month is owed, and who is running it. A lease lets one replica take a month, and another resume it."""

import secrets
from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlmodel import col, select

from engine.runtime.deployment import Work
from engine.services.reports.window import ONE_MONTH, Window
from engine.store.tables.reports import MonthRun

LEASE = timedelta(seconds=60)
_FIRST_PAUSE = timedelta(minutes=5)
_MOST_DOUBLINGS = 6


class Turn(NamedTuple):
    month: date
    partial: bool
    holder: str
    taken_at: datetime


class Plans(NamedTuple):
    flows_id: int | None
    division_id: int | None


def first_month(work: Work) -> date:
    return work.facts.started_at.astimezone(work.settings.zone).date().replace(day=1)


def usual_month(work: Work) -> date:
    """The last closed month or, while the deployment has seen none, the current one."""
    current = work.today.replace(day=1)
    return current - ONE_MONTH if first_month(work) < current else current


def owed_month(work: Work) -> date | None:
    """The oldest closed month that is unfinished, and neither being run nor resting after a failure."""
    settled = col(MonthRun.finished_at).is_not(None) | (col(MonthRun.held_until) > work.now)
    not_owed = set(work.session.exec(select(col(MonthRun.month)).where(~col(MonthRun.partial), settled)))
    month = first_month(work)
    while month in not_owed:
        month += ONE_MONTH
    return month if month < work.today.replace(day=1) else None


def take(work: Work, month: date) -> Turn | None:
    """None while somebody else is running it."""
    window = Window.of(month, work.now, work.settings.zone)
    run = work.session.get(MonthRun, (window.month, window.partial))
    run = run or MonthRun(month=window.month, partial=window.partial)
    if run.holder and run.held_until and run.held_until > work.now:
        return None
    run.holder, run.held_until = secrets.token_hex(8), work.now + LEASE
    if run.partial:
        run.planned = False
    work.session.add(run)
    return Turn(run.month, run.partial, run.holder, work.now)


def renew(work: Work, turn: Turn) -> None:
    if (run := _row(work, turn)).holder == turn.holder:
        run.held_until = work.now + LEASE


def release(work: Work, turn: Turn) -> None:
    if (run := _row(work, turn)).holder == turn.holder:
        run.holder, run.held_until = "", None


def fail(work: Work, turn: Turn) -> int:
    """Rests the month, longer after each failure, and tells how many there have been."""
    if (run := _row(work, turn)).holder == turn.holder:
        run.holder, run.held_until = "", work.now + _FIRST_PAUSE * 2 ** min(run.failures, _MOST_DOUBLINGS)
        run.failures += 1
    return run.failures


def plans_of(work: Work, month: date) -> Plans | None:
    """What the month's run has planned: its partial run's while it is open. None if there has been no planning."""
    window = Window.of(month, work.now, work.settings.zone)
    run = work.session.get(MonthRun, (window.month, window.partial))
    return Plans(run.plan_id, run.division_id) if run and run.planned else None


def record_plans(work: Work, month: date, plans: Plans) -> None:
    window = Window.of(month, work.now, work.settings.zone)
    run = work.session.get(MonthRun, (window.month, window.partial))
    run = run or MonthRun(month=window.month, partial=window.partial)
    run.planned, run.plan_id, run.division_id = plans.flows_id is not None, *plans
    work.session.add(run)


def is_finished(work: Work, turn: Turn) -> bool:
    return _row(work, turn).finished_at is not None


def finish(work: Work, turn: Turn) -> None:
    run = _row(work, turn)
    run.finished_at = run.finished_at or work.now


def _row(work: Work, turn: Turn) -> MonthRun:
    return work.session.get_one(MonthRun, (turn.month, turn.partial))
