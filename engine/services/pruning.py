"""Deleting chat messages that have served their purpose."""

from datetime import timedelta

from sqlmodel import col, delete, func, select

from engine.referrals.terms import OPEN
from engine.services.deployment import Work
from engine.store.tables.messages import InboxRow, OutboxRow
from engine.store.tables.referrals import Referral

KEPT_DAYS = 30
# Longer than Telegram redelivers (a day), and shorter than it takes to start its ids afresh (a week).
TELEGRAM_UPDATES_KEPT = timedelta(days=3)


def prune_messages(work: Work, limit: int) -> int:
    """Deletes up to `limit` from each box. What was said about an open case stays, since it can be replied to."""
    old = work.now - timedelta(days=min(KEPT_DAYS, work.settings.retention_days))
    spent_update = col(InboxRow.chat).startswith("telegram:") & ~col(InboxRow.set_aside)
    spent_update &= col(InboxRow.done_at) < work.now - TELEGRAM_UPDATES_KEPT
    still_open = select(Referral.id).where(Referral.id == OutboxRow.referral_id, col(Referral.status).in_(OPEN))
    # SQLite would give the newest row's id out again, and readers follow the outbox by id.
    newest = select(func.max(OutboxRow.id)).correlate(None).scalar_subquery()
    received = select(InboxRow.id).where((col(InboxRow.done_at) < old) | spent_update)
    sent = select(OutboxRow.id).where(col(OutboxRow.done_at) < old, ~still_open.exists(), col(OutboxRow.id) < newest)
    deletions = (
        delete(InboxRow).where(col(InboxRow.id).in_(received.limit(limit).correlate(None))),
        delete(OutboxRow).where(col(OutboxRow.id).in_(sent.limit(limit).correlate(None))),
    )
    return sum(work.session.connection().execute(deletion).rowcount for deletion in deletions)
