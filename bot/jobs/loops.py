"""What the background workers are made of."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Generic, TypeVar

from bot.jobs.faults import Faults
from engine.runtime.storage_faults import storage_fault

# Work queued by this process wakes a loop at once. This is how soon it sees what another process queued.
POLL_SECONDS = 0.2
RETRY_SECONDS = 0.5

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


async def wait_for(event: asyncio.Event, seconds: float) -> bool:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    return event.is_set()


async def finish(tasks: Sequence["asyncio.Future[Any]"], seconds: float = 0) -> None:
    """Gives the tasks so long to end, then cancels them."""
    if tasks and seconds > 0:
        await asyncio.wait(tasks, timeout=seconds)
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


class Loop:
    """Repeats a step, which says whether there is more to do. No fault ends it."""

    def __init__(self, name: str, step: Callable[[], Awaitable[bool]], faults: Faults) -> None:
        self._step = step
        self._report = partial(faults.caught, name)
        self._woken = asyncio.Event()
        self._stopping = False
        self._tasks: list[asyncio.Task[None]] = []

    def start(self) -> None:
        self._stopping = False
        self._tasks = [asyncio.create_task(self._run())]

    def wake(self) -> None:
        self._woken.set()

    async def stop(self, seconds: float) -> None:
        """Lets it work off what is waiting, for so long at most."""
        self._stopping = True
        self.wake()
        await finish(self._tasks, seconds)

    async def _run(self) -> None:
        while True:
            self._woken.clear()
            last_round = self._stopping
            try:
                more = await self._step()
            except Exception as error:
                self._report(error)
                more = False
                await asyncio.sleep(0 if last_round else RETRY_SECONDS)
            if not more:
                if last_round:
                    return
                await wait_for(self._woken, POLL_SECONDS)


class GroupCommit(Generic[_Item, _Result]):
    """Items that arrive while one write is under way share the next, in order, so load needs no more disk syncs."""

    LARGEST = 200

    def __init__(self, write: Callable[[list[_Item]], Sequence[_Result]]) -> None:
        self._write = write
        self._waiting: list[tuple[_Item, asyncio.Future[_Result]]] = []
        self._writer: asyncio.Task[None] | None = None

    async def submit(self, item: _Item) -> _Result:
        """Returns once the item is committed."""
        result: asyncio.Future[_Result] = asyncio.get_running_loop().create_future()
        self._waiting.append((item, result))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write_all())
        return await result

    async def _write_all(self) -> None:
        while self._waiting:
            group, self._waiting = self._waiting[: self.LARGEST], self._waiting[self.LARGEST :]
            await self._write_group(group)

    async def _write_group(self, group: list[tuple[_Item, "asyncio.Future[_Result]"]]) -> None:
        try:
            results = await asyncio.to_thread(self._write, [item for item, _ in group])
        except Exception as error:
            if len(group) > 1 and not storage_fault(error):
                # One bad item must not fail its neighbours.
                for entry in group:
                    await self._write_group([entry])
                return
            for _, future in group:
                if not future.done():
                    future.set_exception(error)
            return
        for (_, future), result in zip(group, results, strict=True):
            if not future.done():
                future.set_result(result)
