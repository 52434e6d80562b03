"""Runs the jobs of the queue in `engine/runtime/jobs.py`. A new kind of job needs a `Worker` in `schedule.py`."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from typing import Any, TypeVar

from bot.jobs.loops import finish
from bot.jobs.process import ProcessFailed
from bot.jobs.transactions import Transactions
from bot.logs import fields
from engine.errors import InputError
from engine.runtime import job_pauses, jobs
from engine.runtime.deployment import STORAGE_FAULTS, Deployment, Work
from engine.runtime.job_pauses import Pause
from engine.runtime.jobs import Claim, Job
from engine.runtime.storage_faults import storage_fault

log = logging.getLogger(__name__)
Result = TypeVar("Result")

# It returns the job's result, if there is one. An `InputError` or a crash fails this try.
Run = Callable[[Transactions, Claim], Awaitable[dict[str, Any] | None]]

# A job that takes its server down with it is never seen to fail, so it is given up after this many starts.
MOST_STARTS = 3
# Also how soon a cancelled job is stopped.
_RENEW_SECONDS = 2


class GiveUp(InputError):
    """Trying this job again is pointless."""


class ServiceTrouble(InputError):
    """An outside service is down or takes no more. No try is counted, and every job of the kind waits."""


class LeaseLost(Exception):
    """The job was cancelled, or another replica took it over."""


@dataclass
class _Round:
    transactions: Transactions
    # How many more jobs it may start, where a service is being spared.
    allowance: int | None
    done: int = 0
    troubles: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Worker:
    runs: Mapping[str, Run]
    # The waits after each failed try. With none, the first failure is final.
    pauses: Sequence[timedelta] = ()
    at_once: int = 1
    # How long a job under way may go on when the service stops.
    grace_seconds: float = 0
    # After a `ServiceTrouble`, at most so many jobs a minute are run until the backlog is gone.
    careful_pace: int | None = None
    # In the transaction that records how a try ended.
    after_try: Callable[[Work, Job], None] = lambda _work, _job: None
    # In the transaction that pauses a kind which was running well.
    on_pause: Callable[[Work, Pause], None] = lambda _work, _pause: None

    async def tick(self, deployment: Deployment, now: datetime | None = None) -> None:
        """Runs the jobs that are due. Cheap when none is, so call it often."""
        transactions = Transactions(deployment, now)
        due, paused = await transactions.read(lambda work: (jobs.any_due(work, self.runs), self._paused(work)))
        if not due:
            stale = await transactions.read(self._stale_pauses) if paused else []
            if stale:
                await transactions.write(self._lift_stale_pauses)
            return
        this_round = _Round(transactions, self.careful_pace if paused else None)
        lanes = [self._work_off(this_round) for _ in range(self.at_once)]
        endings = await asyncio.gather(*lanes, return_exceptions=True)
        if this_round.troubles or paused:
            await transactions.write(partial(self._pause_or_resume, this_round=this_round))
        for ending in endings:
            if ending:
                raise ending

    async def _work_off(self, this_round: _Round) -> None:
        """It stops at a service's trouble. The other lanes go on, in case that met this job or connection alone."""
        while this_round.allowance != 0:
            if this_round.allowance:
                this_round.allowance -= 1
            claim = await this_round.transactions.write(lambda work: jobs.claim(work, self.runs))
            if claim is None:
                return
            try:
                await self.see_through(this_round.transactions, claim, self._run)
                this_round.done += 1
            except ServiceTrouble as trouble:
                this_round.troubles[claim.job.kind] = trouble.phrase
                return
            except (InputError, LeaseLost):
                continue
            except Exception as error:
                if storage_fault(error):
                    raise
                particulars = fields(job_id=claim.job.id, kind=claim.job.kind)
                if isinstance(error, ProcessFailed):
                    log.error("A job crashed: %s.", error, extra=particulars)
                else:
                    log.exception("A job crashed.", extra=particulars)

    async def _run(self, transactions: Transactions, claim: Claim) -> dict[str, Any] | None:
        if claim.job.tries > max(MOST_STARTS, len(self.pauses) + 1):
            raise ProcessFailed("it was interrupted at every try")
        return await self.runs[claim.job.kind](transactions, claim)

    async def see_through(
        self, transactions: Transactions, claim: Claim, run: Callable[[Transactions, Claim], Awaitable[Result]]
    ) -> Result:
        """Runs a claimed job while renewing its lease, records how it ended, and then returns or raises as it did."""
        task = asyncio.ensure_future(run(transactions, claim))
        try:
            while not (await asyncio.wait([task], timeout=_RENEW_SECONDS))[0]:
                with suppress(*STORAGE_FAULTS):
                    if not await transactions.write(partial(jobs.renew, claim=claim)):
                        raise LeaseLost
        except asyncio.CancelledError:
            await finish([task], self.grace_seconds)
            with suppress(*STORAGE_FAULTS):
                await transactions.write(partial(self._record, claim=claim, task=task))
            raise
        finally:
            await finish([task])
        await transactions.write(partial(self._record, claim=claim, task=task))
        return task.result()

    def _record(self, work: Work, claim: Claim, task: "asyncio.Future[Any]") -> None:
        if task.cancelled() or ((error := task.exception()) and storage_fault(error)):
            jobs.release(work, claim)
            return
        if isinstance(error, ServiceTrouble):
            jobs.postpone(work, claim, job_pauses.SHORTEST, error.phrase)
            return
        if error is None:
            held = jobs.finish(work, claim, task.result() if isinstance(task.result(), dict) else {})
        else:
            reason = error.phrase if isinstance(error, InputError) else ""
            held = jobs.fail(work, claim, reason, () if isinstance(error, GiveUp) else self.pauses)
        if held:
            self.after_try(work, jobs.job_by_id(work, claim.job.id))

    def _paused(self, work: Work) -> list[Pause]:
        return [pause for pause in job_pauses.pauses(work) if pause.kind in self.runs]

    def _stale_pauses(self, work: Work) -> list[str]:
        """Their time is up and nothing waits, as when the last jobs were cancelled."""
        long_over = [pause.kind for pause in self._paused(work) if pause.until + job_pauses.SHORTEST <= work.now]
        return [kind for kind in long_over if not jobs.any_due(work, [kind])]

    def _lift_stale_pauses(self, work: Work) -> None:
        for kind in self._stale_pauses(work):
            job_pauses.lift(work, kind)

    def _pause_or_resume(self, work: Work, this_round: _Round) -> None:
        before = {pause.kind: pause for pause in self._paused(work)}
        for kind, reason in this_round.troubles.items():
            log.warning("Jobs are paused. %s", reason, extra=fields(kind=kind))
            pause = job_pauses.pause(work, kind, reason, progressed=this_round.done > 0)
            if kind not in before:
                self.on_pause(work, pause)
        for kind in before.keys() - this_round.troubles.keys():
            if this_round.allowance == 0 and jobs.any_due(work, [kind]):
                job_pauses.pause(work, kind, before[kind].reason, progressed=True)
            elif this_round.done:
                job_pauses.lift(work, kind)
