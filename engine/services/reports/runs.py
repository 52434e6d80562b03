"""Which months are owed, and how far each month's job has got. The job itself is in the job queue."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlmodel import col, delete, select, update

from engine.runtime import jobs
from engine.runtime.deployment import Work
from engine.services.reports.window import ONE_MONTH, Window
from engine.store.tables.referrals import Event
from engine.store.tables.reports import EmailRow, MonthRun, ReportRow

JOB = "month"
# A clock that ran on for longer than this after closing a month was right, and it is the present one that is wrong.
_BRIEFLY = timedelta(days=3)


class Closing(NamedTuple):
    """One run of a month's job. All of it sees the month as it stood at `seen_at`."""

    month: date
    partial: bool
    seen_at: datetime


class Plans(NamedTuple):
    flows_id: int | None
    division_id: int | None


def first_month(work: Work) -> date:
    return work.facts.started_at.astimezone(work.settings.zone).date().replace(day=1)


def usual_month(work: Work) -> date:
    """The last closed month or, while the deployment has seen none, the current one."""
    current = work.today.replace(day=1)
    return current - ONE_MONTH if first_month(work) < current else current


def owed_months(work: Work) -> list[date]:
    """The closed months whose job has not finished, oldest first."""
    finished = select(col(MonthRun.month)).where(~col(MonthRun.partial), col(MonthRun.finished_at).is_not(None))
    done, month, owed = set(work.session.exec(finished)), first_month(work), []
    while month < work.today.replace(day=1):
        if month not in done:
            owed.append(month)
        month += ONE_MONTH
    return owed


def unqueued_months(work: Work) -> list[date]:
    return [month for month in owed_months(work) if not jobs.unfinished_job(work, JOB, _key(month))]


def queue_month(work: Work, month: date) -> int:
    """The id of its job, of which a month has one at a time."""
    return jobs.enqueue(work, JOB, key=_key(month))


def month_of(job: jobs.Job) -> date:
    return date.fromisoformat(f"{job.key}-01")


def begin(work: Work, month: date) -> Closing:
    """A month that is still open is planned afresh at each run."""
    run = _run_of(work, month)
    if run.partial:
        run.planned = False
    return Closing(run.month, run.partial, work.now)


def plans_of(work: Work, month: date) -> Plans | None:
    """What the month's run has planned: its partial run's while it is open. None if there has been no planning."""
    window = Window.of(month, work.now, work.settings.zone)
    run = work.session.get(MonthRun, (window.month, window.partial))
    return Plans(run.plan_id, run.division_id) if run and run.planned else None


def record_plans(work: Work, month: date, plans: Plans) -> None:
    run = _run_of(work, month)
    run.planned, run.plan_id, run.division_id = plans.flows_id is not None, *plans


def is_finished(work: Work, closing: Closing) -> bool:
    return work.session.get_one(MonthRun, (closing.month, closing.partial)).finished_at is not None


def finish(work: Work, closing: Closing) -> None:
    run = work.session.get_one(MonthRun, (closing.month, closing.partial))
    run.finished_at = run.finished_at or work.now


def closed_too_early(work: Work) -> bool:
    """Whether a month that has not ended has a final report, which only a clock that was briefly ahead can cause."""
    early = select(ReportRow.drawn_at).where(~col(ReportRow.partial), ReportRow.month >= work.today.replace(day=1))
    drawn_at = min(work.session.exec(early), default=None)
    if drawn_at is None or work.now < work.facts.started_at or drawn_at < work.now + jobs.CLOCK_TOLERANCE:
        return False
    return work.session.exec(select(Event.id).where(Event.at > drawn_at + _BRIEFLY).limit(1)).first() is None


def reopen_early_months(work: Work) -> None:
    """Their reports count as partial ones, so that each is drawn and sent again when its month really ends."""
    if closed_too_early(work):
        current = work.today.replace(day=1)
        work.session.exec(update(ReportRow).where(col(ReportRow.month) >= current).values(partial=True))
        work.session.exec(update(EmailRow).where(col(EmailRow.month) >= current).values(owed=False))
        work.session.exec(delete(MonthRun).where(col(MonthRun.month) >= current, ~col(MonthRun.partial)))


def _key(month: date) -> str:
    return month.isoformat()[:7]


def _run_of(work: Work, month: date) -> MonthRun:
    window = Window.of(month, work.now, work.settings.zone)
    run = work.session.get(MonthRun, (window.month, window.partial))
    run = run or MonthRun(month=window.month, partial=window.partial)
    work.session.add(run)
    return run
