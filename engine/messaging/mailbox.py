"""The dialog's side of the chat tables: what it queues, and what it remembers."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import bindparam
from sqlmodel import col, delete, insert, select, update

from engine.messaging.outbox import State
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.messages import DialogState, OutboxRow

_QUEUE = Prepared(insert(OutboxRow))
_SUBJECT = Prepared(
    select(OutboxRow.referral_id, OutboxRow.attempt_id, OutboxRow.card)
    # "+ 0" keeps the planner from walking back through the whole chat.
    .where(OutboxRow.chat == bindparam("chat"), OutboxRow.message_id == bindparam("message"))
    .order_by((col(OutboxRow.id) + 0).desc())
    .limit(1)
)
_LATEST_SUBJECT = Prepared(
    select(OutboxRow.referral_id, OutboxRow.card)
    .where(OutboxRow.chat == bindparam("chat"), col(OutboxRow.referral_id).is_not(None))
    .order_by(col(OutboxRow.id).desc())
    .limit(1)
)
_CARDS = Prepared(
    select(OutboxRow.chat, OutboxRow.card).where(OutboxRow.referral_id == bindparam("case"), OutboxRow.card != "")
)
_HERS = (col(DialogState.chat) == bindparam("in_chat")) & (col(DialogState.person_id) == bindparam("person"))
_STATE = Prepared(select(DialogState.data, DialogState.updated_at).where(_HERS))
_ADD_STATE = Prepared(insert(DialogState))
_CHANGE_STATE = Prepared(update(DialogState).where(_HERS).returning(col(DialogState.chat)))
_DROP_STATE = Prepared(delete(DialogState).where(_HERS))


class Remembered(NamedTuple):
    data: dict[str, Any]
    updated_at: datetime


def queue(
    work: Work,
    chat: str,
    payload: dict[str, Any],
    *,
    card: str,
    urgency: int,
    referral_id: int | None,
    attempt_id: int | None,
    kind: str = "notice",
    skipped: bool = False,
    not_before: datetime | None = None,
    not_after: datetime | None = None,
) -> None:
    """A `skipped` one is only put on record."""
    work.run(
        _QUEUE,
        chat=chat,
        payload=payload,
        card=card,
        urgency=urgency,
        referral_id=referral_id,
        attempt_id=attempt_id,
        kind=kind,
        queued_at=work.now,
        state=State.SKIPPED if skipped else State.OWED,
        done_at=work.now if skipped else None,
        tries=0,
        error="",
        template="",
        not_before=not_before,
        not_after=not_after,
    )


def subject_of(work: Work, chat: str, message_id: str) -> tuple[int | None, int | None, str]:
    """The case, the attempt and the card key of a message that we sent, as it last stood."""
    [(case_id, attempt_id, card)] = work.run(_SUBJECT, chat=chat, message=message_id) or [(None, None, "")]
    return case_id, attempt_id, card


def latest_subject(work: Work, chat: str) -> tuple[int | None, str]:
    """The case and the card key of the chat's latest message about a case."""
    [(case_id, card)] = work.run(_LATEST_SUBJECT, chat=chat) or [(None, "")]
    return case_id, card


def case_of_card(work: Work, chat: str, card: str) -> int | None:
    """The case that the chat's latest message with this card key was about."""
    query = select(OutboxRow.referral_id).where(OutboxRow.chat == chat, OutboxRow.card == card)
    return work.session.exec(query.order_by(col(OutboxRow.id).desc()).limit(1)).first()


def cards_shown(work: Work, referral_id: int) -> set[tuple[str, str]]:
    """Each (chat, card key) that was ever drawn for a case."""
    return {(chat, card) for chat, card in work.run(_CARDS, case=referral_id)}


def dialog_state(work: Work, chat: str, person_id: int) -> Remembered | None:
    rows = work.run(_STATE, in_chat=chat, person=person_id)
    return Remembered(*rows[0]) if rows else None


def others_dialog_states(work: Work, chat: str, person_id: int) -> list[dict[str, Any]]:
    others = select(DialogState).where(DialogState.chat == chat, DialogState.person_id != person_id)
    return [state.data for state in work.session.exec(others.execution_options(populate_existing=True))]


def save_dialog_state(work: Work, chat: str, person_id: int, step: str, data: dict[str, Any]) -> None:
    """An empty step leaves the dialog."""
    state = {"step": step, "data": data, "updated_at": work.now}
    if not step:
        work.run(_DROP_STATE, in_chat=chat, person=person_id)
    elif not work.run(_CHANGE_STATE, in_chat=chat, person=person_id, **state):
        work.run(_ADD_STATE, chat=chat, person_id=person_id, **state)
