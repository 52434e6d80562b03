"""The outbox as the dispatcher reads it: a queue for each chat and urgency, of which only the head is loaded."""

from typing import NamedTuple

from sqlalchemy import bindparam
from sqlmodel import col, delete, func, select

from engine.messaging import resending
from engine.messaging.outbox import IS_OWED, OWED_COLUMNS, Owed
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.messages import OutboxRow

# There is one writer at a time, so no row can later appear below an id that was seen.
_IN_SPAN = IS_OWED & (col(OutboxRow.id) > bindparam("after")) & (col(OutboxRow.id) <= bindparam("up_to"))
# "|| ''" keeps the planner from reading every queue for the sake of their order.
_CHAT = col(OutboxRow.chat).concat("").label("address")
_GROWN = Prepared(
    select(_CHAT, OutboxRow.urgency, func.min(OutboxRow.id))
    .where(_IN_SPAN, col(OutboxRow.chat).startswith(bindparam("channel")))
    .group_by(_CHAT, col(OutboxRow.urgency))
)
_OF_CHAT = (
    select(*OWED_COLUMNS)
    .where(_IN_SPAN, OutboxRow.chat == bindparam("chat"))
    .order_by(col(OutboxRow.id))
    .limit(bindparam("limit"))
)
_HEAD_OF_CHAT = Prepared(_OF_CHAT)
_HEAD = Prepared(_OF_CHAT.where(OutboxRow.urgency == bindparam("urgency")))
_DUE = Prepared(
    select(OutboxRow.id)
    .where(col(OutboxRow.done_at).is_(None), col(OutboxRow.not_before) <= bindparam("now"))
    .order_by(col(OutboxRow.not_before), col(OutboxRow.id))
    .limit(200)
)


class Grown(NamedTuple):
    chat: str
    urgency: int
    first_new_id: int


def grown(work: Work, channel: str, *, after: int, up_to: int) -> list[Grown]:
    """The queues that have owed rows among these ids."""
    return [Grown(*row) for row in work.run(_GROWN, channel=channel, after=after, up_to=up_to)]


def head(work: Work, chat: str, urgency: int | None, *, after: int, up_to: int, limit: int) -> list[Owed]:
    """With no urgency, of all the chat's queues as one."""
    span = {"chat": chat, "after": after, "up_to": up_to, "limit": limit}
    rows = work.run(_HEAD_OF_CHAT, **span) if urgency is None else work.run(_HEAD, urgency=urgency, **span)
    return [Owed(*row) for row in rows]


def any_due(work: Work) -> bool:
    return bool(work.run(_DUE, now=work.now))


def release_due(work: Work) -> bool:
    """Queues messages whose hour has come, under new ids, since readers follow the outbox by id."""
    due = [row_id for (row_id,) in work.run(_DUE, now=work.now)]
    for row_id in due:
        resending.queue_again(work, row_id)
    work.session.exec(delete(OutboxRow).where(col(OutboxRow.id).in_(due)))
    return bool(due)
