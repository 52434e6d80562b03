"""The chats of the loopback Bot API server, and the people in them."""

import itertools
import time
from dataclasses import dataclass

from tests.support.serving import until

BOT = {"id": 7000000001, "is_bot": True, "first_name": "Encaminha", "username": "encaminha_test_bot"}
_tap_ids = itertools.count(1)


@dataclass(eq=False)
class Shown:
    """One of the bot's messages, as it now stands."""

    text: str
    # Each one's label and data.
    buttons: list[tuple[str, str]]
    silent: bool
    file: tuple[str, bytes] | None = None
    topic: str | None = None
    id: int = 0
    edits: int = 0
    # When it was last sent or edited.
    at: float = 0

    def button(self, label):
        """The data of the first button that has the word in its label or, given "yes:", in its data."""
        if label.endswith(":"):
            return next((data for _, data in self.buttons if f":{label}" in f":{data}:"), None)
        return next((data for text, data in self.buttons if label.lower() in text.lower()), None)


class Chat:
    def __init__(self, chat_id, started):
        self.id = chat_id
        self.address = f"telegram:{chat_id}"
        self.json = {"id": chat_id, "type": "private" if chat_id > 0 else "group"}
        self.started, self.blocked, self.moved_to = started, False, None
        self.closed_topics = set()
        self.by_id = {}
        self.ids = itertools.count(1)
        # Called with each message that is sent or edited.
        self.watch = lambda message: None

    @property
    def messages(self):
        return list(self.by_id.values())

    @property
    def texts(self):
        return [message.text for message in self.messages]

    def show(self, message):
        message.id = next(self.ids)
        self.by_id[message.id] = message
        return self._changed(message)

    def edit(self, message, text, buttons):
        message.text, message.buttons, message.edits = text, buttons, message.edits + 1
        return self._changed(message)

    def _changed(self, message):
        message.at = time.monotonic()
        self.watch(message)
        return self.json_of(message)

    def json_of(self, message):
        return {
            "message_id": message.id,
            "date": int(time.time()),
            "chat": self.json,
            "from": BOT,
            "text": message.text,
        }

    async def sees(self, *words, since=0, seconds=20):
        """Waits for a message that has all the words, and gives the latest."""

        def find():
            recent = (message for message in reversed(self.messages) if message.at > since)
            return next((message for message in recent if all(word in message.text for word in words)), None)

        return await until(find, seconds, lambda: f"{words} among {self.texts}")


class Person:
    """Somebody in one chat. Whatever she does gives the update, which `api.updates.push` would deliver again."""

    def __init__(self, api, user, chat):
        self._api, self.user, self.chat = api, user, chat
        self.address = f"telegram:{user['id']}"
        self.sees = chat.sees

    def inside(self, group):
        return Person(self._api, self.user, group)

    def message(self, **content):
        self.chat.started = True
        head = {"message_id": next(self.chat.ids), "date": int(time.time()), "chat": self.chat.json, "from": self.user}
        return head | content

    def send(self, **content):
        return self._api.updates.add(message=self.message(**content))

    def say(self, text):
        return self.send(text=text)

    def reply(self, message, text):
        return self.send(text=text, reply_to_message=self.chat.json_of(message))

    def edit(self, update, text):
        return self._api.updates.add(edited_message=update["message"] | {"text": text, "edit_date": int(time.time())})

    def react(self, message, emoji):
        assert "message_reaction" in self._api.allowed_updates
        about = {"chat": self.chat.json, "message_id": message.id, "user": self.user, "date": int(time.time())}
        change = {"old_reaction": [], "new_reaction": [{"type": "emoji", "emoji": emoji}]}
        return self._api.updates.add(message_reaction=about | change)

    def set_bots_status(self, status):
        """To "member" or "left"."""
        assert "my_chat_member" in self._api.allowed_updates
        self.chat.blocked = status == "left"
        about = {"chat": self.chat.json, "from": self.user, "date": int(time.time())}
        old, new = ({"user": BOT, "status": one} for one in ("member" if status == "left" else "left", status))
        return self._api.updates.add(my_chat_member=about | {"old_chat_member": old, "new_chat_member": new})

    def tap(self, message, label, seconds_ago=0):
        data = message.button(label)
        assert data, f"no {label!r} among {message.buttons}"
        query = {"id": str(next(_tap_ids)), "from": self.user, "chat_instance": str(self.chat.id), "data": data}
        self._api.taps[query["id"]] = time.monotonic() - seconds_ago
        return self._api.updates.add(callback_query=query | {"message": self.chat.json_of(message)})

    async def ask(self, text, *words):
        """Says something, and gives the answer that has all the words."""
        asked = time.monotonic()
        self.say(text)
        return await self.sees(*words, since=asked)
