"""What runs by the clock. Each job asks the database what is owed, so none is stored, missed or done twice."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import UTC, datetime, timedelta
from functools import partial

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from bot.dialog.capacity import ask_for_capacity
from bot.jobs import console_jobs, mail, month
from bot.jobs.deadlines import Deadlines
from bot.jobs.faults import Faults
from bot.jobs.loops import finish
from bot.transaction import transaction
from engine.messaging.pruning import prune_messages
from engine.runtime.deployment import Deployment, Work
from engine.services.patients import erase_expired
from engine.services.plans.expiry import prune_plan

_PRUNED_AT_ONCE = 200
# Between batches of housekeeping, so that it takes a small share of the writers' time.
_BREATH_SECONDS = 0.05
# Owed messages go first after a restart.
_FIRST_AFTER = timedelta(seconds=1)


class Schedule:
    def __init__(self, deployment: Deployment, faults: Faults, wake: Callable[[], None]) -> None:
        self._deployment = deployment
        self._faults = faults
        self._wake = wake
        self._scheduler = AsyncIOScheduler(timezone=UTC)
        self._running: dict[str, asyncio.Task[None]] = {}
        # Each job's seconds between ticks, and its work.
        self.jobs: dict[str, tuple[int, Callable[[], Awaitable[None]]]] = {
            "deadlines": (1, Deadlines(deployment, faults, wake).tick),
            "console": (1, partial(console_jobs.tick, deployment)),
            "mail": (2, lambda: mail.tick(deployment, datetime.now(UTC))),
            "month": (10, lambda: month.tick(deployment, datetime.now(UTC))),
            "capacity": (300, partial(self._in_batches, ask_for_capacity)),
            "erasure": (3600, partial(self._in_batches, erase_expired)),
            "pruning": (3600, partial(self._in_batches, partial(prune_messages, limit=_PRUNED_AT_ONCE))),
            "old-plans": (3600, partial(self._in_batches, prune_plan)),
        }

    def start(self) -> None:
        for name, (seconds, _) in self.jobs.items():
            # By default APScheduler drops a tick that is over a second late.
            self._scheduler.add_job(
                self._tick,
                "interval",
                args=[name],
                seconds=seconds,
                next_run_time=datetime.now(UTC) + _FIRST_AFTER,
                misfire_grace_time=None,
                coalesce=True,
            )
        self._scheduler.start()

    async def stop(self) -> None:
        """A job that is cut short is still owed."""
        if self._scheduler.running:
            self._scheduler.shutdown(wait=False)
            # The shutdown itself is queued on the event loop.
            await asyncio.sleep(0)
        await finish(list(self._running.values()))

    async def _tick(self, name: str) -> None:
        # A task of our own, since APScheduler would cancel it without waiting for it to tidy up.
        if name not in self._running or self._running[name].done():
            self._running[name] = asyncio.create_task(self._run(name))

    async def _run(self, name: str) -> None:
        try:
            await self.jobs[name][1]()
        except Exception as error:
            self._faults.caught(name, error)

    async def _in_batches(self, batch: Callable[[Work], object]) -> None:
        """Repeats it for as long as it says that it did something."""

        def write() -> object:
            with transaction(self._deployment) as work:
                return batch(work)

        while await asyncio.to_thread(write):  # noqa: ASYNC110
            await asyncio.sleep(_BREATH_SECONDS)
        self._wake()
