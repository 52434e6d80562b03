"""The running service: the one place where its parts are wired together."""

import asyncio
from datetime import datetime

from aiohttp import web

from bot.jobs.faults import Faults
from bot.jobs.handling import Handler, Respond
from bot.jobs.intake import Intake, Receipt
from bot.jobs.loops import Loop
from bot.jobs.web_delivery import WebDelivery
from bot.messages import Incoming
from bot.metrics import Metrics
from engine.services.deployment import Deployment, Work

__all__ = ["APP", "App", "Receipt"]

# How long each part gets to finish the work in hand.
GRACE_SECONDS = 4


def respond(work: Work, incoming: Incoming, received_at: datetime) -> None:
    from bot.dialog import conversation

    conversation.respond(work, incoming, received_at)


class App:
    """Start it with `async with`. Its methods belong to the event loop's thread."""

    def __init__(self, deployment: Deployment, respond: Respond = respond) -> None:
        self.deployment = deployment
        self.metrics = Metrics()
        self.faults = Faults(self.metrics)
        self.ready = False
        self._web = WebDelivery(deployment)
        self._web_loop = Loop("web-delivery", self._web.step, self.faults)
        self._inbox_loop = Loop("inbox", Handler(deployment, respond, self.metrics, self.deliver).step, self.faults)
        self._intake = Intake(deployment, self.metrics, self._inbox_loop.wake)

    async def receive(self, event_id: str, incoming: Incoming) -> Receipt:
        """Masks and stores a message, and returns after the commit. A storage fault is raised: nothing was stored.

        `event_id` is unique across channels and chats. The same one again is a redelivery, and does nothing.
        """
        return await self._intake.receive(event_id, incoming)

    async def wait_for_messages(self, chat: str, after: int, seconds: float) -> bool:
        """Whether a web chat has a delivered outbox row with an id above `after`, waiting so long for one.

        A row is delivered once it has its `message_id`, which an edited card shares with the row that it replaces.
        """
        return await self._web.wait(chat, after, seconds)

    def deliver(self) -> None:
        """Call after committing messages, so that they go out now and not at the next poll."""
        self._web_loop.wake()

    async def start(self) -> None:
        self._inbox_loop.start()
        self._web_loop.start()
        await asyncio.to_thread(self._warm)
        self.ready = True

    async def stop(self) -> None:
        self.ready = False
        await self._inbox_loop.stop(GRACE_SECONDS)
        await self._web_loop.stop(GRACE_SECONDS)
        self._web.release_readers()

    async def __aenter__(self) -> "App":
        await self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    def _warm(self) -> None:
        with self.deployment.read() as work:
            work.search()


# Where routes find it: `request.app[APP]`.
APP = web.AppKey("app", App)
