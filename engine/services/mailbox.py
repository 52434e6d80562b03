"""The dialog's side of the chat tables: what it queues, and what it remembers."""

from typing import Any

from sqlmodel import col, select

from engine.services.deployment import Work
from engine.store.tables.messages import DialogState, OutboxRow


def queue(
    work: Work,
    chat: str,
    payload: dict[str, Any],
    *,
    card: str,
    urgency: int,
    referral_id: int | None,
    attempt_id: int | None,
) -> None:
    work.session.add(
        OutboxRow(
            chat=chat,
            payload=payload,
            card=card,
            urgency=urgency,
            referral_id=referral_id,
            attempt_id=attempt_id,
            queued_at=work.now,
        )
    )


def subject_of(work: Work, chat: str, message_id: str) -> tuple[int | None, int | None, str]:
    """The case, the attempt and the card key of a message that we sent, as it last stood."""
    query = select(OutboxRow.referral_id, OutboxRow.attempt_id, OutboxRow.card).where(
        OutboxRow.chat == chat, OutboxRow.message_id == message_id
    )
    return work.session.exec(query.order_by(col(OutboxRow.id).desc()).limit(1)).first() or (None, None, "")


def case_of_card(work: Work, chat: str, card: str) -> int | None:
    """The case that the chat's latest message with this card key was about."""
    query = select(OutboxRow.referral_id).where(OutboxRow.chat == chat, OutboxRow.card == card)
    return work.session.exec(query.order_by(col(OutboxRow.id).desc()).limit(1)).first()


def cards_shown(work: Work, referral_id: int) -> set[tuple[str, str]]:
    """Each (chat, card key) that was ever drawn for a case."""
    query = select(OutboxRow.chat, OutboxRow.card).where(OutboxRow.referral_id == referral_id, OutboxRow.card != "")
    return {(chat, card) for chat, card in work.session.exec(query.distinct())}


def dialog_state(work: Work, chat: str, person_id: int) -> DialogState | None:
    return work.session.get(DialogState, (chat, person_id))


def save_dialog_state(work: Work, chat: str, person_id: int, step: str, data: dict[str, Any]) -> None:
    """An empty step leaves the dialog."""
    state = dialog_state(work, chat, person_id)
    if step:
        state = state or DialogState(chat=chat, person_id=person_id)
        state.step, state.data, state.updated_at = step, data, work.now
        work.session.add(state)
    elif state:
        work.session.delete(state)
