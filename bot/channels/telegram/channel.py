"""The Telegram channel of one replica. Any replica takes the webhook; the one on duty also polls and sends."""

import asyncio
import hmac
import logging
from typing import Any

from bot.capabilities import TELEGRAM
from bot.channels import webhooks
from bot.channels.contract import Channel, ChannelError, Letter, Rate, Sent, Trouble, backoff
from bot.channels.layout import in_parts, split
from bot.channels.telegram.addresses import address_of, chat_id_of, topic_of
from bot.channels.telegram.client import Client, report
from bot.channels.telegram.polling import Poller
from bot.channels.telegram.receiver import Receive, Receiver
from bot.channels.telegram.registration import set_menu, set_webhook, webhook_secret
from bot.jobs.faults import Faults
from bot.jobs.loops import finish, wait_for
from bot.jobs.transactions import Transactions
from bot.logs import fields
from engine.messaging import accounts
from engine.runtime.deployment import Deployment, Work

log = logging.getLogger(__name__)

LONGEST_MESSAGE = 4096
LONGEST_CAPTION = 1024
# Telegram allows about 1 message a second in a chat, 20 a minute in a group and 30 a second in all, bursts included.
_CHAT_RATE, _GROUP_RATE, _OVERALL_RATE = Rate(3, 60), Rate(3, 17), Rate(3, 27 * 60)
# Invitations made right after the start should have their t.me link, but Telegram being down must not delay it.
_GREETING_SECONDS = 2
_PROBE_SECONDS = 2
# A preview would open a single-use link.
_NO_PREVIEW = {"link_preview_options": {"is_disabled": True}}


class TelegramChannel(Channel):
    capabilities = TELEGRAM

    def __init__(self, deployment: Deployment, receive: Receive, faults: Faults) -> None:
        self._database = Transactions(deployment)
        self._settings = deployment.settings
        self._faults = faults
        self._client = Client(self._settings)
        self.receiver = Receiver(deployment, self._client, receive, faults)
        self.overall_rate = _OVERALL_RATE if self._settings.telegram_pacing else None
        self._secret = ""
        self._greeting: list[asyncio.Task[None]] = []
        self._greeted = asyncio.Event()

    def is_secret(self, offered: str) -> bool:
        return bool(self._secret) and hmac.compare_digest(offered.encode(errors="replace"), self._secret.encode())

    def chat_rate(self, chat: str) -> tuple[str, Rate]:
        chat_id = chat_id_of(chat)
        return address_of(chat_id), _GROUP_RATE if chat_id < 0 else _CHAT_RATE

    def lay_out(self, letter: Letter) -> list[Letter]:
        return in_parts(letter, split(letter.text, LONGEST_MESSAGE, LONGEST_CAPTION if letter.document else None))

    async def send(self, letter: Letter) -> Sent:
        rows = [[{"text": key.label, "callback_data": key.action} for key in row] for row in letter.buttons if row]
        common = {"chat_id": chat_id_of(letter.chat), "reply_markup": {"inline_keyboard": rows} if rows else None}
        if letter.replaces:
            return await self._edit(letter, common)
        common |= {"message_thread_id": topic_of(letter.chat), "disable_notification": letter.silent or None}
        if letter.document:
            sent = await self._client.call(
                "sendDocument", common | {"document": letter.document, "caption": letter.text}
            )
        else:
            sent = await self._client.call("sendMessage", {**common, "text": letter.text, **_NO_PREVIEW})
        match sent:
            case {"message_id": int(message_id)}:
                return Sent(str(message_id))
        raise ChannelError(Trouble.UNANSWERED, "Telegram's answer has no message", most_tries=1)

    async def is_up(self) -> bool:
        try:
            await self._client.call("getMe", seconds=_PROBE_SECONDS)
        except ChannelError:
            return False
        return True

    async def start(self) -> None:
        await self._database.read(self._read_facts)
        self._greeting = [asyncio.create_task(self._learn_username())]
        await wait_for(self._greeted, _GREETING_SECONDS)

    async def on_duty(self) -> None:
        if self._secret:
            listen = set_webhook(self._client, self._settings.base_url + webhooks.TELEGRAM, self._secret, self._faults)
        else:
            listen = Poller(self._client, self.receiver, self._faults).run()
        await asyncio.gather(listen, set_menu(self._client, self._settings.language))

    async def close(self) -> None:
        await finish(self._greeting)
        await self.receiver.close()
        await self._client.close()

    async def _edit(self, letter: Letter, common: dict[str, Any]) -> Sent:
        edit = {**common, "message_id": int(letter.replaces), "text": letter.text, **_NO_PREVIEW}
        try:
            await self._client.call("editMessageText", edit)
        except ChannelError as error:
            if "not modified" not in error.reason:
                raise
        return Sent(letter.replaces)

    def _read_facts(self, work: Work) -> None:
        self.receiver.username = accounts.name_on(work, TELEGRAM.name)
        if self._settings.telegram_mode == "webhook":
            self._secret = webhook_secret(work)

    async def _learn_username(self) -> None:
        failures = 0
        while True:
            try:
                self.receiver.username = str((await self._client.call("getMe")).get("username", ""))
                await self._database.write(lambda work: accounts.note(work, TELEGRAM.name, self.receiver.username))
                log.info("Connected to Telegram.", extra=fields(bot=self.receiver.username))
                return
            except Exception as error:
                failures += 1
                report(self._faults, error)
            finally:
                self._greeted.set()
            await asyncio.sleep(backoff(failures))
