"""Deleting chat messages that have served their purpose."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlmodel import col, delete, false, or_, select

from engine.messaging.outbox import newest_id
from engine.referrals.terms import OPEN
from engine.runtime.deployment import Work
from engine.store.tables.messages import Contact, EarlyReceipt, InboxRow, OutboxRow
from engine.store.tables.people import Chat
from engine.store.tables.referrals import Referral

KEPT_DAYS = 30
# For a channel that redelivers for a day, and may start its ids afresh after a week.
REUSED_IDS_KEPT = timedelta(days=3)
_BEYOND_EVERY_ID = 2**31 - 1


def prune_messages(work: Work, limit: int, reusing_ids: Sequence[str] = ()) -> int:
    """Deletes up to `limit` from each table. What was said about an open case stays, since it can be replied to.

    `reusing_ids` has the start of the addresses of each channel whose ids for its events come round again.
    """
    old = work.now - timedelta(days=min(KEPT_DAYS, work.settings.retention_days))
    spent_update = or_(false(), *map(col(InboxRow.chat).startswith, reusing_ids)) & ~col(InboxRow.set_aside)
    spent_update &= col(InboxRow.done_at) < work.now - REUSED_IDS_KEPT
    still_open = select(Referral.id).where(Referral.id == OutboxRow.referral_id, col(Referral.status).in_(OPEN))
    received = select(InboxRow.id).where(
        (col(InboxRow.done_at) < old) | spent_update,
        col(InboxRow.id) < _first_since(work, InboxRow.id, InboxRow.received_at, max(old, work.now - REUSED_IDS_KEPT)),
    )
    # SQLite would give the newest row's id out again, and readers follow the outbox by id.
    below = min(_first_since(work, OutboxRow.id, OutboxRow.queued_at, old), newest_id(work))
    sent = select(OutboxRow.id).where(col(OutboxRow.done_at) < old, ~still_open.exists(), col(OutboxRow.id) < below)
    reports = select(EarlyReceipt.message_id).where(EarlyReceipt.received_at < old)
    # A phone number is kept only while it is a worker's, or has messages on record.
    strangers = select(Contact.address).where(
        col(Contact.heard_at).is_(None) | (col(Contact.heard_at) < old),
        ~select(Chat.address).where(Chat.address == Contact.address).exists(),
        ~select(OutboxRow.id).where(OutboxRow.chat == Contact.address).exists(),
        ~select(InboxRow.id).where(InboxRow.chat == Contact.address).exists(),
    )
    deletions = (
        delete(EarlyReceipt).where(col(EarlyReceipt.message_id).in_(reports.limit(limit).correlate(None))),
        delete(Contact).where(col(Contact.address).in_(strangers.limit(limit).correlate(None))),
        delete(InboxRow).where(col(InboxRow.id).in_(received.limit(limit).correlate(None))),
        delete(OutboxRow).where(col(OutboxRow.id).in_(sent.limit(limit).correlate(None))),
    )
    return sum(work.session.connection().execute(deletion).rowcount for deletion in deletions)


def _first_since(work: Work, row_id: int, stored_at: datetime, moment: datetime) -> int:
    """Ids rise with time, so nothing from this one on needs reading, and other writers don't wait for that."""
    first = select(col(row_id)).where(col(stored_at) >= moment).order_by(col(row_id)).limit(1)
    return work.session.exec(first).first() or _BEYOND_EVERY_ID
