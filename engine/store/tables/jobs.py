"""The job queue: all background work that is claimed, leased and tried again."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from engine.store.tables.columns import one_of, partial_index, serial

_UNFINISHED = "due_at IS NOT NULL"


class JobRow(SQLModel, table=True):
    __tablename__ = "job"
    __table_args__ = (
        one_of("state", ["queued", "running", "done", "failed", "cancelled"]),
        partial_index("one_unfinished_job_a_key", "kind", "key", where=_UNFINISHED, unique=True),
        partial_index("jobs_due", "kind", "due_at", where=_UNFINISHED),
    )

    id: int = serial()
    kind: str
    # Against repeats: no two unfinished jobs of a kind share one.
    key: str | None = None
    request: dict[str, Any] = Field(sa_type=JSON)
    # Who asked for it, if a person did.
    person_id: int | None = Field(default=None, foreign_key="person.id", index=True)
    asked_at: datetime
    state: str
    # The next try or, while it is running, the end of its lease. None once it has ended.
    due_at: datetime | None = None
    # What the clock read when `due_at` was counted from it. None if the caller named the moment itself.
    counted_from: datetime | None = None
    # The run that has the lease.
    holder: str = ""
    tries: int = 0
    # How much is done, from 0 to 1, where that is known.
    share: float | None = None
    result: dict[str, Any] = Field(default_factory=dict, sa_type=JSON)
    # A text, or a phrase as `engine.errors.to_json` writes it.
    error: Any = Field(default="", sa_type=JSON, nullable=False)
    ended_at: datetime | None = None


class JobPause(SQLModel, table=True):
    """The outside service that a kind of job needs is in trouble. The row stays until its backlog is worked off."""

    __tablename__ = "job_pause"

    kind: str = Field(primary_key=True)
    since: datetime
    until: datetime
    counted_from: datetime
    # Rounds in a row in which the service took nothing.
    fruitless_rounds: int = 0
    reason: Any = Field(sa_type=JSON, nullable=False)


class UploadPiece(SQLModel, table=True):
    """An uploaded file waits here, in pieces, so that whichever replica takes its job can read it."""

    __tablename__ = "upload_piece"

    job_id: int = Field(primary_key=True, foreign_key="job.id")
    # Its place in the job's list of files.
    file: int = Field(primary_key=True)
    position: int = Field(primary_key=True)
    content: bytes
