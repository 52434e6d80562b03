"""Runs the console's jobs, one at a time in each replica, and each in a process of its own."""

from datetime import date, datetime
from typing import Any

from bot.jobs.month import draw_report
from bot.jobs.process import run_in_process
from bot.jobs.transactions import Transactions
from bot.jobs.worker import Worker
from engine.network.scope import Scope
from engine.runtime import jobs
from engine.runtime.deployment import Deployment, Work
from engine.runtime.jobs import Claim, Job
from engine.services.imports import uploads
from engine.services.operations.running import run_job
from engine.services.people.jobs import JobKind


async def _run(transactions: Transactions, claim: Claim) -> dict[str, Any]:
    if claim.job.kind != JobKind.REPORT:
        return await run_in_process(run_job, transactions.deployment, claim)
    asked = claim.job.request
    month, scope = date.fromisoformat(asked["month"]), Scope.parse(asked["scope"])
    return {"id": await draw_report(transactions.deployment, month, scope, asked["language"], transactions.now)}


def _drop_spent_files(work: Work, job: Job) -> None:
    """Only a dry run that found no problem, or one that a mapping may mend, has more use for them."""
    if job.kind != JobKind.DRY_RUN or (job.result.get("problems") and not uploads.needs_mapping(job)):
        jobs.drop_files(work, job.id)


_WORKER = Worker(dict.fromkeys(JobKind, _run), after_try=_drop_spent_files)


async def tick(deployment: Deployment, now: datetime | None = None) -> None:
    transactions = Transactions(deployment, now)
    if await transactions.read(uploads.anything_stale):
        await transactions.write(uploads.forget_stale)
    await _WORKER.tick(deployment, now)
