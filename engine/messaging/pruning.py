"""Deleting chat messages that have served their purpose."""

from datetime import datetime, timedelta

from sqlmodel import col, delete, select

from engine.messaging.outbox import newest_id
from engine.referrals.terms import OPEN
from engine.runtime.deployment import Work
from engine.store.tables.messages import InboxRow, OutboxRow
from engine.store.tables.referrals import Referral

KEPT_DAYS = 30
# Longer than Telegram redelivers (a day), and shorter than it takes to start its ids afresh (a week).
TELEGRAM_UPDATES_KEPT = timedelta(days=3)
_BEYOND_EVERY_ID = 2**31 - 1


def prune_messages(work: Work, limit: int) -> int:
    """Deletes up to `limit` from each box. What was said about an open case stays, since it can be replied to."""
    old = work.now - timedelta(days=min(KEPT_DAYS, work.settings.retention_days))
    spent_update = col(InboxRow.chat).startswith("telegram:") & ~col(InboxRow.set_aside)
    spent_update &= col(InboxRow.done_at) < work.now - TELEGRAM_UPDATES_KEPT
    still_open = select(Referral.id).where(Referral.id == OutboxRow.referral_id, col(Referral.status).in_(OPEN))
    received = select(InboxRow.id).where(
        (col(InboxRow.done_at) < old) | spent_update,
        col(InboxRow.id)
        < _first_since(work, InboxRow.id, InboxRow.received_at, max(old, work.now - TELEGRAM_UPDATES_KEPT)),
    )
    # SQLite would give the newest row's id out again, and readers follow the outbox by id.
    below = min(_first_since(work, OutboxRow.id, OutboxRow.queued_at, old), newest_id(work))
    sent = select(OutboxRow.id).where(col(OutboxRow.done_at) < old, ~still_open.exists(), col(OutboxRow.id) < below)
    deletions = (
        delete(InboxRow).where(col(InboxRow.id).in_(received.limit(limit).correlate(None))),
        delete(OutboxRow).where(col(OutboxRow.id).in_(sent.limit(limit).correlate(None))),
    )
    return sum(work.session.connection().execute(deletion).rowcount for deletion in deletions)


def _first_since(work: Work, row_id: int, stored_at: datetime, moment: datetime) -> int:
    """Ids rise with time, so nothing from this one on needs reading, and other writers don't wait for that."""
    first = select(col(row_id)).where(col(stored_at) >= moment).order_by(col(row_id)).limit(1)
    return work.session.exec(first).first() or _BEYOND_EVERY_ID
