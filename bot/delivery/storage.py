"""Transactions that sit out a database that is down, for a message that is already on its way."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeVar

from bot.jobs.faults import Faults
from bot.jobs.loops import RETRY_SECONDS
from bot.jobs.transactions import Transactions
from engine.runtime.deployment import Deployment, Work
from engine.runtime.storage_faults import storage_fault

_Result = TypeVar("_Result")


class Storage:
    def __init__(self, deployment: Deployment, faults: Faults) -> None:
        self._transactions = Transactions(deployment)
        self._faults = faults

    async def read(self, step: Callable[[Work], _Result]) -> _Result:
        return await self._patiently(lambda: self._transactions.read(step))

    async def write(self, step: Callable[[Work], _Result]) -> _Result:
        return await self._patiently(lambda: self._transactions.write(step))

    async def _patiently(self, run: Callable[[], Awaitable[_Result]]) -> _Result:
        while True:
            try:
                return await run()
            except Exception as error:
                if not storage_fault(error):
                    raise
                self._faults.caught("delivery", error)
                await asyncio.sleep(RETRY_SECONDS)
