"""The queue of report emails. Each is claimed before it is sent, so that replicas never send the same one."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum

from sqlalchemy import ColumnElement
from sqlalchemy.orm import aliased
from sqlmodel import col, select

from engine.network.scope import Scope
from engine.referrals.privacy import one_line
from engine.runtime.deployment import Work
from engine.services.reports.archive import find_report
from engine.store.tables.people import Subscription
from engine.store.tables.reports import EmailRow

# Longer than a delivery is allowed to take.
CLAIM = timedelta(minutes=3)
PAUSES = tuple(timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 240, 720, 1440))
_LONGEST_ERROR = 300


class State(StrEnum):
    QUEUED = "queued"
    SENDING = "sending"
    SENT = "sent"
    RETRYING = "retrying"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Email:
    id: int
    report_id: int
    subscription_id: int
    address: str
    scope: Scope
    month: date
    state: State
    queued_at: datetime
    tries: int
    next_try_at: datetime | None
    sent_at: datetime | None
    # The last failure, in English or in the mail server's own words.
    error: str


def served(work: Work, month: date) -> set[int]:
    """The subscriptions that have had the closed month's report."""
    query = select(EmailRow.subscription_id).where(
        EmailRow.month == month, EmailRow.owed, col(EmailRow.sent_at).is_not(None)
    )
    return set(work.session.exec(query))


def queue_email(work: Work, report_id: int, subscription_id: int, *, again: bool = False) -> int | None:
    """Returns the email's id, or None if the subscriber has had this closed month and it is not to go `again`.

    One that has not arrived yet is tried afresh, rather than joined by a second.
    """
    report = find_report(work, report_id)
    query = select(EmailRow).where(EmailRow.month == report.month, EmailRow.subscription_id == subscription_id)
    # The owed one first, since there can't be two.
    earlier = sorted(work.session.exec(query), key=lambda row: not row.owed)
    had_it = any(row.owed and row.sent_at for row in earlier)
    if had_it and not again:
        return None
    unsent = next((row for row in earlier if row.sent_at is None and (row.owed or not row.sending)), None)
    row = unsent or EmailRow(
        report_id=report_id,
        subscription_id=subscription_id,
        month=report.month,
        owed=False,
        queued_at=work.now,
        due_at=work.now,
    )
    if not row.sending:
        row.report_id, row.due_at, row.tries, row.error = report_id, work.now, 0, ""
        row.owed = not (report.partial or had_it)
    work.session.add(row)
    work.session.flush()
    return row.id


def resend_report(work: Work, report_id: int, subscription_id: int | None = None) -> list[Email]:
    """Queues a kept report for the present subscribers of its scope and language, or for one of them."""
    report = find_report(work, report_id)
    query = select(Subscription.id).where(
        Subscription.scope == str(report.scope),
        Subscription.language == report.language,
        col(Subscription.ended_at).is_(None),
    )
    subscribers = [found for found in work.session.exec(query) if subscription_id in (None, found)]
    queued = [queue_email(work, report_id, subscriber, again=True) for subscriber in subscribers]
    return emails_by_id(work, [email_id for email_id in queued if email_id])


def any_due(work: Work) -> bool:
    return work.session.exec(select(EmailRow.id).where(col(EmailRow.due_at) <= work.now).limit(1)).first() is not None


def claim(work: Work) -> Email | None:
    """The next one that is due. Those that have failed before go last."""
    due = select(EmailRow).where(col(EmailRow.due_at) <= work.now).order_by(col(EmailRow.tries), col(EmailRow.id))
    while row := work.session.exec(due.limit(1)).first():
        subscription = work.session.get_one(Subscription, row.subscription_id)
        if subscription.ended_at is not None:
            work.session.delete(row)
        elif row.tries > len(PAUSES):
            row.due_at, row.sending, row.error = None, False, "The last try was interrupted."
        else:
            row.due_at, row.sending, row.tries = work.now + CLAIM, True, row.tries + 1
            return _email(row, subscription)
    return None


def mark_sent(work: Work, email_id: int) -> None:
    if row := work.session.get(EmailRow, email_id):
        row.sent_at, row.due_at, row.sending, row.error = work.now, None, False, ""


def mark_failed(work: Work, email_id: int, error: str, *, permanent: bool) -> None:
    if (row := work.session.get(EmailRow, email_id)) and row.sent_at is None:
        given_up = permanent or row.tries > len(PAUSES)
        row.due_at = None if given_up else work.now + PAUSES[max(row.tries, 1) - 1]
        row.sending, row.error = False, one_line(error, _LONGEST_ERROR)


def fail_all_due(work: Work, error: str) -> list[int]:
    """Counts a try for each, when the server takes no mail from anybody. Returns their ids."""
    rows = work.session.exec(select(EmailRow).where(col(EmailRow.due_at) <= work.now)).all()
    for row in rows:
        row.tries += 1
        mark_failed(work, row.id, error, permanent=False)
    return [row.id for row in rows]


def emails_by_id(work: Work, ids: Collection[int]) -> list[Email]:
    return _emails(work, col(EmailRow.id).in_(ids))


def emails_of(work: Work, report_id: int) -> list[Email]:
    return _emails(work, col(EmailRow.report_id) == report_id)


def failing_emails(work: Work) -> list[Email]:
    """For the admin: each present subscriber's latest email, where it is being retried or was given up."""
    later = aliased(EmailRow)
    followed = select(later.id).where(later.subscription_id == EmailRow.subscription_id, later.id > EmailRow.id)
    return _emails(work, col(EmailRow.error) != "", col(Subscription.ended_at).is_(None), ~followed.exists())


def _emails(work: Work, *conditions: ColumnElement[bool]) -> list[Email]:
    query = select(EmailRow, Subscription).join(Subscription).where(*conditions).order_by(col(EmailRow.id))
    return [_email(*rows) for rows in work.session.exec(query)]


def _email(row: EmailRow, subscription: Subscription) -> Email:
    return Email(
        id=row.id,
        report_id=row.report_id,
        subscription_id=subscription.id,
        address=subscription.email,
        scope=Scope.parse(subscription.scope),
        month=row.month,
        state=_state(row),
        queued_at=row.queued_at,
        tries=row.tries,
        next_try_at=row.due_at,
        sent_at=row.sent_at,
        error=row.error,
    )


def _state(row: EmailRow) -> State:
    if row.sent_at:
        return State.SENT
    if row.sending:
        return State.SENDING
    if row.due_at is None:
        return State.FAILED
    return State.RETRYING if row.error else State.QUEUED
