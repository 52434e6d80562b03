"""Time and transactions for a job that outlasts the moment it was given."""

import asyncio
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TypeVar

from engine.runtime.deployment import Deployment, Work

Result = TypeVar("Result")


class Shift:
    """Runs short transactions off the event loop, each at the starting moment plus the time that has passed."""

    def __init__(self, deployment: Deployment, now: datetime) -> None:
        self.deployment, self._began_at, self._began = deployment, now, time.monotonic()

    @property
    def now(self) -> datetime:
        return self._began_at + timedelta(seconds=time.monotonic() - self._began)

    async def read(self, step: Callable[[Work], Result]) -> Result:
        def run() -> Result:
            with self.deployment.read(self.now) as work:
                return step(work)

        return await asyncio.to_thread(run)

    async def write(self, step: Callable[[Work], Result]) -> Result:
        def run() -> Result:
            with self.deployment.write(self.now) as work:
                # Waiting for the turn may have taken longer than a lease lasts.
                work.now = self.now
                return step(work)

        return await asyncio.to_thread(run)
