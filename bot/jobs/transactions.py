"""Short transactions for a background job, which runs for longer than one moment."""

import asyncio
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from engine.runtime.deployment import Deployment, Work

Result = TypeVar("Result")


class Transactions:
    """Runs them off the event loop, by the system clock or, given a starting moment, by the time passed since it."""

    def __init__(self, deployment: Deployment, now: datetime | None = None) -> None:
        self.deployment, self._began_at, self._began = deployment, now, time.monotonic()

    @property
    def now(self) -> datetime:
        if self._began_at is None:
            return datetime.now(UTC)
        return self._began_at + timedelta(seconds=time.monotonic() - self._began)

    async def read(self, step: Callable[[Work], Result]) -> Result:
        def run() -> Result:
            with self.deployment.read(self.now) as work:
                return step(work)

        return await asyncio.to_thread(run)

    async def write(self, step: Callable[[Work], Result]) -> Result:
        def run() -> Result:
            with self.deployment.write(self.now) as work:
                # Waiting for the write lock may have taken longer than a lease lasts.
                work.now = self.now
                return step(work)

        return await asyncio.to_thread(run)
