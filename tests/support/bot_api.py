"""A Bot API server on loopback that is as strict as Telegram, and fails on request.

async with BotApi() as api:            # give `api.environment` to the service
    ana = api.person("Ana")            # see bot_api_chats.py
    ana.say("/ajuda")
    await ana.sees("encaminhar")
"""

import asyncio
import itertools
import json
import re
import time
from collections import Counter, defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass

from aiohttp import web

from tests.support.bot_api_chats import BOT, Chat, Person, Shown
from tests.support.bot_api_updates import Updates
from tests.support.ports import free_port

TOKEN = f"{BOT['id']}:AAexample-token_that-opens-nothing000"
TAP_SECONDS = 150


class Refusal(Exception):
    def __init__(self, status, description, **parameters):
        self.status, self.description, self.parameters = status, description, parameters


@dataclass
class Silence:
    """No answer: the connection is cut after so long, whether or not the request `arrived`."""

    arrived: bool
    seconds: float = 0


def throttled(seconds):
    return Refusal(429, f"Too Many Requests: retry after {seconds}", retry_after=seconds)


@dataclass
class Call:
    method: str
    parameters: dict
    at: float


class BotApi:
    """With `paced`, it answers 429 beyond Telegram's limits. `abuses` lists requests that no correct bot makes."""

    def __init__(self, *, paced=False):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.environment = {
            "ENCAMINHA_TELEGRAM_TOKEN": TOKEN,
            "ENCAMINHA_TELEGRAM_API_URL": self.url,
            "ENCAMINHA_TELEGRAM_PACING": str(paced),
        }
        self.updates = Updates()
        self.chats, self.menus, self.taps = {}, {}, {}
        self.allowed_updates = []
        self.answered_taps, self.unknown_methods = set(), set()
        self.calls, self.abuses, self.counts = deque(maxlen=5000), [], Counter()
        # Takes the method and its parameters, and gives a Refusal, a Silence or None.
        self.chaos = lambda method, parameters: None
        self._planned = []
        self._paced, self._recent = paced, defaultdict(deque)
        self._ids = itertools.count(1001)
        self._runner = None

    def person(self, name):
        chat = self.add_chat(next(self._ids))
        return Person(self, {"id": chat.id, "is_bot": False, "first_name": name}, chat)

    def group(self):
        return self.add_chat(-next(self._ids), started=True)

    def add_chat(self, chat_id, started=False):
        self.chats[chat_id] = Chat(chat_id, started)
        return self.chats[chat_id]

    def migrate(self, group):
        """Makes it a supergroup, and gives that."""
        group.moved_to = -(10**12) + group.id
        return self.add_chat(group.moved_to, started=True)

    def fail(self, method, fault, *, times=1, chat=None):
        self._planned += [(method, chat and str(chat.id), fault)] * times

    def called(self, method):
        return [call for call in self.calls if call.method == method]

    async def start(self):
        site = web.Application(client_max_size=50 * 2**20)
        site.router.add_post("/bot{token}/{method}", self._handle)
        self._runner = web.AppRunner(site, access_log=None, shutdown_timeout=0.01, handler_cancellation=True)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port, backlog=1024).start()

    async def stop(self):
        runner, self._runner = self._runner, None
        if runner:
            await runner.cleanup()

    async def __aenter__(self):
        await self.start()
        return self

    async def __aexit__(self, *_):
        await self.stop()
        await self.updates.close()

    async def _handle(self, request):
        method, parameters = request.match_info["method"], dict(await request.post())
        self.calls.append(Call(method, parameters, time.monotonic()))
        self.counts[method] += 1
        try:
            if request.match_info["token"] != TOKEN:
                raise Refusal(401, "Unauthorized")
            if method in self.unknown_methods or not hasattr(self, f"_do_{method}"):
                raise Refusal(404, "Not Found")
            fault = self._planned_fault(method, parameters) or self.chaos(method, parameters)
            if isinstance(fault, Refusal):
                raise Refusal(fault.status, fault.description, **fault.parameters)
            if fault is None:
                return web.json_response({"ok": True, "result": await getattr(self, f"_do_{method}")(parameters)})
        except Refusal as refusal:
            answer = {"ok": False, "error_code": refusal.status, "description": refusal.description}
            return web.json_response(answer | {"parameters": refusal.parameters}, status=refusal.status)
        if fault.arrived:
            with suppress(Refusal):
                await getattr(self, f"_do_{method}")(parameters)
        await asyncio.sleep(fault.seconds)
        if request.transport:
            request.transport.abort()
        return web.Response()

    def _planned_fault(self, method, parameters):
        for position, (name, chat_id, _) in enumerate(self._planned):
            if name == method and chat_id in (None, parameters.get("chat_id")):
                return self._planned.pop(position)[2]
        return None

    def _demand(self, condition, description):
        if not condition:
            self.abuses.append(description)
            raise Refusal(400, f"Bad Request: {description}")

    def _writable(self, parameters):
        chat = self.chats.get(int(parameters["chat_id"]))
        if chat is None:
            raise Refusal(400, "Bad Request: chat not found")
        if chat.moved_to:
            upgraded = "Bad Request: group chat was upgraded to a supergroup chat"
            raise Refusal(400, upgraded, migrate_to_chat_id=chat.moved_to)
        if not chat.started:
            raise Refusal(403, "Forbidden: bot can't initiate conversation with a user")
        if chat.blocked:
            raise Refusal(403, "Forbidden: bot was blocked by the user")
        if parameters.get("message_thread_id") in chat.closed_topics:
            raise Refusal(400, "Bad Request: TOPIC_CLOSED")
        if self._paced:
            # A chat is allowed a short burst, as Telegram's are.
            for key, most, seconds in ((None, 30, 0.9), (chat.id, 20, 60) if chat.id < 0 else (chat.id, 6, 2.9)):
                recent = self._recent[key]
                if len(recent) >= most and time.monotonic() - recent[-most] < seconds:
                    self.abuses.append("too fast")
                    raise throttled(1)
                recent.append(time.monotonic())
        return chat

    def _content(self, parameters, field, longest):
        text = parameters.get(field, "").strip()
        self._demand(text or field == "caption", "message text is empty")
        self._demand(len(text.encode("utf-16-le")) <= 2 * longest, f"message {field} is too long")
        self._demand("parse_mode" not in parameters, "can't parse entities: people's words must stay plain text")
        keys = [
            key for row in json.loads(parameters.get("reply_markup", "{}")).get("inline_keyboard", []) for key in row
        ]
        self._demand(len(keys) <= 100, "reply markup is too long")
        self._demand(all(key.get("text") for key in keys), "text of a button is empty")
        self._demand(all(0 < len(key.get("callback_data", "").encode()) <= 64 for key in keys), "BUTTON_DATA_INVALID")
        return text, [(key["text"], key["callback_data"]) for key in keys]

    async def _do_getMe(self, _):
        return BOT

    async def _do_getUpdates(self, parameters):
        if self.updates.webhook:
            raise Refusal(409, "Conflict: can't use getUpdates method while webhook is active; use deleteWebhook")
        self.allowed_updates = json.loads(parameters.get("allowed_updates", "[]"))
        updates = await self.updates.poll(int(parameters.get("offset", 0)), float(parameters.get("timeout", 0)))
        if updates is None:
            raise Refusal(409, "Conflict: terminated by other getUpdates request")
        return updates

    async def _do_setWebhook(self, parameters):
        url, secret = parameters["url"], parameters.get("secret_token", "")
        self._demand(re.fullmatch(r"[A-Za-z0-9_-]{0,256}", secret), "secret token contains unallowed characters")
        # Telegram wants https. This server wants loopback, so that it can never call anybody else.
        if not url.startswith("http://127.0.0.1:"):
            raise Refusal(400, "Bad Request: bad webhook: Failed to resolve host")
        self.updates.set_webhook(url, secret)
        return True

    async def _do_deleteWebhook(self, parameters):
        self._demand(parameters.get("drop_pending_updates") != "true", "pending updates would be lost")
        self.updates.webhook = ""
        return True

    async def _do_getWebhookInfo(self, _):
        waiting = len(self.updates.pending)
        return {"url": self.updates.webhook, "has_custom_certificate": False, "pending_update_count": waiting}

    async def _do_setMyCommands(self, parameters):
        menu = {entry["command"]: entry["description"] for entry in json.loads(parameters["commands"])}
        self._demand(all(re.fullmatch("[a-z0-9_]{1,32}", command) for command in menu), "BOT_COMMAND_INVALID")
        self._demand(all(0 < len(text) <= 256 for text in menu.values()), "BOT_COMMAND_DESCRIPTION_INVALID")
        self.menus[parameters.get("language_code", "")] = menu
        return True

    async def _do_answerCallbackQuery(self, parameters):
        tap = parameters["callback_query_id"]
        if time.monotonic() - self.taps.pop(tap, -TAP_SECONDS) >= TAP_SECONDS:
            raise Refusal(400, "Bad Request: query is too old and response timeout expired or query ID is invalid")
        self.answered_taps.add(tap)
        return True

    async def _do_sendMessage(self, parameters):
        text, buttons = self._content(parameters, "text", 4096)
        silent, topic = parameters.get("disable_notification") == "true", parameters.get("message_thread_id")
        return self._writable(parameters).show(Shown(text, buttons, silent, topic=topic))

    async def _do_sendDocument(self, parameters):
        text, buttons = self._content(parameters, "caption", 1024)
        with parameters["document"].file as content:
            file = (parameters["document"].filename, content.read())
        silent = parameters.get("disable_notification") == "true"
        return self._writable(parameters).show(Shown(text, buttons, silent, file))

    async def _do_editMessageText(self, parameters):
        text, buttons = self._content(parameters, "text", 4096)
        chat = self._writable(parameters)
        message = chat.by_id.get(int(parameters["message_id"]))
        if message is None:
            raise Refusal(400, "Bad Request: message to edit not found")
        if message.file:
            raise Refusal(400, "Bad Request: there is no text in the message to edit")
        if (message.text, message.buttons) == (text, buttons):
            raise Refusal(400, "Bad Request: message is not modified: specified new message content is the same")
        return chat.edit(message, text, buttons)
