"""The month's job: plan, draw each subscriber's report, and queue the emails and the chat summaries."""

import asyncio
import logging
from datetime import date, datetime
from functools import partial

from bot.i18n import translator
from bot.jobs.month_steps import MonthDone, close_month, draw_scope
from bot.jobs.process import ProcessFailed, run_in_process
from bot.jobs.transactions import Transactions
from bot.messages import Outgoing, send
from engine.errors import InputError
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.runtime.deployment import STORAGE_FAULTS, Deployment, Work
from engine.services.people.audience import chats_with_role
from engine.services.reports import runs
from engine.services.reports.archive import report_for

log = logging.getLogger(__name__)

_RENEW_SECONDS = runs.LEASE.total_seconds() / 4
_WAIT_SECONDS = 1


async def tick(deployment: Deployment, now: datetime) -> None:
    """Runs every month that is owed, oldest first. Cheap when none is, so call it often."""
    transactions = Transactions(deployment, now)
    while await transactions.read(runs.owed_month) and (turn := await transactions.write(_take_owed)):
        try:
            await _run(transactions, turn, resend=False)
        except (ProcessFailed, InputError) as fault:
            log.error("The job of %s failed, and will be tried again: %s", f"{turn.month:%Y-%m}", fault)


async def run_month(deployment: Deployment, month: date, now: datetime, resend: bool = False) -> MonthDone:
    """Runs any month, waiting first for whoever else is running it. `mail.tick` delivers what it queues."""
    transactions = Transactions(deployment, now)
    while True:
        if turn := await transactions.write(lambda work: runs.take(work, month)):
            return await _run(transactions, turn, resend=resend)
        await asyncio.sleep(_WAIT_SECONDS)


async def draw_report(deployment: Deployment, month: date, scope: Scope, language: str, now: datetime) -> int:
    """The id of a scope's report, drawn now unless the closed month's is already kept. It sends nothing."""
    month = month.replace(day=1)
    kept = await Transactions(deployment, now).read(lambda work: report_for(work, month, scope, language))
    return (
        kept.id
        if kept and not kept.partial
        else await run_in_process(draw_scope, deployment, month, scope, language, now)
    )


def _take_owed(work: Work) -> runs.Turn | None:
    month = runs.owed_month(work)
    return runs.take(work, month) if month else None


async def _run(transactions: Transactions, turn: runs.Turn, *, resend: bool) -> MonthDone:
    renewing = asyncio.create_task(_keep_lease(transactions, turn))
    try:
        return await run_in_process(close_month, transactions.deployment, turn, resend=resend)
    except (ProcessFailed, InputError):
        await transactions.write(partial(_record_failure, turn=turn))
        raise
    finally:
        renewing.cancel()
        await transactions.write(partial(runs.release, turn=turn))


async def _keep_lease(transactions: Transactions, turn: runs.Turn) -> None:
    while True:
        await asyncio.sleep(_RENEW_SECONDS)
        try:
            await transactions.write(partial(runs.renew, turn=turn))
        except STORAGE_FAULTS:
            log.warning("The lease on the month's job could not be renewed")


def _record_failure(work: Work, turn: runs.Turn) -> None:
    if runs.fail(work, turn) == 1 and not turn.partial:
        for chat, language in chats_with_role(work, Role.ADMIN):
            tr = translator(language)
            text = tr(
                "The report of {month} could not be made. It will be tried again; the server's log has the cause.",
                month=tr.month(turn.month),
            )
            send(work, chat, Outgoing(text))
