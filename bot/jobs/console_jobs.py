"""Runs the console's jobs, one at a time in each replica, and each in a process of its own."""

import asyncio
import logging
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import partial
from typing import Any

from bot.jobs.process import ProcessFailed, run_in_process
from bot.jobs.transactions import Transactions
from bot.logs import fields
from engine.errors import InputError
from engine.network.scope import Scope
from engine.runtime.deployment import STORAGE_FAULTS, Deployment
from engine.services.imports import uploads
from engine.services.operations import jobs
from engine.services.operations.jobs import Claim, JobKind
from engine.services.operations.running import run_job

log = logging.getLogger(__name__)

# Also how soon a cancelled job's process is ended.
_RENEW_SECONDS = 2


async def tick(deployment: Deployment, now: datetime | None = None) -> None:
    """Runs every job that is waiting, oldest first. Cheap when none is, so call it often."""
    transactions = Transactions(deployment, now or datetime.now(UTC))
    if await transactions.read(uploads.anything_stale):
        await transactions.write(uploads.forget_stale)
    while await transactions.read(jobs.any_due) and (claim := await transactions.write(jobs.claim)):
        await _see_through(transactions, claim)


async def _see_through(transactions: Transactions, claim: Claim) -> None:
    task = asyncio.create_task(_run(transactions, claim))
    try:
        while not (await asyncio.wait([task], timeout=_RENEW_SECONDS))[0]:
            with suppress(*STORAGE_FAULTS):
                if not await transactions.write(partial(jobs.renew, claim=claim)):
                    return
        await transactions.write(partial(jobs.finish, claim=claim, result=task.result()))
    except InputError as error:
        await transactions.write(partial(jobs.fail, claim=claim, error=str(error)))
    except ProcessFailed as fault:
        log.error("A console job crashed: %s.", fault, extra=fields(job_id=claim.job.id))
        await transactions.write(partial(jobs.fail, claim=claim))
    except asyncio.CancelledError:
        await _end(task)
        with suppress(*STORAGE_FAULTS):
            await transactions.write(partial(jobs.release, claim=claim))
        raise
    finally:
        await _end(task)


async def _run(transactions: Transactions, claim: Claim) -> dict[str, Any]:
    if claim.job.kind is not JobKind.REPORT:
        return await run_in_process(run_job, transactions.deployment, claim)
    from bot.jobs.month import draw_report

    asked = claim.job.request
    month, scope = date.fromisoformat(asked["month"]), Scope.parse(asked["scope"])
    return {"id": await draw_report(transactions.deployment, month, scope, asked["language"], transactions.now)}


async def _end(task: "asyncio.Task[dict[str, Any]]") -> None:
    task.cancel()
    await asyncio.gather(task, return_exceptions=True)
