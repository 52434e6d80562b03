"""Taking a case's private words out of the chat messages that this deployment keeps."""

import re
from typing import Any

from sqlmodel import col, select

from engine.network.scope import Scope
from engine.referrals.privacy import MASK
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.store.tables.messages import InboxRow, OutboxRow
from engine.store.tables.people import Chat, Grant
from engine.store.tables.referrals import Referral


def blank_messages_about(work: Work, case: Referral, private: set[str]) -> None:
    for row in work.session.exec(select(OutboxRow).where(OutboxRow.referral_id == case.id)).all():
        if row.done_at is None and "text" in row.payload:
            # Somebody is still owed it.
            row.payload = _struck(row.payload, private)
        else:
            kept = {"card": row.card} if "sealed" in row.payload else row.payload
            row.payload = {**kept, "text": f"{case.code} {MASK}", "buttons": [], "values": {}, "held": ""}


def strike_from_chats(work: Work, case: Referral, private: set[str]) -> None:
    """From what is filed under no case: lists and summaries, and what the people concerned typed."""
    offices = [str(Scope.of_town(ibge)) for ibge in (case.origin, case.office)]
    at_origin = select(Grant.person_id).where(Grant.role == Role.REQUESTER, col(Grant.scope).in_(offices))
    told = work.session.exec(select(OutboxRow.chat, OutboxRow.message_id).where(OutboxRow.referral_id == case.id))
    quotable = {(chat, message_id) for chat, message_id in told}
    chats = {chat for chat, _ in quotable}
    chats.update(work.session.exec(select(Chat.address).where(col(Chat.person_id).in_(at_origin))))

    unfiled = select(OutboxRow).where(col(OutboxRow.chat).in_(chats), col(OutboxRow.referral_id).is_(None))
    for sent in work.session.exec(unfiled).all():
        sent.payload = _struck(sent.payload, private)
    handled = select(InboxRow).where(col(InboxRow.chat).in_(chats), col(InboxRow.done_at).is_not(None))
    for typed in work.session.exec(handled).all():
        is_reply = (typed.chat, typed.payload.get("reply_to", "")) in quotable
        typed.payload = {**typed.payload, "text": MASK} if is_reply else _struck(typed.payload, private)


def _struck(payload: dict[str, Any], private: set[str]) -> dict[str, Any]:
    struck = dict(payload)
    for words in {"text", "held"} & payload.keys():
        struck[words] = _strike(payload[words], private)
    if "buttons" in payload:
        struck["buttons"] = [
            [{**button, "label": _strike(button["label"], private)} for button in row] for row in payload["buttons"]
        ]
    return struck


def _strike(message: str, private: set[str]) -> str:
    for words in sorted(private, key=len, reverse=True):
        spaced = r"\s+".join(map(re.escape, words.removesuffix("…").split()))
        message = re.sub(rf"(?<!\w){spaced}(?!\w)", MASK, message, flags=re.IGNORECASE) if spaced else message
    return message
