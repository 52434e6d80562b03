"""The running service: the one place where its parts are wired together."""

import asyncio
from typing import TYPE_CHECKING

from aiohttp import web

from bot.channels import webhooks
from bot.channels.contract import Channel
from bot.channels.sms.channel import SmsChannel
from bot.channels.web import WebChannel
from bot.channels.whatsapp.channel import WhatsAppChannel
from bot.delivery.answering import Respond
from bot.delivery.arrivals import Arrivals
from bot.delivery.dispatcher import Dispatcher
from bot.delivery.web_readers import WebReaders
from bot.dialog.conversation import respond
from bot.i18n import translator
from bot.jobs.faults import Faults
from bot.jobs.handling import Handler
from bot.jobs.intake import Intake, Receipt
from bot.jobs.loops import Loop
from bot.jobs.schedule import Schedule
from bot.messages import Incoming
from bot.metrics import Metrics
from engine.runtime.deployment import Deployment

if TYPE_CHECKING:
    from bot.channels.telegram.channel import TelegramChannel

__all__ = ["APP", "WEBHOOK_PATH", "App", "Receipt"]

WEBHOOK_PATH = webhooks.TELEGRAM

# How long each part gets to finish the work in hand.
GRACE_SECONDS = 4


class App:
    """Start it with `async with`. Its methods belong to the event loop's thread.

    Nothing happens by the clock until `schedule.start()`, which `serve` calls.
    """

    def __init__(self, deployment: Deployment, respond: Respond = respond, *, sms: Channel | None = None) -> None:
        """`sms` takes the place of the SMS provider, which is then never called."""
        self.deployment = deployment
        self.metrics = Metrics()
        self.faults = Faults(self.metrics)
        self.ready = False
        self._web = WebReaders(deployment)
        self._web_loop = Loop("web-readers", self._web.step, self.faults)
        self._handler = Handler(deployment, respond, self.metrics, self.deliver)
        self._inbox_loop = Loop("inbox", self._handler.step, self.faults)
        self._intake = Intake(deployment, self.metrics, self._stored)
        self.schedule = Schedule(deployment, self.faults, self.deliver)
        self.telegram: TelegramChannel | None = None
        if deployment.settings.telegram_token:
            # Its library is slow to import.
            from bot.channels.telegram import channel

            self.telegram = channel.TelegramChannel(deployment, self.receive, self.faults)
        self.whatsapp = WhatsAppChannel(deployment, self.faults) if deployment.settings.whatsapp_token else None
        self.sms = SmsChannel(deployment.settings) if deployment.settings.sms_token and not sms else None
        channels: list[Channel | None] = [WebChannel(), self.telegram, self.whatsapp, sms or self.sms]
        self.dispatcher = Dispatcher(deployment, list(filter(None, channels)), self.metrics, self.faults, self._sent)
        self.arrivals = Arrivals(deployment, self.receive, self.faults, self.deliver)

    async def receive(self, event_id: str, incoming: Incoming) -> Receipt:
        """Masks and stores a message, and returns after the commit. A storage fault is raised: nothing was stored.

        `event_id` is unique across channels and chats. The same one again is a redelivery, and does nothing.
        """
        self.dispatcher.recorder.hurry(incoming.chat)
        return await self._intake.receive(event_id, incoming)

    async def wait_for_messages(self, chat: str, after: int, seconds: float) -> bool:
        """Whether a web chat has a delivered outbox row with an id above `after`, waiting so long for one.

        A row is delivered once it has its `message_id`, which an edited card shares with the row that it replaces.
        """
        self._web_loop.wake()
        return await self._web.wait(chat, after, seconds)

    def deliver(self) -> None:
        """Call after committing messages, so that they go out now and not at the next poll."""
        self.dispatcher.wake()

    async def start(self) -> None:
        await asyncio.to_thread(self._check_key)
        await self.dispatcher.start()
        self._inbox_loop.start()
        self._web_loop.start()
        await asyncio.to_thread(self._warm)
        self.ready = True

    async def stop(self) -> None:
        """From the way in to the way out, so that what was received is answered."""
        self.ready = False
        await self.dispatcher.stop_receiving()
        await asyncio.gather(self.schedule.stop(), self._inbox_loop.stop(GRACE_SECONDS))
        await self.dispatcher.stop(GRACE_SECONDS)
        await self._web_loop.stop(GRACE_SECONDS)
        self._web.release()

    async def __aenter__(self) -> "App":
        try:
            await self.start()
        except BaseException:
            await self.stop()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    def _stored(self) -> None:
        self._handler.expects_messages = True
        self._inbox_loop.wake()

    def _sent(self, queued_more: bool) -> None:
        # A reply may have been waiting for the message that it quotes to be on record.
        if self._handler.has_leftovers:
            self._inbox_loop.wake()
        if self._web.has_readers:
            self._web_loop.wake()
        if queued_more:
            self.deliver()

    def _check_key(self) -> None:
        """A replica with another key would fail only later, on each message that holds a link."""
        with self.deployment.read() as work:
            _ = work.keys

    def _warm(self) -> None:
        with self.deployment.read() as work:
            work.search()
            work.network.distances.prepare()
        translator(self.deployment.settings.language)


# Where routes find it: `request.app[APP]`.
APP = web.AppKey("app", App)
