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
        partial_index("outbox_queues", "chat", "urgency", "id", where="done_at IS NULL"),
        partial_index("outbox_held", "not_before", where="done_at IS NULL AND not_before IS NOT NULL"),
        partial_index("outbox_troubled", "id", where="state IN ('failed', 'dropped')"),
        Index("outbox_by_chat", "chat", "id"),
        Index("outbox_by_card", "chat", "card", "id"),
        Index("outbox_by_message", "message_id", "chat"),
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
    # The channel's own id for the message, once it is sent.
    message_id: str | None = None
    kind: str = Field(default="notice", sa_column_kwargs={"server_default": "notice"})
    # One of `engine.messaging.outbox.State`.
    state: str = Field(default="owed", sa_column_kwargs={"server_default": "owed"})
    tries: int = Field(default=0, sa_column_kwargs={"server_default": "0"})
    error: str = Field(default="", sa_column_kwargs={"server_default": ""})
    # The template that went in its place, because the chat's window was closed.
    template: str = Field(default="", sa_column_kwargs={"server_default": ""})
    not_before: datetime | None = None
    not_after: datetime | None = None


class EarlyReceipt(SQLModel, table=True):
    """What a channel reported about a message whose id is not on record: not yet, or never, if a crash lost it."""

    __tablename__ = "early_receipt"

    message_id: str = Field(primary_key=True)
    state: str = Field(primary_key=True)
    error: str
    # For a failure, what is to be done about it.
    trouble: str
    # The outbox row, if the channel echoed it.
    outbox_id: int | None = None
    received_at: datetime = Field(index=True)


class Contact(SQLModel, table=True):
    """Who is behind an address on a channel that goes by phone numbers. The address itself is random."""

    address: str = Field(primary_key=True)
    # The phone number and the channel's own id for the person, encrypted. Each is found by its keyed hash.
    sealed: str
    phone_key: str | None = Field(default=None, index=True)
    user_key: str | None = Field(default=None, index=True)
    # When the person last wrote, which opens a channel's window.
    heard_at: datetime | None = None


class ChannelAccount(SQLModel, table=True):
    """The deployment's own name on a channel, as the channel told it. Invitations link to it."""

    __tablename__ = "channel_account"

    channel: str = Field(primary_key=True)
    name: str


class MessageCount(SQLModel, table=True):
    """A month's messages on one channel. It outlasts the messages themselves."""

    __tablename__ = "message_count"

    # Such as "2026-01", in the deployment's time zone.
    month: str = Field(primary_key=True)
    channel: str = Field(primary_key=True)
    sent: int = 0
    # Those of `sent` that went as templates.
    templates: int = 0
    failed: int = 0
    dropped: int = 0


class DialogState(SQLModel, table=True):
    __tablename__ = "dialog_state"

    chat: str = Field(primary_key=True)
    person_id: int = Field(primary_key=True, foreign_key="person.id")
    step: str
    data: dict[str, Any] = Field(sa_type=JSON)
    updated_at: datetime
