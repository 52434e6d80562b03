"""Messages that were acknowledged to their channel, and wait to be handled."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlmodel import col, func, insert, select, update

from engine.services.deployment import Work
from engine.store.tables.messages import InboxRow, OutboxRow

# How long a reply waits for the message that it quotes to be recorded as sent.
LONGEST_HOLD = timedelta(seconds=3)
_LOOK_AHEAD = 500
_PENDING = col(InboxRow.done_at).is_(None)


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
    ids = [arrival.event_id for arrival in arrivals]
    known = set(work.session.exec(select(InboxRow.event_id).where(col(InboxRow.event_id).in_(ids))))
    are_new, rows = [], []
    for arrival in arrivals:
        are_new.append(arrival.event_id not in known)
        known.add(arrival.event_id)
        if are_new[-1]:
            rows.append({**arrival._asdict(), "received_at": work.now, "set_aside": False})
    if rows:
        work.session.connection().execute(insert(InboxRow), rows)
    return are_new


def any_waiting(work: Work) -> bool:
    return work.session.exec(select(InboxRow.id).where(_PENDING).limit(1)).first() is not None


def ready(work: Work, limit: int) -> list[Stored]:
    """The next messages, in order of arrival. A chat whose reply overtook our own record of a send waits for it."""
    query = select(InboxRow.id, InboxRow.chat, InboxRow.payload, InboxRow.received_at).where(_PENDING)
    held: set[str] = set()
    messages: list[Stored] = []
    for row in work.session.exec(query.order_by(col(InboxRow.id)).limit(_LOOK_AHEAD)).all():
        message = Stored(*row)
        if message.chat in held or _overtook_a_send(work, message):
            held.add(message.chat)
            continue
        messages.append(message)
        if len(messages) == limit:
            break
    return messages


def _overtook_a_send(work: Work, message: Stored) -> bool:
    quoted = message.payload.get("reply_to")
    if not quoted or work.now - message.received_at > LONGEST_HOLD:
        return False
    in_chat = select(OutboxRow.id).where(OutboxRow.chat == message.chat).limit(1)
    if work.session.exec(in_chat.where(OutboxRow.message_id == quoted)).first() is not None:
        return False
    on_its_way = in_chat.where(col(OutboxRow.done_at).is_(None), OutboxRow.queued_at <= message.received_at)
    return work.session.exec(on_its_way).first() is not None


def finish(work: Work, message_id: int, *, set_aside: bool = False) -> bool:
    """False if another replica got there first."""
    # A fault in what its handler wrote shows now, while it is clear whose it is.
    work.session.flush()
    done = update(InboxRow).where(col(InboxRow.id) == message_id, _PENDING)
    return work.session.connection().execute(done.values(done_at=work.now, set_aside=set_aside)).rowcount == 1


def after(work: Work, now: datetime) -> Work:
    """After `finish`: the same transaction, as the next message would find one of its own."""
    work.session.expunge_all()
    return Work(work.deployment, work.session, now, _changed_network=work._changed_network)


def backlog(work: Work) -> tuple[int, datetime | None]:
    """How many wait, and since when."""
    count, oldest = work.session.exec(select(func.count(), func.min(InboxRow.received_at)).where(_PENDING)).one()
    return count, oldest
