"""Drawing authorizations in a process of its own. One takes as long as ten messages, and would hold them all up."""

import asyncio
import os
import pickle
import signal
import struct
import sys
from contextlib import suppress

from bot.reports.authorization_sheet import Sheet, file_of

_LENGTH = struct.Struct("!I")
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
            *(sys.executable, "-P", "-m", __name__),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(pickle.dumps(sheet))
        [length] = _LENGTH.unpack(await self._process.stdout.readexactly(_LENGTH.size))
        result: tuple[str, bytes] | str = pickle.loads(await self._process.stdout.readexactly(length))
        return result


def _main() -> None:
    # A stop may be signalled to the whole group, and the service still has sheets in hand.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    with suppress(EOFError, BrokenPipeError):
        while True:
            sheet = pickle.load(sys.stdin.buffer)
            try:
                answer = pickle.dumps(file_of(sheet))
            except Exception as error:
                # Its text may quote the sheet.
                answer = pickle.dumps(type(error).__name__)
            sys.stdout.buffer.write(_LENGTH.pack(len(answer)) + answer)
            sys.stdout.buffer.flush()
    # Leaving in the usual way would flush again to a parent that is gone, and complain.
    os._exit(0)


if __name__ == "__main__":
    _main()
