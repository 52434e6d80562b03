"""Drawing authorizations in a child process. One takes as long as a message, or ten if it needs its own fonts."""

import asyncio
from functools import partial

from bot.jobs.process import ChildProcess, ProcessDied, ProcessFailed
from bot.reports.authorization_sheet import Sheet
from bot.reports.printing import file_of

_PATIENCE_SECONDS = 60


class NotPrinted(Exception):
    """The drawing failed, or its process did."""


class Printer:
    """Its process starts at the first sheet, and is kept for the next ones."""

    def __init__(self) -> None:
        self._child = ChildProcess()
        # Taken before the clock starts, so that a sheet is not charged for those ahead of it.
        self._one_at_a_time = asyncio.Lock()

    async def print(self, *sheets: Sheet) -> tuple[str, bytes]:
        """The file's name and content."""
        async with self._one_at_a_time:
            # The process may have died since the last sheet, through no fault of this one.
            for _ in range(2):
                try:
                    async with asyncio.timeout(_PATIENCE_SECONDS + len(sheets) - 1):
                        return await self._child.call(partial(file_of, *sheets))
                except (ProcessDied, TimeoutError):
                    continue
                except ProcessFailed as fault:
                    raise NotPrinted(str(fault)) from None
        raise NotPrinted("Its process ended")

    async def close(self) -> None:
        await self._child.aclose()
