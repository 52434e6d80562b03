"""Messages that crashed their handler. Their text may hold a patient's label, so it is never handed out."""

from dataclasses import dataclass
from datetime import datetime

from sqlmodel import col, select, update

from engine.referrals.access import Staff, allow
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, page_of_query
from engine.services.people import rights
from engine.services.people.staff import staff_at
from engine.store.tables.messages import InboxRow


@dataclass(frozen=True)
class SetAside:
    # The log's `inbox_id`.
    id: int
    received_at: datetime
    channel: str
    kind: str
    # Empty for a stranger.
    sender: str


def messages_set_aside(work: Work, staff: Staff, page: int) -> Page[SetAside]:
    allow(rights.administers(staff))
    query = select(InboxRow).where(InboxRow.set_aside).order_by(col(InboxRow.id).desc())
    return page_of_query(work, query, page).map(lambda row: _line(work, row))


def dismiss(work: Work, staff: Staff, message_id: int) -> None:
    """It is never run again: its sender was told that it had no effect, and may have repeated it."""
    allow(rights.administers(staff))
    work.session.exec(update(InboxRow).where(col(InboxRow.id) == message_id).values(set_aside=False))


def _line(work: Work, row: InboxRow) -> SetAside:
    sender = staff_at(work, str(row.payload.get("sender", row.chat)))
    channel = row.chat.partition(":")[0]
    return SetAside(row.id, row.received_at, channel, str(row.payload.get("kind")), sender.name if sender else "")
