"""The month's job: plan, draw each subscriber's report, and queue the emails and the chat summaries."""

import asyncio
import logging
from datetime import date, datetime, timedelta
from functools import partial

from bot.i18n import translator
from bot.jobs.month_steps import MonthDone, close_month, draw_scope
from bot.jobs.process import run_in_process
from bot.jobs.transactions import Transactions
from bot.jobs.worker import Worker
from bot.messages import Outgoing, send
from engine.errors import InputError
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.runtime import jobs
from engine.runtime.deployment import Deployment, Work
from engine.runtime.jobs import Claim, Job, JobState
from engine.services.people.audience import chats_with_role
from engine.services.reports import runs
from engine.services.reports.archive import report_for

log = logging.getLogger(__name__)

# From 5 minutes to about 5 hours, for two days. A month that is then still owed is queued again.
_PAUSES = tuple(timedelta(minutes=5 * 2 ** min(failures, 6)) for failures in range(14))
_WAIT_SECONDS = 1


async def tick(deployment: Deployment, now: datetime | None = None) -> None:
    """Runs every month that is owed, oldest first. Cheap when none is, so call it often."""
    transactions = Transactions(deployment, now)
    if await transactions.read(lambda work: runs.closed_too_early(work) or runs.unqueued_months(work)):
        await transactions.write(_queue_owed)
    await _WORKER.tick(deployment, now and transactions.now)


async def run_month(deployment: Deployment, month: date, now: datetime, resend: bool = False) -> MonthDone:
    """Runs any month, waiting first for whoever else is running it. `mail.tick` delivers what it queues."""

    def take(work: Work) -> Claim | None:
        runs.reopen_early_months(work)
        return jobs.claim_now(work, runs.queue_month(work, month))

    transactions = Transactions(deployment, now)
    while not (claim := await transactions.write(take)):  # noqa: ASYNC110
        await asyncio.sleep(_WAIT_SECONDS)
    return await _WORKER.see_through(transactions, claim, partial(_close, resend=resend))


async def draw_report(deployment: Deployment, month: date, scope: Scope, language: str, now: datetime) -> int:
    """The id of a scope's report, drawn now unless the closed month's is already kept. It sends nothing."""
    month = month.replace(day=1)
    kept = await Transactions(deployment, now).read(lambda work: report_for(work, month, scope, language))
    if kept and not kept.partial:
        return kept.id
    return await run_in_process(draw_scope, deployment, month, scope, language, now)


def _queue_owed(work: Work) -> None:
    runs.reopen_early_months(work)
    for month in runs.owed_months(work):
        runs.queue_month(work, month)


async def _close(transactions: Transactions, claim: Claim, *, resend: bool = False) -> MonthDone:
    closing = await transactions.write(lambda work: runs.begin(work, runs.month_of(claim.job)))
    return await run_in_process(close_month, transactions.deployment, closing, resend=resend)


async def _close_if_owed(transactions: Transactions, claim: Claim) -> None:
    """A job left by an interrupted command, or queued by a clock that was ahead, may be for a month that is not."""
    if runs.month_of(claim.job) in await transactions.read(runs.owed_months):
        try:
            await _close(transactions, claim)
        except InputError as fault:
            log.error("The job of %s failed, and will be tried again: %s", claim.job.key, fault)
            raise


def _tell_admins_of_a_first_failure(work: Work, job: Job) -> None:
    month = runs.month_of(job)
    if job.state is JobState.QUEUED and job.tries == 1 and month in runs.owed_months(work):
        for chat, language in chats_with_role(work, Role.ADMIN):
            tr = translator(language)
            text = tr(
                "The report of {month} could not be made. It will be tried again; the server's log has the cause.",
                month=tr.month(month),
            )
            send(work, chat, Outgoing(text))


_WORKER = Worker({runs.JOB: _close_if_owed}, pauses=_PAUSES, after_try=_tell_admins_of_a_first_failure)
