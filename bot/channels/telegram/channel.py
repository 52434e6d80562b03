"""The Telegram channel of one replica. Any replica takes the webhook; the one on duty also polls and sends."""

import asyncio
import hmac
import logging
from collections.abc import Callable

from bot.channels.telegram.client import Client
from bot.channels.telegram.courier import Courier
from bot.channels.telegram.pacing import Pacer
from bot.channels.telegram.polling import Poller
from bot.channels.telegram.receipts import Receipts
from bot.channels.telegram.receiver import Receive, Receiver
from bot.channels.telegram.registration import set_menu, set_webhook, webhook_secret
from bot.channels.telegram.sender import Sender
from bot.channels.telegram.troubles import backoff, report
from bot.jobs.faults import Faults
from bot.jobs.loops import finish, wait_for
from bot.logs import fields
from bot.messages import Incoming
from bot.metrics import Metrics
from engine.runtime.deployment import Deployment
from engine.runtime.duty import Duty

log = logging.getLogger(__name__)

_DUTY_SECONDS = 0.5
# Invitations made right after the start should have their t.me link, but Telegram being down must not delay it.
_GREETING_SECONDS = 2


class TelegramChannel:
    def __init__(
        self, deployment: Deployment, receive: Receive, metrics: Metrics, faults: Faults, wake: Callable[[bool], None]
    ) -> None:
        """`wake` is called once sends are on record, with whether that may have queued more messages."""
        self._deployment = deployment
        self._store = receive
        self._settings = deployment.settings
        self._metrics = metrics
        self._faults = faults
        self._client = Client.of(self._settings)
        self.receiver = Receiver(deployment, self._client, self._receive, faults)
        self._courier = Courier(self._client, Pacer(enabled=self._settings.telegram_pacing), metrics, faults)
        self._receipts = Receipts(deployment, faults, wake)
        self._duty = Duty(deployment, "telegram")
        self._secret = ""
        self._sender: Sender | None = None
        self._duty_tasks: list[asyncio.Task[None]] = []
        self._tasks: list[asyncio.Task[None]] = []
        self._greeted = asyncio.Event()
        self._stopping = asyncio.Event()

    def is_secret(self, offered: str) -> bool:
        return bool(self._secret) and hmac.compare_digest(offered.encode(errors="replace"), self._secret.encode())

    def deliver(self) -> None:
        if self._sender:
            self._sender.loop.wake()

    async def start(self, webhook_url: str) -> None:
        await asyncio.to_thread(self._read_facts)
        await self._client.request.initialize()
        self._receipts.loop.start()
        self._tasks = [asyncio.create_task(self._watch_duty(webhook_url)), asyncio.create_task(self._learn_username())]
        await wait_for(self._greeted, _GREETING_SECONDS)

    async def stop_receiving(self) -> None:
        self._stopping.set()
        await finish(self._tasks[1:])
        await finish(self._tasks[:1], 1)
        await finish(self._duty_tasks)

    async def stop(self, seconds: float) -> None:
        """After `stop_receiving`. It goes on sending for so long at most."""
        await self._leave_duty(seconds)
        await self._receipts.loop.stop(1)
        await self.receiver.close()
        await self._client.request.shutdown()
        await asyncio.to_thread(self._duty.release)

    async def _receive(self, event_id: str, incoming: Incoming) -> None:
        if incoming.reply_to:
            self._receipts.hurry(incoming.chat)
        await self._store(event_id, incoming)

    def _read_facts(self) -> None:
        with self._deployment.read() as work:
            self.receiver.username = work.facts.telegram_username
            if self._settings.telegram_mode == "webhook":
                self._secret = webhook_secret(work)

    async def _learn_username(self) -> None:
        def save(username: str) -> None:
            with self._deployment.write() as work:
                work.facts.telegram_username = username

        failures = 0
        while True:
            try:
                self.receiver.username = (await self._client.get_me()).username or ""
                await asyncio.to_thread(save, self.receiver.username)
                log.info("Connected to Telegram.", extra=fields(bot=self.receiver.username))
                return
            except Exception as error:
                failures += 1
                report(self._faults, error)
            finally:
                self._greeted.set()
            await asyncio.sleep(backoff(failures))

    async def _watch_duty(self, webhook_url: str) -> None:
        while not self._stopping.is_set():
            try:
                if not await asyncio.to_thread(self._duty.hold):
                    await self._leave_duty(0)
                elif self._sender is None:
                    # Or else what we sent in our last spell would look as if it were still owed.
                    await self._receipts.written()
                    self._take_duty(webhook_url)
            except Exception as error:
                self._faults.caught("telegram", error)
                await self._leave_duty(0)
            await wait_for(self._stopping, _DUTY_SECONDS)

    def _take_duty(self, webhook_url: str) -> None:
        self._sender = Sender(self._deployment, self._courier, self._receipts, self._metrics, self._faults)
        self._sender.loop.start()
        if self._secret:
            listen = set_webhook(self._client, webhook_url, self._secret, self._faults)
        else:
            listen = Poller(self._client, self.receiver, self._faults).run()
        self._duty_tasks = [
            asyncio.create_task(job) for job in (listen, set_menu(self._client, self._settings.language))
        ]
        self._metrics.on_duty.set(1)
        log.info("This replica now sends to Telegram.")

    async def _leave_duty(self, seconds: float) -> None:
        await finish(self._duty_tasks)
        if self._sender:
            await self._sender.stop(seconds)
        self._sender = None
        self._metrics.on_duty.set(0)
