"""Who is signed in to the console."""

from datetime import datetime

from sqlmodel import Field, SQLModel


class ConsoleSession(SQLModel, table=True):
    __tablename__ = "console_session"

    token_hash: str = Field(primary_key=True)
    person_id: int = Field(foreign_key="person.id")
    started_at: datetime
    seen_at: datetime
