"""Messages that are owed to a chat, and what became of each. A `channel` is the start of its addresses."""

import json
from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, bindparam
from sqlmodel import col, func, select, update

from engine.runtime.deployment import Work
from engine.runtime.keys import digest
from engine.store.prepared import Prepared
from engine.store.tables.messages import EarlyReceipt, OutboxRow
from engine.store.tables.referrals import Attempt

IS_OWED = col(OutboxRow.done_at).is_(None) & col(OutboxRow.not_before).is_(None)
_COPIES_LOOKED_FOR_AMONG = 500
_SEALED = "outbox"


class State(StrEnum):
    OWED = "owed"
    # The channel took it. Only some channels then say that it reached the phone, or was read.
    SENT = "sent"
    DELIVERED = "delivered"
    READ = "read"
    FAILED = "failed"
    # There was no need for it: a card redrawn on a channel that cannot edit, or a message that was withdrawn.
    SKIPPED = "skipped"
    # The month's ceiling kept it back.
    DROPPED = "dropped"


class Owed(NamedTuple):
    id: int
    chat: str
    payload: dict[str, Any]
    card: str
    urgency: int
    referral_id: int | None
    attempt_id: int | None
    queued_at: datetime
    not_after: datetime | None
    kind: str
    tries: int


class CardShown(NamedTuple):
    row_id: int
    message_id: str


OWED_COLUMNS = [getattr(OutboxRow, name) for name in Owed._fields]

_OWED = Prepared(
    select(*OWED_COLUMNS)
    .where(IS_OWED, col(OutboxRow.id) > bindparam("after"), col(OutboxRow.chat).startswith(bindparam("channel")))
    .order_by(col(OutboxRow.id))
    .limit(bindparam("limit"))
)
_IN_CHAT = select(OutboxRow.id, OutboxRow.message_id).where(OutboxRow.chat == bindparam("chat")).limit(1)
_SENT_CARD = (col(OutboxRow.card) == bindparam("card")) & col(OutboxRow.message_id).is_not(None)
_SHOWN_AS = Prepared(_IN_CHAT.where(_SENT_CARD).order_by(col(OutboxRow.id).desc()))
_ON_RECORD = Prepared(_IN_CHAT.where(OutboxRow.message_id == bindparam("message")))
_NEWEST = Prepared(select(func.max(OutboxRow.id)))
_NEW_ON_CHANNEL = (col(OutboxRow.id) > bindparam("after")) & col(OutboxRow.chat).startswith(bindparam("channel"))
_FIRST_OWED = Prepared(select(OutboxRow.id).where(IS_OWED, _NEW_ON_CHANNEL).order_by(col(OutboxRow.id)).limit(1))
_DELIVERED = Prepared(
    select(OutboxRow.chat, OutboxRow.id)
    .where(_NEW_ON_CHANNEL, col(OutboxRow.done_at).is_not(None))
    .order_by(col(OutboxRow.id))
)
_FINISH = Prepared(update(OutboxRow).where(col(OutboxRow.id) == bindparam("row")))
_LAST_OWED = Prepared(
    select(*OWED_COLUMNS)
    .where(IS_OWED, OutboxRow.chat == bindparam("chat"), OutboxRow.referral_id == bindparam("case"))
    .where(OutboxRow.queued_at == bindparam("now"))
    .order_by(col(OutboxRow.id).desc())
    .limit(1)
)


def sealed(work: Work, payload: dict[str, Any]) -> dict[str, Any]:
    return {"sealed": work.keys.encrypt(_SEALED, json.dumps(payload))}


def unsealed(work: Work, payload: dict[str, Any]) -> dict[str, Any]:
    return json.loads(work.keys.decrypt(_SEALED, payload["sealed"])) if "sealed" in payload else payload


def just_queued(work: Work, chat: str, referral_id: int) -> Owed | None:
    """The last message about a case that this very step queued for the chat."""
    return next((Owed(*row) for row in work.run(_LAST_OWED, chat=chat, case=referral_id, now=work.now)), None)


def rewrite(work: Work, row_id: int, payload: dict[str, Any]) -> None:
    work.run(_FINISH, row=row_id, payload=payload)


def withdraw(work: Work, referral_id: int, card: str) -> None:
    """Takes back the messages about a case, with this card key, that still wait for their hour."""
    held = col(OutboxRow.done_at).is_(None) & col(OutboxRow.not_before).is_not(None)
    withdrawn = update(OutboxRow).where(held).filter_by(referral_id=referral_id, card=card)
    work.session.exec(withdrawn.values(done_at=work.now, state=State.SKIPPED))


def progress(work: Work, attempt_id: int) -> State | None:
    """How far a request got, in the chat where it got furthest. None if it was put to no chat."""
    query = select(OutboxRow.state).join(Attempt, col(Attempt.referral_id) == OutboxRow.referral_id)
    query = query.where(Attempt.id == attempt_id, OutboxRow.attempt_id == attempt_id, OutboxRow.kind == "request")
    states = set(work.session.exec(query))
    furthest_first = (State.READ, State.DELIVERED, State.SENT, State.OWED, State.FAILED)
    return next((state for state in furthest_first if state in states), None)


def owed(work: Work, channel: str, *, after: int = 0, limit: int = 1000) -> list[Owed]:
    """Oldest first. There is one writer at a time, so no row can later appear below an id that was seen."""
    return [Owed(*row) for row in work.run(_OWED, channel=channel, after=after, limit=limit)]


def card_shown(work: Work, chat: str, card: str) -> CardShown | None:
    """The last version of a card that was sent to a chat."""
    return next((CardShown(*row) for row in work.run(_SHOWN_AS, chat=chat, card=card)), None)


def shown_as(work: Work, chat: str, card: str) -> str | None:
    """The id of the message that a card last was in a chat."""
    shown = card_shown(work, chat, card)
    return shown.message_id if shown else None


def chat_of(work: Work, group: str, message_id: str) -> str | None:
    """Which chat of a group has the message: the group's own, or one of its topics."""
    query = select(OutboxRow.chat).where(OutboxRow.message_id == message_id, in_group(OutboxRow.chat, group))
    return work.session.exec(query.limit(1)).first()


def in_group(address: str, group: str) -> ColumnElement[bool]:
    """A topic's address is its group's, a slash and its own id."""
    return (col(address) == group) | col(address).startswith(f"{group}/")


def is_on_record(work: Work, chat: str, message_id: str) -> bool:
    return bool(work.run(_ON_RECORD, chat=chat, message=message_id))


def finish(work: Work, rows: Sequence[tuple[int, str | None]]) -> None:
    """Takes each row's id with its message's, which is None if it was given up."""
    for row_id, message_id in rows:
        state = State.SENT if message_id else State.FAILED
        work.run(_FINISH, row=row_id, done_at=work.now, message_id=message_id, state=state)


def note_parts(work: Work, row_id: int, message_ids: Sequence[str]) -> None:
    """A long text went out as several messages, and a reply to any of them is about the same thing."""
    row = work.session.get_one(OutboxRow, row_id)
    about = row.model_dump(include={"chat", "urgency", "referral_id", "attempt_id", "queued_at"})
    sent: dict[str, Any] = {"payload": {}, "done_at": work.now, "state": State.SENT}
    work.session.add_all(OutboxRow(**about, **sent, message_id=part) for part in message_ids)


def original_of(work: Work, chat: str, message_id: str, text_digest: str) -> str:
    """The id on record for a message. After a crash or a timeout, a chat may hold a copy whose id we never learnt.

    A reply to that copy must not be taken for an answer to some other request.
    """
    if is_on_record(work, chat, message_id):
        return message_id
    if not text_digest:
        # The channel quotes no text, but its reports on the copy named the row.
        named = select(EarlyReceipt.outbox_id).where(EarlyReceipt.message_id == message_id)
        row = work.session.exec(select(OutboxRow).where(col(OutboxRow.id).in_(named), OutboxRow.chat == chat)).first()
        if row and row.message_id is None:
            finish(work, [(row.id, message_id)])
        return (row and row.message_id) or message_id
    about_cases = select(OutboxRow.id, OutboxRow.payload, OutboxRow.message_id).where(
        OutboxRow.chat == chat, col(OutboxRow.referral_id).is_not(None)
    )
    latest = about_cases.order_by(col(OutboxRow.id).desc()).limit(_COPIES_LOOKED_FOR_AMONG)
    for row_id, payload, recorded in work.session.exec(latest).all():
        if digest(payload.get("text", "").strip()) == text_digest:
            if recorded is None:
                # The reply proves that it arrived.
                finish(work, [(row_id, message_id)])
            return recorded or message_id
    return message_id


def newest_id(work: Work) -> int:
    return work.value(_NEWEST) or 0


def first_owed(work: Work, channel: str, *, after: int) -> int | None:
    row_id: int | None = work.value(_FIRST_OWED, channel=channel, after=after)
    return row_id


def last_delivered(work: Work, channel: str, *, after: int) -> dict[str, int]:
    """For each chat with a finished row above an id, the last such row."""
    return {row[0]: row[1] for row in work.run(_DELIVERED, channel=channel, after=after)}


def has_delivered(work: Work, chat: str, *, after: int) -> bool:
    query = select(OutboxRow.id).where(
        OutboxRow.chat == chat, col(OutboxRow.id) > after, col(OutboxRow.done_at).is_not(None)
    )
    return work.session.exec(query.limit(1)).first() is not None


def backlog(work: Work) -> tuple[int, datetime | None]:
    """How many wait, and since when."""
    count, oldest = work.session.exec(select(func.count(), func.min(OutboxRow.queued_at)).where(IS_OWED)).one()
    return count, oldest
