"""The fault run's audit of the inbox and the outbox, against what WhatsApp's phones wrote and show."""

from collections import Counter
from collections.abc import Iterator

from sqlmodel import col, select

from bot.channels.whatsapp.events import message_id
from engine.runtime.deployment import Work
from engine.store.tables.messages import InboxRow, OutboxRow
from tests.support.cloud_api import CloudApi


def updates(work: Work, api: CloudApi) -> Iterator[str]:
    done = select(InboxRow.event_id).where(col(InboxRow.done_at).is_not(None), ~col(InboxRow.set_aside))
    handled = Counter(event.partition(":")[2] for event in work.session.exec(done))
    for wamid in api.updates.written:
        if (times := handled[message_id(wamid)]) != 1:
            yield f"update {wamid} was handled {times} times"


def messages(work: Work, api: CloudApi) -> Iterator[str]:
    """Each message is on its phone. One that met a closed window is there as a later copy."""
    shown = {
        message_id(message.wamid): (phone.address, message) for phone in api.phones for message in phone.chat.messages
    }
    arrived = set()
    for row in work.session.exec(
        select(OutboxRow).where(OutboxRow.state != "skipped").order_by(col(OutboxRow.id).desc())
    ):
        chat, message = shown.get(row.message_id, (None, None))
        text = row.payload.get("text", "").strip()
        if chat == row.chat:
            arrived.add((chat, text))
            has_file = bool(row.payload.get("authorization") or row.payload.get("files"))
            if not row.template and (text not in message.text or bool(message.file) != has_file):
                yield f"message {row.id} is not what its chat shows"
        elif "131047" not in row.error or (row.chat, text) not in arrived:
            yield f"message {row.id} was never delivered"
