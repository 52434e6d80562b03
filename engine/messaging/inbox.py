"""Messages that were acknowledged to their channel, and wait to be handled."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import bindparam
from sqlmodel import col, func, insert, select, update

from engine.messaging.outbox import IS_OWED, is_on_record
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.messages import InboxRow, OutboxRow

# How long a reply waits for the message that it quotes to be recorded as sent.
LONGEST_HOLD = timedelta(seconds=3)
# And how long a text that quotes nothing waits, since it may name a choice of the message that was just sent.
_SHORT_HOLD = timedelta(seconds=1)
_LONGEST_CHOICE = 80
_LOOK_AHEAD = 100
_PENDING = col(InboxRow.done_at).is_(None)

_KNOWN = Prepared(select(InboxRow.id).where(InboxRow.event_id == bindparam("event")))
_ADD = Prepared(insert(InboxRow))
_ANY_WAITING = Prepared(select(InboxRow.id).where(_PENDING).limit(1))
_WAITING = Prepared(
    select(InboxRow.id, InboxRow.chat, col(InboxRow.payload), InboxRow.received_at)
    .where(_PENDING)
    .order_by(col(InboxRow.id))
    .limit(_LOOK_AHEAD)
)
_FINISH = Prepared(update(InboxRow).where(col(InboxRow.id) == bindparam("row"), _PENDING).returning(col(InboxRow.id)))
_ON_ITS_WAY = Prepared(
    select(OutboxRow.id)
    .where(IS_OWED, OutboxRow.chat == bindparam("chat"), OutboxRow.queued_at <= bindparam("since"))
    # The order of the index on owed rows, which keeps the planner off the chat's whole history.
    .order_by(col(OutboxRow.urgency), col(OutboxRow.id))
    .limit(1)
)


class Arrival(NamedTuple):
    event_id: str
    chat: str
    payload: dict[str, Any]


class Stored(NamedTuple):
    id: int
    chat: str
    payload: dict[str, Any]
    received_at: datetime


def store(work: Work, arrivals: Sequence[Arrival]) -> list[bool]:
    """Whether each one is new. A redelivery is known by its id alone, since ids need not rise."""
    are_new = []
    for arrival in arrivals:
        are_new.append(not work.run(_KNOWN, event=arrival.event_id))
        if are_new[-1]:
            work.run(_ADD, **arrival._asdict(), received_at=work.now, set_aside=False)
    return are_new


def any_waiting(work: Work) -> bool:
    return bool(work.run(_ANY_WAITING))


def ready(work: Work) -> Iterator[Stored]:
    """The waiting messages, in order of arrival. A chat whose reply overtook our own record of a send waits for it."""
    held: set[str] = set()
    for row in work.run(_WAITING):
        message = Stored(*row)
        if message.chat in held or _overtook_a_send(work, message):
            held.add(message.chat)
        else:
            yield message


def _overtook_a_send(work: Work, message: Stored) -> bool:
    waited, quoted = work.now - message.received_at, message.payload.get("reply_to")
    if quoted:
        if waited > LONGEST_HOLD or is_on_record(work, message.chat, quoted):
            return False
    elif waited > _SHORT_HOLD or not _may_name_a_choice(message.payload):
        return False
    return bool(work.run(_ON_ITS_WAY, chat=message.chat, since=message.received_at))


def _may_name_a_choice(payload: dict[str, Any]) -> bool:
    text = str(payload.get("text", ""))
    return payload.get("kind") == "text" and len(text) <= _LONGEST_CHOICE and not text.startswith("/")


def finish(work: Work, message_id: int, *, set_aside: bool = False) -> bool:
    """False if another replica got there first. It flushes, so a fault in what its handler wrote shows now."""
    return bool(work.run(_FINISH, row=message_id, done_at=work.now, set_aside=set_aside))


def after(work: Work, now: datetime) -> Work:
    """After `finish`: the same transaction, as the next message would find one of its own."""
    work.begin_again(now)
    return work


def backlog(work: Work) -> tuple[int, datetime | None]:
    """How many wait, and since when."""
    count, oldest = work.session.exec(select(func.count(), func.min(InboxRow.received_at)).where(_PENDING)).one()
    return count, oldest
