"""Slow work that a person asks for in the console: how much each may ask, and who may see or cancel it."""

from collections.abc import Collection
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement
from sqlmodel import col, func, select

from engine.errors import InputError
from engine.referrals.access import Staff, allow
from engine.referrals.faults import Conflict
from engine.runtime import jobs
from engine.runtime.deployment import Work
from engine.runtime.jobs import IS_UNFINISHED, Job, JobState
from engine.services.people import rights
from engine.store.tables.jobs import JobRow

__all__ = ["Job", "JobKind", "JobState", "TooManyJobs", "cancel", "find_job", "queue", "recent_jobs"]

MOST_EACH = 3


class JobKind(StrEnum):
    FLOWS = "flows"
    DIVISION = "division"
    REPORT = "report"
    DRY_RUN = "dry-run"
    IMPORT = "import"


UPLOADS = (JobKind.DRY_RUN, JobKind.IMPORT)
_OF_THE_CONSOLE = col(JobRow.kind).in_(list(JobKind))


class TooManyJobs(InputError):
    """The person already has `MOST_EACH` under way."""


def queue(work: Work, staff: Staff, kind: JobKind, request: dict[str, Any]) -> int:
    """Asking again for what is under way gives the same job, so that a double click costs nothing."""
    for job in _under_way(work, staff):
        if kind not in UPLOADS and (job.kind, job.request) == (kind, request):
            return job.id
    check_room(work, staff)
    return jobs.enqueue(work, kind, request, person_id=staff.id)


def requeue(work: Work, staff: Staff, job_id: int, kind: JobKind) -> None:
    """Runs a finished job again as another kind, with the same request and files."""
    check_room(work, staff)
    row = work.session.get_one(JobRow, job_id)
    row.kind, row.person_id, row.asked_at = kind, staff.id, work.now
    jobs.restart(work, job_id)


def check_room(work: Work, staff: Staff) -> None:
    if len(_under_way(work, staff)) >= MOST_EACH:
        raise TooManyJobs(f"{MOST_EACH} jobs of yours are under way. Wait for one, or cancel it.")


def find_job(work: Work, staff: Staff, job_id: int) -> Job | None:
    return next(iter(jobs.find_jobs(work, col(JobRow.id) == job_id, _OF_THE_CONSOLE, _visible(staff))), None)


def recent_jobs(work: Work, staff: Staff, kinds: Collection[JobKind], limit: int = 10) -> list[Job]:
    return jobs.find_jobs(work, col(JobRow.kind).in_(kinds), _visible(staff), limit=limit)


def jobs_ahead(work: Work, job: Job) -> int:
    return work.session.exec(select(func.count()).where(JobRow.id < job.id, _OF_THE_CONSOLE, IS_UNFINISHED)).one()


def cancel(work: Work, staff: Staff, job_id: int) -> None:
    """An import that has started may already have been stored, so it runs to its end."""
    job = find_job(work, staff, job_id)
    allow(job is not None)
    assert job
    if not job.unfinished or (job.kind, job.state) == (JobKind.IMPORT, JobState.RUNNING):
        raise Conflict
    jobs.cancel(work, job_id)


def _under_way(work: Work, staff: Staff) -> list[Job]:
    return jobs.find_jobs(work, col(JobRow.person_id) == staff.id, _OF_THE_CONSOLE, IS_UNFINISHED)


def _visible(staff: Staff) -> ColumnElement[bool] | bool:
    return rights.administers(staff) or col(JobRow.person_id) == staff.id
