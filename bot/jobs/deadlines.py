"""Looking at each case whose time has come."""

import asyncio
import time
from collections.abc import Callable
from datetime import datetime

from bot.jobs.faults import Faults
from engine.runtime.deployment import Deployment
from engine.runtime.storage_faults import storage_fault
from engine.services.cases.clock import due_cases, look_at

_AT_ONCE = 50
_CRASHED_REST_SECONDS = 60


class Deadlines:
    """Each case has a transaction of its own, so messages get their turn in between, and a crash blocks no other."""

    def __init__(self, deployment: Deployment, faults: Faults, wake: Callable[[], None]) -> None:
        self._deployment = deployment
        self._faults = faults
        self._wake = wake
        self._resting_until: dict[int, float] = {}

    async def tick(self, now: datetime | None = None) -> None:
        self._resting_until = {case: end for case, end in self._resting_until.items() if end > time.monotonic()}
        # A case that is still due after its look waits for the next tick.
        seen = set(self._resting_until)
        still_due = len(seen)
        while due := await asyncio.to_thread(self._due, now, still_due + _AT_ONCE):
            fresh = [case_id for case_id in due if case_id not in seen]
            if not fresh and len(due) < still_due + _AT_ONCE:
                return
            still_due = len(due) - len(fresh)
            for case_id in fresh:
                seen.add(case_id)
                await self._look(case_id, now)

    def _due(self, now: datetime | None, limit: int) -> list[int]:
        with self._deployment.read(now) as work:
            return due_cases(work, limit)

    async def _look(self, case_id: int, now: datetime | None) -> None:
        def look() -> None:
            with self._deployment.write(now) as work:
                look_at(work, case_id)

        try:
            await asyncio.to_thread(look)
        except Exception as error:
            if storage_fault(error):
                raise
            self._resting_until[case_id] = time.monotonic() + _CRASHED_REST_SECONDS
            self._faults.report(
                "deadlines", "A case crashed its deadline. It will be tried again.", error, case_id=case_id
            )
        self._wake()
