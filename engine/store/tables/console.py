"""Who is signed in to the console, and the slow work that they have asked for."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from engine.store.tables.columns import one_of, serial


class ConsoleSession(SQLModel, table=True):
    __tablename__ = "console_session"

    token_hash: str = Field(primary_key=True)
    person_id: int = Field(foreign_key="person.id")
    started_at: datetime
    seen_at: datetime


class JobRow(SQLModel, table=True):
    __tablename__ = "console_job"
    __table_args__ = (one_of("state", ["queued", "running", "done", "failed", "cancelled"]),)

    id: int = serial()
    kind: str
    request: dict[str, Any] = Field(sa_type=JSON)
    person_id: int = Field(foreign_key="person.id")
    asked_at: datetime
    state: str = Field(index=True)
    # The run that has it, and for how long. Once that lapses, any replica may start it again.
    holder: str = ""
    held_until: datetime | None = None
    tries: int = 0
    # How much is done, from 0 to 1, where that is known.
    share: float | None = None
    result: dict[str, Any] = Field(default_factory=dict, sa_type=JSON)
    error: str = ""
    ended_at: datetime | None = None


class UploadPiece(SQLModel, table=True):
    """An uploaded file waits here, in pieces, so that whichever replica takes its job can read it."""

    __tablename__ = "upload_piece"

    job_id: int = Field(primary_key=True, foreign_key="console_job.id")
    # Its place in the job's list of files.
    file: int = Field(primary_key=True)
    position: int = Field(primary_key=True)
    content: bytes
