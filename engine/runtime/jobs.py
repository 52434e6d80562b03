"""The one job queue. A job is queued in the transaction that makes it owed, and runs at least once.

A replica claims a job for a lease, and renews that while it works. If it dies, the lease lapses and any replica runs
the job again. `bot/jobs/worker.py` does the claiming and the running.
"""

import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement
from sqlmodel import col, delete, select

from engine.errors import from_json, to_json
from engine.runtime.deployment import Work
from engine.store.tables.jobs import JobPause, JobRow, UploadPiece
from engine.store.tables.people import Person

LEASE = timedelta(seconds=30)
# The usual waits between tries, for work that depends on an outside service.
RETRY_PAUSES = tuple(timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 240, 720, 1440))
KEPT = timedelta(days=30)
# A time further ahead than this was written by a clock that has since been corrected, and not by another replica's.
CLOCK_TOLERANCE = timedelta(minutes=5)
_LONGEST_ERROR = 2000
_PRUNED_AT_ONCE = 500


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (JobState.QUEUED, JobState.RUNNING)
IS_UNFINISHED = col(JobRow.due_at).is_not(None)


@dataclass(frozen=True)
class Job:
    id: int
    kind: str
    key: str | None
    request: dict[str, Any]
    person_id: int | None
    # That person's name.
    by: str
    asked_at: datetime
    state: JobState
    due_at: datetime | None
    tries: int
    share: float | None
    result: dict[str, Any]
    # Of the last try, for `Translator.say`. Empty for a crash, whose cause is in the log.
    error: str

    @property
    def unfinished(self) -> bool:
        return self.state in UNFINISHED


class Claim(NamedTuple):
    job: Job
    holder: str


def enqueue(
    work: Work,
    kind: str,
    request: dict[str, Any] | None = None,
    *,
    key: str | None = None,
    at: datetime | None = None,
    person_id: int | None = None,
) -> int:
    """Returns the job's id. If an unfinished job of the kind has this key, it is that one's, and nothing changes."""
    if key is not None and (known := unfinished_job(work, kind, key)):
        return known.id
    row = JobRow(
        kind=kind,
        key=key,
        request=request or {},
        person_id=person_id,
        asked_at=work.now,
        state=JobState.QUEUED,
        due_at=at or work.now,
        counted_from=None if at else work.now,
    )
    work.session.add(row)
    work.session.flush()
    return row.id


def restart(work: Work, job_id: int) -> None:
    """Makes it due now, with all its tries ahead of it. One that is running is left to run."""
    row = work.session.get_one(JobRow, job_id)
    if row.state != JobState.RUNNING:
        row.state, row.tries, row.share, row.result, row.error, row.ended_at = JobState.QUEUED, 0, None, {}, "", None
        _due_in(work, row, timedelta())


def cancel(work: Work, job_id: int) -> None:
    """Whoever is running it stops at the next renewal."""
    _end(work, work.session.get_one(JobRow, job_id), JobState.CANCELLED)


def unfinished_job(work: Work, kind: str, key: str) -> Job | None:
    return next(iter(find_jobs(work, col(JobRow.kind) == kind, col(JobRow.key) == key, IS_UNFINISHED)), None)


def job_by_id(work: Work, job_id: int) -> Job:
    return find_jobs(work, col(JobRow.id) == job_id)[0]


def find_jobs(work: Work, *conditions: ColumnElement[bool] | bool, limit: int | None = None) -> list[Job]:
    """The newest first."""
    query = select(JobRow, Person.name).outerjoin(Person).where(*conditions).order_by(col(JobRow.id).desc())
    return [
        Job(
            id=row.id,
            kind=row.kind,
            key=row.key,
            request=row.request,
            person_id=row.person_id,
            by=name or "",
            asked_at=row.asked_at,
            state=JobState(row.state),
            due_at=row.due_at,
            tries=row.tries,
            share=row.share,
            result=row.result,
            error=from_json(row.error),
        )
        for row, name in work.session.exec(query.limit(limit))
    ]


def any_due(work: Work, kinds: Collection[str]) -> bool:
    return work.session.exec(select(JobRow.id).where(*_due(work, kinds)).limit(1)).first() is not None


def claim(work: Work, kinds: Collection[str]) -> Claim | None:
    """The job that has been due for longest."""
    query = select(JobRow).where(*_due(work, kinds)).order_by(col(JobRow.due_at), col(JobRow.id))
    row = work.session.exec(query.limit(1)).first()
    return _lease(work, row) if row else None


def claim_now(work: Work, job_id: int) -> Claim | None:
    """For a job that is run by hand, due or not. None while somebody else has its lease."""
    free = (col(JobRow.state) == JobState.QUEUED) | _time_has_come(work)
    row = work.session.exec(select(JobRow).where(JobRow.id == job_id, free)).first()
    return _lease(work, row) if row else None


def renew(work: Work, claim: Claim) -> bool:
    """False once it was cancelled, or taken by another."""
    if row := _held(work, claim):
        _due_in(work, row, LEASE)
    return row is not None


def advance(work: Work, claim: Claim, share: float) -> None:
    if row := _held(work, claim):
        # An archive is read a member at a time, and each starts from nothing.
        row.share = min(max(share, row.share or 0), 1)


def release(work: Work, claim: Claim) -> None:
    """On an orderly stop. The try is not counted, and the job stays marked as started."""
    if row := _held(work, claim):
        row.holder, row.tries = "", row.tries - 1
        _due_in(work, row, timedelta())


def postpone(work: Work, claim: Claim, wait: timedelta, reason: str) -> None:
    """For trouble that is not the job's own. The try is not counted."""
    if row := _held(work, claim):
        row.state, row.holder, row.tries, row.error = JobState.QUEUED, "", row.tries - 1, storable(reason)
        _due_in(work, row, wait)


def finish(work: Work, claim: Claim, result: dict[str, Any]) -> bool:
    """Whether the claim still held."""
    if row := _held(work, claim):
        row.result, row.error = result, ""
        _end(work, row, JobState.DONE)
    return row is not None


def fail(work: Work, claim: Claim, error: str = "", pauses: Sequence[timedelta] = ()) -> bool:
    """It is tried again after the next of the pauses, or given up if none is left. Whether the claim still held."""
    if row := _held(work, claim):
        row.error = storable(error)
        if row.tries <= len(pauses):
            row.state, row.holder = JobState.QUEUED, ""
            _due_in(work, row, pauses[row.tries - 1])
        else:
            _end(work, row, JobState.FAILED)
    return row is not None


def drop_files(work: Work, job_id: int) -> None:
    work.session.exec(delete(UploadPiece).where(col(UploadPiece.job_id) == job_id))


def prune_jobs(work: Work) -> int:
    """Deletes some of those that ended long ago, and tells how many."""
    old = work.session.exec(select(JobRow.id).where(col(JobRow.ended_at) <= work.now - KEPT).limit(_PRUNED_AT_ONCE))
    ids = old.all()
    work.session.exec(delete(UploadPiece).where(col(UploadPiece.job_id).in_(ids)))
    work.session.exec(delete(JobRow).where(col(JobRow.id).in_(ids)))
    return len(ids)


def storable(error: str) -> Any:
    """A phrase stays translatable, unless it has to be cut."""
    return to_json(error if len(error) <= _LONGEST_ERROR and "\0" not in error else _cut(error))


def pause_holds(work: Work) -> ColumnElement[bool]:
    return (col(JobPause.until) > work.now) & (col(JobPause.counted_from) <= work.now + CLOCK_TOLERANCE)


def _cut(error: str) -> str:
    return str(error)[:_LONGEST_ERROR].replace("\0", "")


def _lease(work: Work, row: JobRow) -> Claim:
    row.state, row.tries, row.share, row.holder = JobState.RUNNING, row.tries + 1, None, secrets.token_hex(8)
    _due_in(work, row, LEASE)
    return Claim(job_by_id(work, row.id), row.holder)


def _due_in(work: Work, row: JobRow, wait: timedelta) -> None:
    row.due_at, row.counted_from = work.now + wait, work.now


def _end(work: Work, row: JobRow, state: JobState) -> None:
    row.state, row.holder, row.due_at, row.counted_from, row.ended_at = state, "", None, None, work.now
    if state is not JobState.DONE:
        drop_files(work, row.id)


def _held(work: Work, claim: Claim) -> JobRow | None:
    row = work.session.get(JobRow, claim.job.id)
    return row if row and row.holder == claim.holder else None


def _time_has_come(work: Work) -> ColumnElement[bool]:
    return (col(JobRow.due_at) <= work.now) | (col(JobRow.counted_from) > work.now + CLOCK_TOLERANCE)


def _due(work: Work, kinds: Collection[str]) -> list[ColumnElement[bool]]:
    paused = select(JobPause.kind).where(pause_holds(work))
    return [col(JobRow.kind).in_(kinds), IS_UNFINISHED, _time_has_come(work), col(JobRow.kind).not_in(paused)]
