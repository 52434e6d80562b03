"""Failures that raise no error where anybody would see it: a database that takes no writes, and work that is late."""

import shutil
import threading
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from sqlalchemy.exc import DBAPIError
from sqlmodel import col, delete, func, select

from engine.runtime import job_pauses
from engine.runtime.deployment import Deployment, Work
from engine.runtime.jobs import IS_UNFINISHED
from engine.store.database import WriteTrouble
from engine.store.tables.jobs import JobPause, JobRow
from engine.store.tables.referrals import Referral

# SQLite may go on writing into the room that its log already has, and fail at any moment.
FULL_BELOW_BYTES = 2_000_000
# After a failure, the trial write is larger than a message's, since a few bytes may fit where that did not.
_THOROUGH_BYTES = 256_000
_TRIAL = "trial write"
_one_trial_at_a_time = threading.Lock()


class Backlog(NamedTuple):
    size: int
    oldest: datetime | None


def free_bytes(deployment: Deployment) -> int | None:
    """On the disk of the SQLite file, or else of the data folder. A PostgreSQL server's own disk can't be seen."""
    file = deployment.database.file
    with suppress(OSError):
        return shutil.disk_usage(file.parent if file else deployment.settings.data_dir).free
    return None


def try_writing(deployment: Deployment, *, thorough: bool = False) -> WriteTrouble | None:
    """Commits a row and its deletion together, which changes nothing but needs room. Gives the trouble, if any."""
    database = deployment.database
    if not _one_trial_at_a_time.acquire(blocking=False):
        return database.write_trouble
    try:
        if database.is_sqlite and (free := free_bytes(deployment)) is not None and free < FULL_BELOW_BYTES:
            database.note_write_trouble("the disk is full")
            return database.write_trouble
        filler = "x" * (_THOROUGH_BYTES if thorough or database.write_trouble else 1)
        with suppress(DBAPIError):
            with deployment.write() as work:
                now = work.now
                work.session.add(JobPause(kind=_TRIAL, since=now, until=now, counted_from=now, reason=filler))
                work.session.exec(delete(JobPause).where(col(JobPause.kind) == _TRIAL))
            database.write_trouble = None
        return database.write_trouble
    finally:
        _one_trial_at_a_time.release()


def overdue_deadlines(work: Work) -> Backlog:
    """Cases whose reminder or deadline has come and has not been acted on. A running service takes a second or two."""
    query = select(func.count(), func.min(Referral.due_at)).where(col(Referral.due_at) <= work.now)
    return Backlog(*work.session.exec(query).one())


def waiting_jobs(work: Work) -> dict[str, Backlog]:
    """By kind, those that are due and that nobody is running."""
    query = select(JobRow.kind, func.count(), func.min(JobRow.due_at)).group_by(col(JobRow.kind))
    rows = work.session.exec(query.where(IS_UNFINISHED, col(JobRow.due_at) <= work.now))
    return {kind: Backlog(size, oldest) for kind, size, oldest in rows}


def paused_kinds(work: Work) -> list[str]:
    return [pause.kind for pause in job_pauses.pauses(work)]
