"""The dispatcher of one replica. It sends on each channel for which it holds the duty."""

import asyncio
import logging
from collections.abc import Callable, Sequence

from bot.channels.contract import Channel
from bot.delivery.courier import Courier
from bot.delivery.lanes import Reading
from bot.delivery.letters import Letters
from bot.delivery.recorder import Recorder
from bot.delivery.sender import Sender, Shared
from bot.delivery.storage import Storage
from bot.jobs.faults import Faults
from bot.jobs.loops import Loop, finish, wait_for
from bot.jobs.transactions import Transactions
from bot.metrics import Metrics
from engine.messaging import outbox, queues
from engine.runtime.deployment import Deployment, Work
from engine.runtime.duty import Duty

log = logging.getLogger(__name__)

_DUTY_SECONDS = 0.5


class _Post:
    """One channel's duty. While this replica holds it, there is a sender, and the channel listens."""

    def __init__(self, deployment: Deployment, channel: Channel, shared: Shared) -> None:
        self.channel = channel
        self.duty = Duty(deployment, channel.capabilities.name)
        self.sender: Sender | None = None
        self.listening: list[asyncio.Task[None]] = []
        self._shared = shared
        self._courier = Courier(channel, shared.recorder, shared.metrics, shared.faults)

    async def check(self) -> None:
        try:
            if not await asyncio.to_thread(self.duty.hold):
                await self.leave(0)
            elif self.sender is None:
                await self._take()
        except Exception as error:
            self._shared.faults.caught(self.channel.capabilities.name, error)
            await self.leave(0)

    async def leave(self, seconds: float) -> None:
        sender, self.sender = self.sender, None
        await finish(self.listening)
        if sender:
            await sender.stop(seconds)
        self._shared.metrics.set_duty(self.channel.capabilities.name, False)

    async def _take(self) -> None:
        # Or else what we sent in our last spell would look as if it were still owed.
        await self._shared.recorder.written()
        self.sender = Sender(self._courier, self._shared)
        self.listening = [asyncio.create_task(self.channel.on_duty())]
        self._shared.metrics.set_duty(self.channel.capabilities.name, True)
        self._shared.wake()
        log.info(f"This replica now sends to {self.channel.capabilities.title}.")


class Dispatcher:
    def __init__(
        self,
        deployment: Deployment,
        channels: Sequence[Channel],
        metrics: Metrics,
        faults: Faults,
        recorded: Callable[[bool], None],
    ) -> None:
        """`recorded` is called once sends are on record, with whether that may have queued more messages."""
        self._database = Transactions(deployment)
        self._loop = Loop("outbox", self._read_outbox, faults)
        self.recorder = Recorder(deployment, faults, recorded)
        storage = Storage(deployment, faults)
        self._letters = Letters(deployment.settings, storage, faults)
        shared = Shared(storage, self._letters, self.recorder, metrics, faults, self.wake)
        self._posts = [_Post(deployment, channel, shared) for channel in channels]
        self._watchers: list[asyncio.Task[None]] = []
        self._stopping = asyncio.Event()

    def wake(self) -> None:
        self._loop.wake()

    async def start(self) -> None:
        await asyncio.gather(*(post.channel.start() for post in self._posts))
        self.recorder.loop.start()
        self._loop.start()
        await asyncio.gather(*(post.check() for post in self._posts))
        self._watchers = [asyncio.create_task(self._watch_duties())]

    async def stop_receiving(self) -> None:
        self._stopping.set()
        await finish(self._watchers, 1)
        await finish([task for post in self._posts for task in post.listening])

    async def stop(self, seconds: float) -> None:
        """After `stop_receiving`. It goes on sending for so long at most."""
        await self._loop.stop(min(seconds, 1))
        await asyncio.gather(*(post.leave(seconds) for post in self._posts))
        await self.recorder.loop.stop(1)
        await self._letters.close()
        for post in self._posts:
            await post.channel.close()
            await asyncio.to_thread(post.duty.release)

    async def _watch_duties(self) -> None:
        while not await wait_for(self._stopping, _DUTY_SECONDS):
            for post in self._posts:
                await post.check()

    async def _read_outbox(self) -> bool:
        senders = [(post.sender, list(post.sender.lanes.running_low)) for post in self._posts if post.sender]
        if not senders:
            return False

        def read(work: Work) -> tuple[list[Reading], bool]:
            newest = outbox.newest_id(work)
            return [sender.lanes.read(work, newest, low) for sender, low in senders], queues.any_due(work)

        readings, any_due = await self._database.read(read)
        for (sender, _), reading in zip(senders, readings, strict=True):
            sender.take(reading)
        if any_due:
            await self._database.write(queues.release_due)
        return any_due or any(sender.lanes.running_low for sender, _ in senders)
