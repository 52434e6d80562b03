"""Sending one channel's messages. Each chat has a task of its own, so a slow one holds up no other."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from bot.channels.contract import ChannelError, Trouble
from bot.delivery import reasons
from bot.delivery.courier import Courier
from bot.delivery.lane import Lane, Parcel
from bot.delivery.lanes import Lanes, Reading
from bot.delivery.letters import Letters
from bot.delivery.recorder import Outcome, Recorder
from bot.delivery.storage import Storage
from bot.jobs.faults import Faults
from bot.jobs.loops import finish
from bot.metrics import Metrics
from engine.messaging.outbox import CardShown, State
from engine.services.people.chats import move_group

_CARDS_REMEMBERED = 10_000


@dataclass(frozen=True)
class Shared:
    """What the senders of all channels work with."""

    storage: Storage
    letters: Letters
    recorder: Recorder
    metrics: Metrics
    faults: Faults
    # Has the outbox read now.
    wake: Callable[[], None]


class Sender:
    """For one spell of duty. What it has not sent when it stops is still owed in the database."""

    def __init__(self, courier: Courier, shared: Shared) -> None:
        self._courier = courier
        self._channel = courier.channel.capabilities
        self._shared = shared
        self.lanes = Lanes(courier.channel)
        self._tasks: set[asyncio.Task[None]] = set()
        self._stopped = False
        # The database learns of a send a moment later, so the latest are looked up here first.
        self._cards: OrderedDict[tuple[str, str], CardShown] = OrderedDict()

    def take(self, reading: Reading) -> None:
        if self._stopped:
            return
        filled, unreadable = self.lanes.take(reading)
        for row, error in unreadable:
            self._shared.faults.report(self._channel.name, "A message could not be read.", error, outbox_id=row.id)
            self._shared.recorder.add(Outcome(row, State.FAILED, error=reasons.UNREADABLE))
        for lane in filled:
            if not lane.is_running and any(lane.parcels):
                lane.is_running = True
                task = asyncio.create_task(self._empty(lane))
                self._tasks.add(task)
                task.add_done_callback(self._tasks.discard)

    async def stop(self, seconds: float) -> None:
        """Goes on sending what it has in hand for so long at most."""
        self._stopped = True
        await finish(list(self._tasks), seconds)

    async def _empty(self, lane: Lane) -> None:
        while any(lane.parcels):
            await self._courier.pacer.wait(lane)
            parcel = lane.next()
            outcome = Outcome(parcel.row, tries=parcel.row.tries)
            try:
                await self._send(lane, parcel, outcome)
            except Exception as error:
                await self._fail(lane, parcel, outcome, error)
            else:
                self._finish(lane, parcel, outcome)
            if self.lanes.tidy(lane):
                self._shared.wake()
        lane.is_running = False
        self.lanes.tidy(lane)

    async def _send(self, lane: Lane, parcel: Parcel, outcome: Outcome) -> None:
        row, message = parcel.row, parcel.message
        if row.not_after and outcome.at > row.not_after:
            raise ChannelError(Trouble.REFUSED, reasons.EXPIRED)
        is_edit = self._channel.edits and not message.fresh and not message.attachments
        shown = self._cards.get((lane.chat, row.card), parcel.shown) if is_edit else None
        if shown and shown.row_id > row.id:
            # A later version of the card overtook this one.
            outcome.state = State.SKIPPED
            return
        if shown and lane.is_overwritten(parcel):
            outcome.message_ids = [shown.message_id]
            return
        letters = await self._shared.letters.prepare(self._courier.channel, parcel, shown.message_id if shown else "")
        if not letters:
            outcome.state, outcome.error = State.DROPPED, reasons.CEILING
            return
        for letter in letters:
            outcome.template = letter.template.name if letter.template else ""
            await self._courier.deliver(lane, letter, outcome)
        self._shared.metrics.latency.labels("outbox").observe((datetime.now(UTC) - row.queued_at).total_seconds())
        if row.card and self._channel.edits:
            self._cards[lane.chat, row.card] = CardShown(row.id, outcome.message_ids[-1])
            self._cards.move_to_end((lane.chat, row.card))
            if len(self._cards) > _CARDS_REMEMBERED:
                self._cards.popitem(last=False)

    async def _fail(self, lane: Lane, parcel: Parcel, outcome: Outcome, error: Exception) -> None:
        known = error if isinstance(error, ChannelError) else ChannelError(Trouble.REFUSED, type(error).__name__)
        if known.trouble is Trouble.MOVED and await self._follow(lane, known.moved_to):
            return
        outcome.state, outcome.trouble, outcome.error = State.FAILED, known.trouble, known.reason
        self._finish(lane, parcel, outcome)
        if known.trouble is Trouble.UNREACHABLE:
            for lost in sorted(lane.parcels, key=lambda lost: lost.row.id):
                self._finish(lane, lost, Outcome(lost.row, State.FAILED, error=known.reason, trouble=known.trouble))
        elif known.trouble is not Trouble.WINDOW_CLOSED:
            cause, advice = None if known is error else error, known.advice or "A message was given up."
            self._shared.faults.report(self._channel.name, advice, cause, outbox_id=parcel.row.id, reason=known.reason)

    def _finish(self, lane: Lane, parcel: Parcel, outcome: Outcome) -> None:
        lane.remove(parcel)
        # Where readers follow the outbox, a message appears only once it is on record.
        self._shared.recorder.add(outcome, at_once=self._courier.channel.is_read_from_outbox)

    async def _follow(self, lane: Lane, new: str) -> bool:
        """A group has a new address, where all that it is owed is queued again."""
        # What was sent to the old address must be on record first, or it would be moved as if still owed.
        await self._shared.recorder.written()
        in_hand = list(lane.parcels)
        try:
            await self._shared.storage.write(lambda work: move_group(work, lane.chat, new))
        except Exception as error:
            self._shared.faults.report(self._channel.name, "A group's new address could not be recorded.", error)
            return False
        for parcel in in_hand:
            lane.remove(parcel)
        self._shared.wake()
        return True
