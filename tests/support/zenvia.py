"""Zenvia's SMS API on loopback."""

import re
import uuid
from collections import defaultdict

from aiohttp import web
from aiohttp.test_utils import TestServer

TOKEN, SENDER, SECRET = "example-token", "saude-rs", "example-secret"


class Zenvia:
    def __init__(self):
        # For each number, the id and the text of each message.
        self.sent = defaultdict(list)
        # Statuses to answer with first.
        self.failures = []

    async def __aenter__(self):
        site = web.Application()
        site.router.add_post("/v2/channels/sms/messages", self._send)
        self._server = TestServer(site)
        await self._server.start_server(access_log=None)
        self.environment = {
            "ENCAMINHA_SMS_TOKEN": TOKEN,
            "ENCAMINHA_SMS_SENDER": SENDER,
            "ENCAMINHA_SMS_WEBHOOK_SECRET": SECRET,
            "ENCAMINHA_SMS_API_URL": str(self._server.make_url("/v2")),
        }
        return self

    async def __aexit__(self, *_):
        await self._server.close()

    async def _send(self, request):
        if request.headers.get("X-API-TOKEN") != TOKEN or self.failures:
            return web.json_response({"code": "ERROR"}, status=self.failures.pop(0) if self.failures else 401)
        match body := await request.json():
            case {"from": sender, "to": str(number), "contents": [{"type": "text", "text": str(text)}]} if (
                sender == SENDER and re.fullmatch("55[0-9]{11}", number) and text
            ):
                self.sent[number].append((sent := str(uuid.uuid4()), text))
                return web.json_response({"id": sent, "direction": "OUT", **body})
        return web.json_response({"code": "VALIDATION_ERROR"}, status=400)


def message_from(number, text):
    message = {"id": str(uuid.uuid4()), "from": number, "to": SENDER, "contents": [{"type": "text", "text": text}]}
    return {"type": "MESSAGE", "direction": "IN", "channel": "sms", "message": message}


def status_of(message_id, code):
    return {"type": "MESSAGE_STATUS", "channel": "sms", "messageId": message_id, "messageStatus": {"code": code}}
