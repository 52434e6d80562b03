"""Recording what was sent. Sending doesn't wait for it, so a crash repeats the last few messages and loses none."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple

from bot.jobs.faults import Faults
from bot.jobs.loops import Loop, wait_for
from bot.transaction import transaction
from engine.messaging import outbox
from engine.runtime.deployment import Deployment
from engine.runtime.storage_faults import storage_fault
from engine.services.people.chats import mark_unreachable

# Under load, sends share a commit, and leave the writers' turns to messages.
_GATHER_SECONDS = 0.1


class Receipt(NamedTuple):
    row: outbox.Owed
    # Empty if it was given up.
    message_ids: list[str]
    unreachable: bool = False


class Receipts:
    """Kept until the database takes them, so that a full disk doesn't send everything twice."""

    def __init__(self, deployment: Deployment, faults: Faults, wake: Callable[[bool], None]) -> None:
        """`wake` is told, after each write, whether it may have queued messages."""
        self._deployment = deployment
        self._faults = faults
        self._wake = wake
        self._waiting: list[Receipt] = []
        self._wrote = asyncio.Event()
        self._wanted = asyncio.Event()
        self.loop = Loop("telegram-receipts", self._write_waiting, faults)

    def add(self, receipt: Receipt) -> None:
        self._waiting.append(receipt)
        self.loop.wake()

    def hurry(self, chat: str) -> None:
        """A reply has come from the chat, and is not read until the message that it quotes is on record."""
        if any(receipt.row.chat == chat for receipt in self._waiting):
            self._wanted.set()

    async def written(self) -> None:
        """Returns once all that were added so far are in the database."""
        last = self._waiting[-1:]
        while last and last[0] in self._waiting:
            self._wrote.clear()
            await self._wrote.wait()

    async def _write_waiting(self) -> bool:
        self._wanted.clear()
        if receipts := list(self._waiting):
            lost = [receipt for receipt in receipts if not receipt.message_ids]
            if lost:
                await self._fall_back(lost)
            await asyncio.to_thread(self._write, receipts)
            del self._waiting[: len(receipts)]
            self._wrote.set()
            self._wake(bool(lost))
            await wait_for(self._wanted, _GATHER_SECONDS)
        return bool(self._waiting)

    def _write(self, receipts: list[Receipt]) -> None:
        with self._deployment.write() as work:
            outbox.finish(work, [(row.id, ids[-1] if ids else None) for row, ids, _ in receipts])
            for row, ids, _ in receipts:
                if len(ids) > 1:
                    outbox.note_parts(work, row.id, ids[:-1])

    async def _fall_back(self, lost: list[Receipt]) -> None:
        """A request that never arrived must not sit out its deadline: the origin is told to phone."""

        def mark() -> None:
            with transaction(self._deployment) as work:
                for chat in {row.chat for row, _, gone in lost if gone or outbox.asks_for_an_answer(work, row)}:
                    mark_unreachable(work, chat)

        try:
            await asyncio.to_thread(mark)
        except Exception as error:
            if storage_fault(error):
                raise
            self._faults.report("telegram", "A chat could not be marked as unreachable.", error)
