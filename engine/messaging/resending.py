"""Sending a message again: to another chat, in another form, or after it was left out."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import bindparam
from sqlmodel import col, func, select, update

from engine.messaging.outbox import Owed, State
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.messages import Contact, OutboxRow
from engine.store.tables.referrals import Attempt

_AFTER = Prepared(
    select(OutboxRow.id, OutboxRow.state)
    .where(OutboxRow.chat == bindparam("chat"), col(OutboxRow.id) > bindparam("after"))
    .order_by(col(OutboxRow.id))
)


def queue_again(work: Work, row_id: int, **changes: Any) -> None:
    """A copy of the message, owed from now. Its tries go on from the original's."""
    kept = {"chat", "payload", "card", "urgency", "kind", "referral_id", "attempt_id", "not_after", "tries"}
    row = work.session.get_one(OutboxRow, row_id, populate_existing=True)
    work.session.add(OutboxRow(**row.model_dump(include=kept) | changes, queued_at=work.now))
    work.session.flush()


def send_last_skipped(work: Work, chat: str, *, after: int, urgency: int) -> None:
    """If this transaction queued nothing for the chat but messages that were left out, the last one goes after all."""
    rows = work.run(_AFTER, chat=chat, after=after)
    if rows and all(state == State.SKIPPED for _, state in rows):
        last = update(OutboxRow).where(col(OutboxRow.id) == rows[-1][0])
        work.session.exec(last.values(state=State.OWED, done_at=None, urgency=urgency))


def sent_as_template(
    work: Work, chat: str, *, row_id: int | None = None, message_id: str = ""
) -> tuple[int, str] | None:
    """A message's row and template, if it went as one. With neither id, it is the chat's last message."""
    query = select(OutboxRow.id, OutboxRow.template).where(
        OutboxRow.chat == chat, col(OutboxRow.message_id).is_not(None)
    )
    query = query.where(row_id is None or OutboxRow.id == row_id, not message_id or OutboxRow.message_id == message_id)
    found = work.session.exec(query.order_by(col(OutboxRow.id).desc()).limit(1)).first()
    return (found[0], found[1]) if found and found[1] else None


def move(work: Work, old: str, new: str) -> None:
    """A chat's new address gets what it was still owed, and the cards of the open requests, which stayed behind."""
    in_old, is_owed = col(OutboxRow.chat) == old, col(OutboxRow.done_at).is_(None)
    still_open = select(Attempt.id).where(col(Attempt.outcome).is_(None))
    cards = select(func.max(OutboxRow.id)).where(
        in_old, OutboxRow.card != "", col(OutboxRow.attempt_id).in_(still_open)
    )
    cards = cards.group_by(col(OutboxRow.attempt_id), col(OutboxRow.card))
    there = select(OutboxRow.attempt_id).where(OutboxRow.chat == new, col(OutboxRow.attempt_id).is_not(None))
    # A move is announced more than once.
    left_behind = work.session.exec(cards.where(col(OutboxRow.attempt_id).not_in(there.correlate(None))))
    for row_id in sorted({*left_behind, *work.session.exec(select(OutboxRow.id).where(in_old, is_owed))}):
        queue_again(work, row_id, chat=new)
    work.session.exec(update(OutboxRow).where(in_old, is_owed).values(done_at=work.now, state=State.SKIPPED))


def copy_requests(work: Work, attempt_ids: Iterable[int], chat: str) -> None:
    """Gives a chat these requests, as they were last put to another."""
    for attempt in work.session.exec(select(Attempt).where(col(Attempt.id).in_(list(attempt_ids)))).all():
        asked = select(func.max(OutboxRow.id)).filter_by(referral_id=attempt.referral_id, attempt_id=attempt.id)
        if row_id := work.session.exec(asked.where(OutboxRow.kind == "request", OutboxRow.card != "")).one():
            queue_again(work, row_id, chat=chat, tries=0)


def has_arrived_since(work: Work, row: Owed) -> bool:
    """Whether the chat has shown any sign of life since the message was queued."""
    contact = work.session.get(Contact, row.chat)
    if contact and contact.heard_at and contact.heard_at > row.queued_at:
        return True
    return any(state in (State.DELIVERED, State.READ) for _, state in work.run(_AFTER, chat=row.chat, after=row.id))
