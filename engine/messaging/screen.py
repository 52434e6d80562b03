"""What a chat shows, read back from the outbox."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import bindparam
from sqlmodel import col, select

from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.messages import OutboxRow


class Version(NamedTuple):
    """A message as it was queued, or one edit of it."""

    id: int
    # None until it is sent, and for good if it never is.
    message_id: str | None
    payload: dict[str, Any]
    card: str
    template: str
    referral_id: int | None
    attempt_id: int | None
    queued_at: datetime
    done_at: datetime | None


_IN_CHAT = select(*(getattr(OutboxRow, name) for name in Version._fields)).where(OutboxRow.chat == bindparam("chat"))
_LATEST = Prepared(_IN_CHAT.order_by(col(OutboxRow.id).desc()).limit(bindparam("limit")))
_LATEST_OF_CARD = Prepared(
    _IN_CHAT.where(OutboxRow.card == bindparam("card")).order_by(col(OutboxRow.id).desc()).limit(1)
)
# "+ 0" keeps the planner from walking through the whole chat.
_OF_MESSAGE = Prepared(_IN_CHAT.where(OutboxRow.message_id == bindparam("message")).order_by(col(OutboxRow.id) + 0))
_OF_CASE = Prepared(_IN_CHAT.where(OutboxRow.referral_id == bindparam("case")).order_by(col(OutboxRow.id) + 0))


def latest_versions(work: Work, chat: str, limit: int) -> list[Version]:
    """Oldest first, like the others."""
    return [Version(*row) for row in work.run(_LATEST, chat=chat, limit=limit)][::-1]


def versions_of_message(work: Work, chat: str, message_id: str) -> list[Version]:
    return [Version(*row) for row in work.run(_OF_MESSAGE, chat=chat, message=message_id)]


def versions_about_case(work: Work, chat: str, case_id: int) -> list[Version]:
    return [Version(*row) for row in work.run(_OF_CASE, chat=chat, case=case_id)]


def last_queued_at(work: Work, chat: str, card: str) -> datetime | None:
    """When a message with this card key was last queued for the chat."""
    return next((Version(*row).queued_at for row in work.run(_LATEST_OF_CARD, chat=chat, card=card)), None)
