"""Who was sent which report, and what became of it. An email that is still to go has a job in the job queue."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import ColumnElement, String, cast
from sqlalchemy.orm import aliased
from sqlmodel import col, select

from engine.errors import from_json
from engine.network.scope import Scope
from engine.referrals.privacy import one_line
from engine.runtime import job_pauses, jobs
from engine.runtime.deployment import Work
from engine.runtime.job_pauses import Pause
from engine.runtime.jobs import IS_UNFINISHED, Job, JobState
from engine.services.reports.archive import find_report
from engine.store.tables.jobs import JobRow
from engine.store.tables.people import Subscription
from engine.store.tables.reports import EmailRow

# Its key is the email's id.
JOB = "report-email"
_LONGEST_ERROR = 300


class State(StrEnum):
    QUEUED = "queued"
    SENDING = "sending"
    SENT = "sent"
    # The mail server takes nothing for now, from anybody.
    PAUSED = "paused"
    RETRYING = "retrying"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Email:
    id: int
    report_id: int
    subscription_id: int
    address: str
    # The person who subscribed the address, unless that was done on the command line.
    added_by: int | None
    scope: Scope
    month: date
    state: State
    queued_at: datetime
    # Tries that failed for a reason of its own.
    tries: int
    next_try_at: datetime | None
    sent_at: datetime | None
    # The last failure, which quotes the mail server's own words.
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
    unsent = next((row for row in earlier if row.sent_at is None and (row.owed or not _is_sending(work, row))), None)
    if unsent and _is_sending(work, unsent):
        return unsent.id
    row = unsent or EmailRow(
        report_id=report_id, subscription_id=subscription_id, month=report.month, owed=False, queued_at=work.now
    )
    row.report_id, row.tries, row.error, row.owed = report_id, 0, "", not (report.partial or had_it)
    work.session.add(row)
    work.session.flush()
    jobs.restart(work, jobs.enqueue(work, JOB, key=str(row.id)))
    job_pauses.shorten(work, JOB)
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


def email_to_send(work: Work, job: Job) -> Email | None:
    """None if it has gone already, or its subscriber has left."""
    wanted = col(EmailRow.sent_at).is_(None), col(Subscription.ended_at).is_(None)
    return next(iter(_emails(work, col(EmailRow.id) == int(job.key or 0), *wanted)), None)


def record_try(work: Work, job: Job) -> Email | None:
    """Copies how a try ended into the email's own record, which outlasts the job. Gives the email if it failed."""
    row = work.session.get(EmailRow, int(job.key or 0))
    if row is None or row.sent_at:
        return None
    if job.state is not JobState.DONE:
        row.tries, row.error = job.tries, one_line(job.error, _LONGEST_ERROR) or "The last try was interrupted."
        return emails_by_id(work, [row.id])[0]
    if job.result.get("sent"):
        row.sent_at, row.error = work.now, ""
    else:
        work.session.delete(row)
    return None


def emails_by_id(work: Work, ids: Collection[int]) -> list[Email]:
    return _emails(work, col(EmailRow.id).in_(ids))


def emails_of(work: Work, report_id: int) -> list[Email]:
    return _emails(work, col(EmailRow.report_id) == report_id)


def failing_emails(work: Work) -> list[Email]:
    """Each present subscriber's latest email, where it was refused or waits for a server that takes nothing."""
    later = aliased(EmailRow)
    followed = select(later.id).where(later.subscription_id == EmailRow.subscription_id, later.id > EmailRow.id)
    unsent = _emails(work, col(EmailRow.sent_at).is_(None), col(Subscription.ended_at).is_(None), ~followed.exists())
    pause = job_pauses.pause_of(work, JOB)
    only_slowed = pause is not None and not pause.fruitless_rounds
    return [email for email in unsent if email.error and not (email.state is State.PAUSED and only_slowed)]


def _is_sending(work: Work, row: EmailRow) -> bool:
    job = jobs.unfinished_job(work, JOB, str(row.id))
    return job is not None and job.state is JobState.RUNNING


def _emails(work: Work, *conditions: ColumnElement[bool]) -> list[Email]:
    its_job = (col(JobRow.kind) == JOB) & (col(JobRow.key) == cast(col(EmailRow.id), String)) & IS_UNFINISHED
    query = select(EmailRow, Subscription, JobRow).select_from(EmailRow).join(Subscription).outerjoin(JobRow, its_job)
    pause = job_pauses.pause_of(work, JOB)
    rows = work.session.exec(query.where(*conditions).order_by(col(EmailRow.id)))
    return [_email(*row, pause if pause and pause.until > work.now else None) for row in rows]


def _email(row: EmailRow, subscription: Subscription, job: JobRow | None, pause: Pause | None) -> Email:
    state, next_try_at = _state(row, job, pause), job.due_at if job else None
    if pause and next_try_at:
        next_try_at = max(next_try_at, pause.until)
    return Email(
        id=row.id,
        report_id=row.report_id,
        subscription_id=subscription.id,
        address=subscription.email,
        added_by=subscription.added_by or subscription.person_id,
        scope=Scope.parse(subscription.scope),
        month=row.month,
        state=state,
        queued_at=row.queued_at,
        tries=row.tries,
        next_try_at=next_try_at,
        sent_at=row.sent_at,
        error=pause.reason if pause and state is State.PAUSED else row.error or (from_json(job.error) if job else ""),
    )


def _state(row: EmailRow, job: JobRow | None, pause: Pause | None) -> State:
    if row.sent_at:
        return State.SENT
    if job is None:
        return State.FAILED
    if job.state == JobState.RUNNING:
        return State.SENDING
    if row.error:
        return State.RETRYING
    return State.PAUSED if pause else State.QUEUED
