"""Chat messages on their way in and out, and where each dialog stands."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, Index
from sqlmodel import Field, SQLModel

from engine.store.tables.columns import partial_index, serial


class InboxRow(SQLModel, table=True):
    __tablename__ = "inbox"
    __table_args__ = (partial_index("inbox_pending", "id", where="done_at IS NULL"),)

    id: int = serial()
    # The channel's own id for the update, by which a redelivery is known.
    event_id: str = Field(unique=True)
    chat: str = Field(index=True)
    payload: dict[str, Any] = Field(sa_type=JSON)
    received_at: datetime
    done_at: datetime | None = None
    # It crashed its handler, and changed nothing.
    set_aside: bool = False


class OutboxRow(SQLModel, table=True):
    __tablename__ = "outbox"
    __table_args__ = (
        partial_index("outbox_pending", "id", "chat", where="done_at IS NULL"),
        Index("outbox_by_chat", "chat", "id"),
        Index("outbox_by_card", "chat", "card", "id"),
        Index("outbox_by_message", "chat", "message_id"),
    )

    id: int = serial()
    chat: str
    payload: dict[str, Any] = Field(sa_type=JSON)
    # Messages with one card key are one message in the chat, edited in place.
    card: str = ""
    # Lower goes first.
    urgency: int
    # What it is about, so that a reply to it needs no parsing of quoted text.
    referral_id: int | None = Field(default=None, foreign_key="referral.id", index=True)
    attempt_id: int | None = Field(default=None, foreign_key="attempt.id")
    queued_at: datetime
    done_at: datetime | None = None
    # The channel's own id for the message, once it is delivered. A row that is done without one was given up.
    message_id: str | None = None


class DialogState(SQLModel, table=True):
    __tablename__ = "dialog_state"

    chat: str = Field(primary_key=True)
    person_id: int = Field(primary_key=True, foreign_key="person.id")
    step: str
    data: dict[str, Any] = Field(sa_type=JSON)
    updated_at: datetime
