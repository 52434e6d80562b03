"""A chat read back from the inbox and the outbox, for a channel that keeps no history of its own."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement
from sqlmodel import col, func, select

from engine.runtime.deployment import Work
from engine.store.tables.messages import InboxRow, OutboxRow


class Said(NamedTuple):
    """One of the bot's messages as it now stands, at the place where it first appeared."""

    first_row: int
    last_row: int
    at: datetime
    message_id: str
    payload: dict[str, Any]


class Heard(NamedTuple):
    row: int
    event_id: str
    at: datetime
    payload: dict[str, Any]


def newest_said(work: Work, chat: str) -> int:
    """The last delivered row, or 0."""
    query = select(OutboxRow.id).where(OutboxRow.chat == chat, col(OutboxRow.done_at).is_not(None))
    return work.session.exec(query.order_by(col(OutboxRow.id).desc()).limit(1)).first() or 0


def newest_heard(work: Work, chat: str) -> int:
    return work.session.exec(select(func.max(InboxRow.id)).where(InboxRow.chat == chat)).one() or 0


def said_before(work: Work, chat: str, row: int, limit: int) -> list[Said]:
    """The last messages that first appeared below a row, oldest first."""
    return _said(work, chat, limit, having=func.min(OutboxRow.id) < row)


def said_after(work: Work, chat: str, row: int, limit: int) -> list[Said]:
    """The last messages that appeared or were edited above a row, oldest first."""
    changed = select(OutboxRow.message_id).where(OutboxRow.chat == chat, col(OutboxRow.id) > row).correlate(None)
    return _said(work, chat, limit, where=col(OutboxRow.message_id).in_(changed))


def said_as(work: Work, chat: str, message_id: str) -> Said | None:
    return next(iter(_said(work, chat, 1, where=col(OutboxRow.message_id) == message_id)), None)


def _said(
    work: Work,
    chat: str,
    limit: int,
    *,
    where: ColumnElement[bool] | bool = True,
    having: ColumnElement[bool] | bool = True,
) -> list[Said]:
    first, last = func.min(OutboxRow.id).label("first_row"), func.max(OutboxRow.id).label("last_row")
    spans = (
        select(first, last, func.min(OutboxRow.queued_at).label("at"))
        .where(OutboxRow.chat == chat, col(OutboxRow.message_id).is_not(None), where)
        .group_by(col(OutboxRow.message_id))
        .having(having)
        .order_by(first.desc())
        .limit(limit)
        .subquery()
    )
    query = spans.select().add_columns(col(OutboxRow.message_id), col(OutboxRow.payload))
    query = query.join(OutboxRow, col(OutboxRow.id) == spans.c.last_row).order_by(spans.c.first_row)
    return [Said(*row) for row in work.session.connection().execute(query)]


def heard(
    work: Work, chat: str, limit: int, *, after: int = 0, since: datetime | None = None, until: datetime | None = None
) -> list[Heard]:
    """The last of what the person sent, masked as it was stored, oldest first."""
    query = select(InboxRow.id, InboxRow.event_id, InboxRow.received_at, col(InboxRow.payload)).where(
        InboxRow.chat == chat,
        col(InboxRow.id) > after,
        since is None or col(InboxRow.received_at) >= since,
        until is None or col(InboxRow.received_at) < until,
    )
    return [Heard(*row) for row in work.session.exec(query.order_by(col(InboxRow.id).desc()).limit(limit))][::-1]
