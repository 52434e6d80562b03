"""A WhatsApp Cloud API server on loopback that is as strict as Meta's, and fails on request.

async with CloudApi() as api:          # give `api.environment` to the service, and set `api.updates.route`
    ana = api.person("Ana")            # see cloud_api_phones.py
    await ana.ask("/ajuda", "encaminhar")
"""

import asyncio
import hmac
import itertools
import json
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass

import aiohttp
from aiohttp import web

from bot.channels.whatsapp.approval import definition
from bot.templates import BY_NAME
from engine.messaging.contacts import canonical
from tests.support.bot_api import Call, Refusal, Silence
from tests.support.bot_api_chats import Shown
from tests.support.cloud_api_phones import ACCOUNT_ID, NUMBER, PHONE_ID, Phone, envelope, new_wamid
from tests.support.cloud_api_rules import choices_in, definition_faults, faults_of, filled
from tests.support.ports import free_port

TOKEN, APP_SECRET, VERIFY_TOKEN = "EAAexample-token-that-opens-nothing", "example-app-secret", "example-verify"
_WINDOW_SECONDS = 24 * 3600


def signed(body):
    return {"X-Hub-Signature-256": "sha256=" + hmac.digest(APP_SECRET.encode(), body, "sha256").hex()}


def refusal(code, status=400):
    return Refusal(status, "Refused", code=code)


@dataclass(eq=False)
class Message(Shown):
    wamid: str = ""
    # "text", "button", "list", "document" or "template".
    form: str = "text"
    echo: str | None = None


class Webhook:
    """Updates that wait together go in one signed call, again and again until it gets a 200."""

    webhook = True

    def __init__(self):
        self.route = lambda: None
        self.pending, self.sent = [], deque(maxlen=5000)
        # The wamid of each message that people wrote.
        self.written = []
        self._ids = itertools.count(1)
        self._news = asyncio.Event()

    def add(self, **value):
        self.written += [message["id"] for message in value.get("messages", ())]
        return self.push({"update_id": next(self._ids), "value": value})

    def push(self, update):
        self.pending.append(update)
        self._news.set()
        return update

    async def run(self):
        async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=15)) as session:
            while await self._news.wait():
                batch, status = self.pending[:100], None
                body = json.dumps(envelope(*(update["value"] for update in batch))).encode()
                with suppress(aiohttp.ClientError, TimeoutError):
                    if url := self.route():
                        async with session.post(url, data=body, headers=signed(body)) as response:
                            status = response.status
                if status == 200:
                    self.sent.extend(batch)
                    del self.pending[: len(batch)]
                else:
                    await asyncio.sleep(0.1)
                if not self.pending:
                    self._news.clear()


class CloudApi:
    """`abuses` lists requests that no correct client makes."""

    def __init__(self):
        self.port = free_port()
        self.environment = {
            "ENCAMINHA_WHATSAPP_TOKEN": TOKEN,
            "ENCAMINHA_WHATSAPP_PHONE_ID": PHONE_ID,
            "ENCAMINHA_WHATSAPP_APP_SECRET": APP_SECRET,
            "ENCAMINHA_WHATSAPP_VERIFY_TOKEN": VERIFY_TOKEN,
            "ENCAMINHA_WHATSAPP_API_URL": f"http://127.0.0.1:{self.port}/v26.0",
            "ENCAMINHA_WHATSAPP_PACING": "false",
        }
        self.updates = Webhook()
        self.phones, self.abuses, self.calls = [], [], deque(maxlen=5000)
        self.templates = {name: definition(template) | {"status": "APPROVED"} for name, template in BY_NAME.items()}
        self.webhook_url = None
        # Takes the call's name and its body, and gives a Refusal, a Silence or None.
        self.chaos = lambda name, body: None
        self._media, self._by_name = {}, {}

    def person(self, name, number=None):
        phone = Phone(lambda **value: self.updates.add(**value), name, number or f"55519{80000001 + len(self.phones)}")
        self.phones.append(phone)
        self._by_name[canonical(f"+{phone.number}")] = self._by_name[phone.user_id] = phone
        return phone

    def know(self, user_id, phone):
        self._by_name[user_id] = phone

    @property
    def messages(self):
        return [message for phone in self.phones for message in phone.chat.messages]

    async def __aenter__(self):
        site = web.Application(client_max_size=100 * 2**20, middlewares=[self._guard])
        # A provider's paths have no phone id.
        for phone in (f"/v26.0/{PHONE_ID}", "/provider"):
            site.add_routes([web.post(f"{phone}/messages", self._send), web.post(f"{phone}/media", self._upload)])
        templates = f"/v26.0/{ACCOUNT_ID}/message_templates"
        site.add_routes([web.get(templates, self._list_templates), web.post(templates, self._add_template)])
        site.router.add_get(f"/v26.0/{PHONE_ID}", self._about_phone)
        self._runner = web.AppRunner(site, access_log=None, shutdown_timeout=0.01, handler_cancellation=True)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port, backlog=1024).start()
        self._delivering = asyncio.create_task(self.updates.run())
        return self

    async def __aexit__(self, *_):
        self._delivering.cancel()
        await asyncio.gather(self._delivering, return_exceptions=True)
        await self._runner.cleanup()

    @web.middleware
    async def _guard(self, request, handler):
        name = request.path.rpartition("/")[2]
        body = await request.json() if request.content_type == "application/json" else {}
        self.calls.append(Call(name, body, time.monotonic()))
        header, token = ("D360-API-KEY", TOKEN) if "/provider" in request.path else ("Authorization", f"Bearer {TOKEN}")
        fault = self.chaos(name, body) if request.headers.get(header) == token else refusal(190, 401)
        try:
            if isinstance(fault, Refusal):
                raise Refusal(fault.status, fault.description, **fault.parameters)
            response = await handler(request) if fault is None or fault.arrived else None
        except Refusal as refused:
            error = {"message": refused.description, "type": "OAuthException", **refused.parameters}
            return web.json_response({"error": error}, status=refused.status)
        if isinstance(fault, Silence):
            await asyncio.sleep(fault.seconds)
            if request.transport:
                request.transport.abort()
        return response or web.Response()

    def _demand(self, faults):
        if faults:
            self.abuses += faults
            raise refusal(131009)

    async def _send(self, request):
        body = await request.json()
        kind, content = body["type"], body[body["type"]]
        if kind == "template" and self.templates.get(content["name"], {}).get("status") != "APPROVED":
            raise refusal(132001, 404)
        self._demand(faults_of(body, self.templates))
        phone = self._by_name.get(body.get("recipient") or canonical(f"+{body['to']}"))
        if phone is None:
            raise refusal(131026)
        message = self._as_shown(kind, content)
        message.wamid, message.echo = new_wamid(phone.number), body.get("biz_opaque_callback_data")
        is_closed = kind != "template" and time.time() - phone.wrote_at > _WINDOW_SECONDS
        # Reports leave before the answer does, as they may from Meta.
        if phone.trouble == "off":
            phone.report(message, "sent")
        elif is_closed or phone.trouble:
            phone.report(message, "failed", phone.trouble or 131047)
        else:
            phone.chat.show(message)
            phone.report(message, "delivered")
            phone.report(message, "sent")
        contact = {"input": body.get("to", phone.user_id), "user_id": phone.user_id}
        contact |= {} if phone.hides_number else {"wa_id": phone.number}
        return web.json_response(
            {"messaging_product": "whatsapp", "contacts": [contact], "messages": [{"id": message.wamid}]}
        )

    def _as_shown(self, kind, content):
        if kind == "template":
            return Message(*filled(content, self.templates[content["name"]]), silent=False, form=kind)
        if kind == "interactive":
            choices = [(one.get("description", one["title"]), one["id"]) for one in choices_in(content)]
            return Message(content["body"]["text"], choices, silent=False, form=content["type"])
        if kind == "document":
            self._demand([] if content["id"] in self._media else ["unknown media"])
            return Message(
                content.get("caption", ""), [], False, (content["filename"], self._media[content["id"]]), form=kind
            )
        self._demand(["a link would be previewed"] if content.get("preview_url") else [])
        return Message(content["body"], [], silent=False)

    async def _upload(self, request):
        form = await request.post()
        is_right = form["messaging_product"] == "whatsapp" and form["type"] == form["file"].content_type
        with form["file"].file as content:
            self._media[media_id := str(len(self._media) + 1)] = content.read()
        self._demand([] if is_right else ["bad upload"])
        return web.json_response({"id": media_id})

    async def _about_phone(self, _):
        webhook = {"webhook_configuration": {"application": self.webhook_url}} if self.webhook_url else {}
        return web.json_response({"id": PHONE_ID, "display_phone_number": f"+{NUMBER[:2]} {NUMBER[2:]}", **webhook})

    async def _list_templates(self, request):
        """Two to a page."""
        start, listed = int(request.query.get("after", 0)), list(self.templates.values())
        paging = {"cursors": {"after": str(start + 2)}} | ({"next": "more"} if listed[start + 2 :] else {})
        return web.json_response({"data": listed[start : start + 2], "paging": paging})

    async def _add_template(self, request):
        template = await request.json()
        self._demand(definition_faults(template) + ["submitted twice"] * (template["name"] in self.templates))
        self.templates[template["name"]] = template | {"status": "PENDING"}
        return web.json_response({"id": str(len(self.templates)), "status": "PENDING", "category": "UTILITY"})
