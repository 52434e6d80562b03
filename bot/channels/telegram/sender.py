"""Sending the outbox. Each chat has a task of its own, so a slow one holds up no other."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from typing import TypeVar

from telegram.error import ChatMigrated

from bot.channels.telegram.addresses import TELEGRAM, address_of
from bot.channels.telegram.courier import Courier, GivenUp, Unreachable
from bot.channels.telegram.lane import Lane, Parcel
from bot.channels.telegram.receipts import Receipt, Receipts
from bot.i18n import translator
from bot.jobs.faults import Faults
from bot.jobs.loops import RETRY_SECONDS, Loop, finish
from bot.jobs.printer import NotPrinted, Printer
from bot.messages import Outgoing
from bot.metrics import Metrics
from bot.reports.authorization import chat_sheet
from bot.reports.authorization_sheet import Sheet
from engine.messaging import outbox
from engine.runtime.deployment import Deployment, Work
from engine.runtime.storage_faults import storage_fault
from engine.services.cases.lookup import case_by_code
from engine.services.people.chats import move_group

_Result = TypeVar("_Result")

_READ_AT_ONCE = 200
# Half an hour of sending at Telegram's pace. Anything beyond waits in the database.
_MOST_IN_HAND = 50_000
_CARDS_REMEMBERED = 10_000


class Sender:
    """For one spell of duty. What it has not sent when it stops is still owed in the database."""

    def __init__(
        self, deployment: Deployment, courier: Courier, receipts: Receipts, metrics: Metrics, faults: Faults
    ) -> None:
        self._deployment = deployment
        self._courier = courier
        self._receipts = receipts
        self._metrics = metrics
        self._faults = faults
        self._printer = Printer()
        self._read_up_to = 0
        self._in_hand = 0
        self._lanes: dict[str, Lane] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        # The database learns of a send a moment later, so the latest are looked up here first.
        self._cards: OrderedDict[tuple[str, str], str] = OrderedDict()
        self.loop = Loop("telegram-outbox", self._take_new, faults)

    async def stop(self, seconds: float) -> None:
        """Goes on sending for so long at most."""
        await self.loop.stop(min(seconds, 1))
        await finish(list(self._tasks), seconds)
        await self._printer.close()

    async def _take_new(self) -> bool:
        if self._in_hand >= _MOST_IN_HAND:
            return False
        rows = await asyncio.to_thread(self._read)
        for row, parcel in rows:
            self._read_up_to = row.id
            if isinstance(parcel, Parcel):
                self._queue(row.chat, parcel)
            else:
                self._faults.report("telegram", "A message could not be read.", parcel, outbox_id=row.id)
                self._receipts.add(Receipt(row, []))
        return len(rows) == _READ_AT_ONCE

    def _read(self) -> list[tuple[outbox.Owed, Parcel | Exception]]:
        with self._deployment.read() as work:
            rows = outbox.owed(work, TELEGRAM, after=self._read_up_to, limit=_READ_AT_ONCE)
            return [(row, _parcel(work, row)) for row in rows]

    def _queue(self, chat: str, parcel: Parcel) -> None:
        if chat not in self._lanes:
            self._lanes[chat] = Lane(chat)
            task = asyncio.create_task(self._empty(self._lanes[chat]))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        self._lanes[chat].parcels.append(parcel)
        self._in_hand += 1

    async def _empty(self, lane: Lane) -> None:
        while lane.parcels:
            await self._courier.pacer.wait(lane)
            parcel = lane.next()
            try:
                self._finish(lane, parcel, await self._send(lane, parcel))
            except Unreachable:
                for lost in list(lane.parcels):
                    self._finish(lane, lost, [], unreachable=True)
            except ChatMigrated as moved:
                await self._follow(lane, address_of(moved.new_chat_id))
            except Exception as error:
                cause, reason = (None, str(error)) if isinstance(error, GivenUp) else (error, None)
                self._faults.report(
                    "telegram", "A message was given up.", cause, outbox_id=parcel.row.id, reason=reason
                )
                self._finish(lane, parcel, [])
        del self._lanes[lane.chat]

    async def _send(self, lane: Lane, parcel: Parcel) -> list[str]:
        row, message = parcel.row, parcel.message
        shown = None if message.fresh else self._cards.get((lane.chat, row.card), parcel.shown)
        if shown and not message.authorization and lane.is_overwritten(parcel):
            return [shown]
        file = await self._draw(message) if message.authorization else None
        ids = await self._courier.deliver(lane, message, shown, file)
        self._metrics.latency.labels("outbox").observe((datetime.now(UTC) - row.queued_at).total_seconds())
        if row.card:
            self._cards[lane.chat, row.card] = ids[-1]
            self._cards.move_to_end((lane.chat, row.card))
            if len(self._cards) > _CARDS_REMEMBERED:
                self._cards.popitem(last=False)
        return ids

    def _finish(self, lane: Lane, parcel: Parcel, ids: list[str], *, unreachable: bool = False) -> None:
        lane.parcels.remove(parcel)
        self._in_hand -= 1
        self._receipts.add(Receipt(parcel.row, ids, unreachable))

    async def _draw(self, message: Outgoing) -> tuple[str, bytes] | None:
        """None sends the caption alone: the authorization is void by now, or can't be drawn."""

        def read() -> Sheet | None:
            with self._deployment.read() as work:
                case = case_by_code(work, message.authorization)
                return chat_sheet(work, translator(message.language or work.settings.language), case) if case else None

        try:
            sheet = await self._when_stored(read)
            return await self._printer.print(sheet) if sheet else None
        except Exception as error:
            reason = str(error) if isinstance(error, NotPrinted) else None
            self._faults.report("authorization", "An authorization could not be drawn.", error, reason=reason)
            return None

    async def _follow(self, lane: Lane, new: str) -> None:
        def move() -> None:
            with self._deployment.write() as work:
                move_group(work, lane.chat, new)

        # What was sent to the old group must be on record first, or it would be moved as if still owed.
        await self._receipts.written()
        try:
            await self._when_stored(move)
        except Exception as error:
            # Its messages still go to the new address.
            self._faults.report("telegram", "A group's new address could not be recorded.", error)
        parcels, lane.parcels = lane.parcels, []
        self._in_hand -= len(parcels)
        for parcel in parcels:
            self._queue(new, replace(parcel, row=parcel.row._replace(chat=new), shown=None))
        self._lanes[new].parcels.sort(key=lambda parcel: parcel.row.id)

    async def _when_stored(self, call: Callable[[], _Result]) -> _Result:
        """Sits out a database that is down."""
        while True:
            try:
                return await asyncio.to_thread(call)
            except Exception as error:
                if not storage_fault(error):
                    raise
                self._faults.caught("telegram", error)
                await asyncio.sleep(RETRY_SECONDS)


def _parcel(work: Work, row: outbox.Owed) -> Parcel | Exception:
    try:
        message = Outgoing.load(work, row.payload)
    except Exception as error:
        if storage_fault(error):
            raise
        return error
    return Parcel(row, message, outbox.shown_as(work, row.chat, row.card) if row.card and not message.fresh else None)
