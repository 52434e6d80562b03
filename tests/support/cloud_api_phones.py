"""The people at the other end of the loopback Cloud API, and what their phones send to the webhook."""

import base64
import itertools
import time
from datetime import UTC, datetime

from engine.messaging import contacts
from tests.support.bot_api_chats import Chat

ACCOUNT_ID, PHONE_ID, NUMBER = "102290129340398", "106540352242922", "555130000000"
_ids = itertools.count(1)


def new_wamid(number):
    """Like Meta's, it holds the phone number."""
    return "wamid." + base64.b64encode(f"\x1c\x18\r{number}\x15\x02{next(_ids):020X}".encode()).decode()


def envelope(*values):
    metadata = {"display_phone_number": NUMBER, "phone_number_id": PHONE_ID}
    changes = [
        {"field": "messages", "value": {"messaging_product": "whatsapp", "metadata": metadata, **value}}
        for value in values
    ]
    return {"object": "whatsapp_business_account", "entry": [{"id": ACCOUNT_ID, "changes": changes}]}


class Phone:
    """It has the ways of the Bot API server's `Person`. Whatever she does gives the update, to deliver again."""

    def __init__(self, deliver, name, number):
        self._deliver, self.user, self.number = deliver, {"first_name": name}, number
        self.user_id = f"BR.{number[::-1]}"
        self.hides_number = False
        # An error code that every message to her fails with, later. Or "off", and nothing is reported.
        self.trouble = None
        self.wrote_at = 0
        self.chat = Chat(1, started=True)
        self.sees = self.chat.sees
        self.address = None

    def address_in(self, work, hours_ago=0):
        """As if she had written."""
        self.wrote_at = time.time() - hours_ago * 3600
        route = contacts.Route(self.number, self.user_id)
        self.address = contacts.heard(work, "whatsapp", route, datetime.fromtimestamp(self.wrote_at, UTC))
        return self.address

    def send(self, kind, content, quoting=None, hours_ago=0, **more):
        at = time.time() - hours_ago * 3600
        self.wrote_at = max(self.wrote_at, at)
        message = {"id": new_wamid(self.number), "from_user_id": self.user_id, "timestamp": str(int(at))}
        contact = {"profile": {"name": self.user["first_name"]}, "user_id": self.user_id}
        if not self.hides_number:
            message["from"] = contact["wa_id"] = self.number
        if quoting:
            message["context"] = {"from": NUMBER, "id": quoting.wamid}
        return self._deliver(contacts=[contact], messages=[message | {"type": kind, kind: content, **more}])

    def say(self, text, **more):
        return self.send("text", {"body": text}, **more)

    def reply(self, message, text):
        return self.say(text, quoting=message)

    def react(self, message, emoji):
        return self.send("reaction", {"message_id": message.wamid, "emoji": emoji})

    def tap(self, message, label):
        action = message.button(label)
        assert action, f"no {label!r} among {message.buttons}"
        title = next(text for text, data in message.buttons if data == action)
        if message.form == "template":
            return self.send("button", {"payload": action, "text": title}, message)
        reply = f"{message.form}_reply"
        return self.send("interactive", {"type": reply, reply: {"id": action, "title": title}}, message)

    def report(self, message, status, code=None):
        """`message` may also be the bare wamid."""
        update = {"id": getattr(message, "wamid", message), "status": status, "timestamp": str(int(time.time()))}
        update |= {"recipient_id": self.number, "recipient_user_id": self.user_id}
        if echo := getattr(message, "echo", None):
            update["biz_opaque_callback_data"] = echo
        if code:
            update["errors"] = [{"code": code, "title": "Failed", "message": "Failed", "error_data": {"details": "-"}}]
        contact = {"profile": {"name": self.user["first_name"]}, "wa_id": self.number, "user_id": self.user_id}
        return self._deliver(contacts=[contact], statuses=[update])

    async def ask(self, text, *words):
        asked = time.monotonic()
        self.say(text)
        return await self.sees(*words, since=asked)
