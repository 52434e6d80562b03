"""Drawing authorizations in a process of its own. One takes as long as a message, or ten if it needs its own fonts."""

import asyncio
import pickle
import sys
from contextlib import suppress

from bot.jobs import printer_process
from bot.jobs.printer_process import LENGTH
from bot.reports.authorization_sheet import Sheet

_PATIENCE_SECONDS = 60


class NotPrinted(Exception):
    """The drawing failed, or its process did."""


class Printer:
    """Its process starts at the first sheet, and ends with this one, however that ends."""

    def __init__(self) -> None:
        self._process: asyncio.subprocess.Process | None = None
        self._one_at_a_time = asyncio.Lock()

    async def print(self, sheet: Sheet) -> tuple[str, bytes]:
        """The file's name and content."""
        async with self._one_at_a_time:
            # The process may have died since the last sheet, through no fault of this one.
            for _ in range(2):
                try:
                    async with asyncio.timeout(_PATIENCE_SECONDS):
                        result = await self._exchange(sheet)
                except (OSError, EOFError):
                    await self.close()
                except asyncio.CancelledError:
                    # Its answer would be taken for the next sheet's.
                    await self.close()
                    raise
                else:
                    if isinstance(result, str):
                        raise NotPrinted(result)
                    return result
        raise NotPrinted("Its process ended")

    async def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate(b"")

    async def _exchange(self, sheet: Sheet) -> tuple[str, bytes] | str:
        # -P keeps the working folder off the import path.
        self._process = self._process or await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", printer_process.__name__),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
        )
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(pickle.dumps(sheet))
        [length] = LENGTH.unpack(await self._process.stdout.readexactly(LENGTH.size))
        result: tuple[str, bytes] | str = pickle.loads(await self._process.stdout.readexactly(length))
        return result
