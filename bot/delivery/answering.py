"""The part of handling a message that makes up for a channel's limits, so that the dialog need not know them."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from bot.capabilities import capabilities_of
from bot.messages import Incoming, Urgency
from bot.templates import BY_NAME, SHOW_WHOLE
from engine.messaging import outbox, resending
from engine.network.text import fold
from engine.runtime.commit import conclude
from engine.runtime.deployment import Work
from engine.services.people import chats
from engine.services.people.staff import staff_at

Respond = Callable[[Work, Incoming, datetime], object]

_ASKS_FOR_WHOLE = ("1", "ver", "ver mensagem")


def answer(work: Work, respond: Respond, incoming: Incoming, received_at: datetime) -> None:
    channel = capabilities_of(incoming.chat)
    if incoming.quoted_digest or (incoming.reply_to and channel.receipts):
        original = outbox.original_of(work, incoming.chat, incoming.reply_to, incoming.quoted_digest)
        incoming = replace(incoming, reply_to=original)
    if channel.window and _send_whole(work, incoming):
        conclude(work)
        return
    before = None if channel.edits else outbox.newest_id(work)
    respond(work, incoming, received_at)
    conclude(work)
    if before is not None:
        # Elsewhere a redrawn card is answer enough. Here it would be left out, and the person would hear nothing.
        resending.send_last_skipped(work, incoming.chat, after=before, urgency=Urgency.REPLY)


def _send_whole(work: Work, incoming: Incoming) -> bool:
    """A template only quotes a message. Asking for the rest opens the window, and gets its buttons and files."""
    if incoming.kind == "tap" and incoming.text.startswith(SHOW_WHOLE):
        number = incoming.text.removeprefix(SHOW_WHOLE)
        is_row = number.isascii() and number.isdigit() and len(number) < 10
        asked = resending.sent_as_template(work, incoming.chat, row_id=int(number)) if is_row else None
    elif incoming.kind == "text" and not incoming.forwarded and fold(incoming.text) in _ASKS_FOR_WHOLE:
        asked = resending.sent_as_template(work, incoming.chat, message_id=incoming.reply_to)
    else:
        return False
    if asked is None or not BY_NAME[asked[1]].leads_to_whole or staff_at(work, incoming.sender) is None:
        return False
    chats.heard_from(work, incoming.chat)
    resending.queue_again(work, asked[0], urgency=Urgency.REPLY)
    return True
