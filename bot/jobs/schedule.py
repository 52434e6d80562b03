"""What runs by the clock. Each job asks the database what is owed, so none is stored, missed or done twice."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import partial

from bot.delivery.housekeeping import prune_old_messages
from bot.delivery.reports import fall_back_from_overdue, overdue_requests
from bot.dialog.capacity import ask_for_capacity
from bot.dialog.patients.telling import tell_patients
from bot.jobs import console_jobs, mail, month, rounds
from bot.jobs.deadlines import Deadlines
from bot.jobs.faults import Faults
from bot.jobs.loops import finish
from bot.jobs.transactions import Transactions
from bot.registry.sender import Sender
from engine.runtime.deployment import Deployment, Work
from engine.runtime.jobs import prune_jobs
from engine.services.export.rira import chains
from engine.services.operations.health import try_writing
from engine.services.patients import erase_expired, notices
from engine.services.plans.expiry import prune_plan

# Between batches of housekeeping, so that it takes a small share of the writers' time.
_BREATH_SECONDS = 0.05
# Owed messages go first after a restart.
_FIRST_AFTER_SECONDS = 1


class Schedule:
    """Ticks are timed on the monotonic clock, so correcting the system clock stops none of them."""

    def __init__(self, deployment: Deployment, faults: Faults, wake: Callable[[], None]) -> None:
        self._deployment = deployment
        self._faults = faults
        self._wake = wake
        self._running: list[asyncio.Task[None]] = []
        # Each job's seconds between ticks, and its work.
        self.jobs: dict[str, tuple[int, Callable[[], Awaitable[None]]]] = {
            "deadlines": (1, Deadlines(deployment, faults, wake).tick),
            "rounds": (1, partial(rounds.tick, deployment, wake)),
            "console": (1, partial(console_jobs.tick, deployment)),
            "mail": (2, partial(mail.tick, deployment)),
            "patients": (2, partial(self._when, notices.anything_to_do, tell_patients)),
            "registry": (5, partial(self._when, chains.anything_changed, chains.follow_changes)),
            "registry-sending": (2, Sender(deployment).tick),
            "month": (10, partial(month.tick, deployment)),
            "capacity": (300, partial(self._in_batches, ask_for_capacity)),
            "erasure": (3600, partial(self._in_batches, erase_expired)),
            "pruning": (3600, partial(self._in_batches, prune_old_messages)),
            "undelivered": (30, partial(self._when, overdue_requests, fall_back_from_overdue)),
            "storage": (10, self._try_writing),
            "old-jobs": (3600, partial(self._in_batches, prune_jobs)),
            "old-plans": (3600, partial(self._in_batches, prune_plan)),
        }

    def start(self) -> None:
        self._running = [asyncio.create_task(self._repeat(name, *job)) for name, job in self.jobs.items()]

    async def stop(self) -> None:
        """A job that is cut short is still owed."""
        await finish(self._running)

    async def _repeat(self, name: str, seconds: float, tick: Callable[[], Awaitable[None]]) -> None:
        await asyncio.sleep(_FIRST_AFTER_SECONDS)
        while True:
            began = time.monotonic()
            try:
                await tick()
            except Exception as error:
                self._faults.caught(name, error)
            await asyncio.sleep(max(began + seconds - time.monotonic(), _BREATH_SECONDS))

    async def _try_writing(self) -> None:
        """So that a full disk shows in `/healthz` before anybody's message meets it."""
        if trouble := await asyncio.to_thread(try_writing, self._deployment):
            self._faults.report("storage", "The database takes no writes. Check the disk space.", reason=trouble.reason)

    async def _in_batches(self, batch: Callable[[Work], object]) -> None:
        """Repeats it for as long as it says that it did something."""

        def write() -> object:
            with self._deployment.write() as work:
                return batch(work)

        while await asyncio.to_thread(write):  # noqa: ASYNC110
            await asyncio.sleep(_BREATH_SECONDS)
        self._wake()

    async def _when(self, any_due: Callable[[Work], object], batch: Callable[[Work], object]) -> None:
        """For a frequent tick: it takes the write lock only when a read finds something to do."""
        if await Transactions(self._deployment).read(any_due):
            await self._in_batches(batch)
