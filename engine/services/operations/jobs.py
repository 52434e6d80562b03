"""Slow work that somebody asked for. A lease lets one replica take a job, and another start it again."""

import secrets
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement
from sqlmodel import col, delete, func, select

from engine.errors import InputError
from engine.referrals.access import Staff, allow
from engine.referrals.faults import TooLate
from engine.runtime.deployment import Work
from engine.services.people import rights
from engine.store.tables.console import JobRow, UploadPiece
from engine.store.tables.people import Person

LEASE = timedelta(seconds=30)
MOST_TRIES = 3
MOST_EACH = 3
KEPT = timedelta(days=30)
_LONGEST_ERROR = 2000


class JobKind(StrEnum):
    FLOWS = "flows"
    DIVISION = "division"
    REPORT = "report"
    DRY_RUN = "dry-run"
    IMPORT = "import"


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (JobState.QUEUED, JobState.RUNNING)
UPLOADS = (JobKind.DRY_RUN, JobKind.IMPORT)


class TooManyJobs(InputError):
    """She already has `MOST_EACH` under way."""


@dataclass(frozen=True)
class Job:
    id: int
    kind: JobKind
    request: dict[str, Any]
    person_id: int
    by: str
    asked_at: datetime
    state: JobState
    share: float | None
    result: dict[str, Any]
    # In English. Empty for a crash, whose cause is in the log.
    error: str

    @property
    def unfinished(self) -> bool:
        return self.state in UNFINISHED


class Claim(NamedTuple):
    job: Job
    holder: str


def queue(work: Work, staff: Staff, kind: JobKind, request: dict[str, Any]) -> int:
    """Asking again for what is under way gives the same job, so that a double click costs nothing."""
    hers = _jobs(work, col(JobRow.person_id) == staff.id, col(JobRow.state).in_(UNFINISHED))
    for job in hers:
        if kind not in UPLOADS and (job.kind, job.request) == (kind, request):
            return job.id
    check_room(work, staff)
    row = JobRow(kind=kind, request=request, person_id=staff.id, asked_at=work.now, state=JobState.QUEUED)
    work.session.add(row)
    work.session.flush()
    return row.id


def check_room(work: Work, staff: Staff) -> None:
    hers = select(func.count()).where(JobRow.person_id == staff.id, col(JobRow.state).in_(UNFINISHED))
    if work.session.exec(hers).one() >= MOST_EACH:
        raise TooManyJobs(f"{MOST_EACH} jobs of yours are under way. Wait for one, or cancel it.")


def find_job(work: Work, staff: Staff, job_id: int) -> Job | None:
    return next(iter(_jobs(work, col(JobRow.id) == job_id, _visible(staff))), None)


def recent_jobs(work: Work, staff: Staff, kinds: Collection[JobKind], limit: int = 10) -> list[Job]:
    return _jobs(work, col(JobRow.kind).in_(kinds), _visible(staff), limit=limit)


def jobs_ahead(work: Work, job: Job) -> int:
    return work.session.exec(select(func.count()).where(JobRow.id < job.id, col(JobRow.state).in_(UNFINISHED))).one()


def cancel(work: Work, staff: Staff, job_id: int) -> None:
    """An import that has started may already have been stored, so it runs to its end."""
    job = find_job(work, staff, job_id)
    allow(job is not None)
    row = work.session.get_one(JobRow, job_id)
    if row.state not in UNFINISHED or (row.kind == JobKind.IMPORT and row.tries):
        raise TooLate
    end(work, row, JobState.CANCELLED)


def any_due(work: Work) -> bool:
    return work.session.exec(select(JobRow.id).where(_due(work)).limit(1)).first() is not None


def claim(work: Work) -> Claim | None:
    while row := work.session.exec(select(JobRow).where(_due(work)).order_by(col(JobRow.id)).limit(1)).first():
        if row.tries >= MOST_TRIES:
            end(work, row, JobState.FAILED)
            continue
        row.state, row.tries, row.share = JobState.RUNNING, row.tries + 1, None
        row.holder, row.held_until = secrets.token_hex(8), work.now + LEASE
        return Claim(_jobs(work, col(JobRow.id) == row.id)[0], row.holder)
    return None


def renew(work: Work, claim: Claim) -> bool:
    """False once it was cancelled, or taken by another."""
    if row := _held(work, claim):
        row.held_until = work.now + LEASE
    return row is not None


def advance(work: Work, claim: Claim, share: float) -> None:
    if row := _held(work, claim):
        # An archive is read a member at a time, and each starts from nothing.
        row.share = min(max(share, row.share or 0), 1)


def release(work: Work, claim: Claim) -> None:
    """On an orderly stop, which is not the job's fault."""
    if row := _held(work, claim):
        row.holder, row.held_until, row.tries = "", work.now, row.tries - (row.kind != JobKind.IMPORT)


def finish(work: Work, claim: Claim, result: dict[str, Any]) -> None:
    if row := _held(work, claim):
        row.result = result
        end(work, row, JobState.DONE, keep_files=row.kind == JobKind.DRY_RUN and not result["problems"])


def fail(work: Work, claim: Claim, error: str = "") -> None:
    if row := _held(work, claim):
        row.error = error[:_LONGEST_ERROR].replace("\0", "")
        end(work, row, JobState.FAILED)


def end(work: Work, row: JobRow, state: JobState, *, keep_files: bool = False) -> None:
    row.state, row.holder, row.held_until, row.ended_at = state, "", None, work.now
    if not keep_files:
        work.session.exec(delete(UploadPiece).where(col(UploadPiece.job_id) == row.id))


def _held(work: Work, claim: Claim) -> JobRow | None:
    row = work.session.get(JobRow, claim.job.id)
    return row if row and row.holder == claim.holder else None


def _due(work: Work) -> ColumnElement[bool]:
    lapsed = (col(JobRow.state) == JobState.RUNNING) & (col(JobRow.held_until) <= work.now)
    return (col(JobRow.state) == JobState.QUEUED) | lapsed


def _visible(staff: Staff) -> ColumnElement[bool] | bool:
    return rights.administers(staff) or col(JobRow.person_id) == staff.id


def _jobs(work: Work, *conditions: ColumnElement[bool] | bool, limit: int | None = None) -> list[Job]:
    query = select(JobRow, Person.name).join(Person).where(*conditions).order_by(col(JobRow.id).desc()).limit(limit)
    return [
        Job(
            id=row.id,
            kind=JobKind(row.kind),
            request=row.request,
            person_id=row.person_id,
            by=name,
            asked_at=row.asked_at,
            state=JobState(row.state),
            share=row.share,
            result=row.result,
            error=row.error,
        )
        for row, name in work.session.exec(query)
    ]
