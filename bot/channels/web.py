"""The web chat's wire format: what a browser posts, and the bubbles that it reads back."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, model_validator

from bot.capabilities import WEB
from bot.channels.contract import Channel, Letter, Sent
from bot.i18n import Translator
from bot.messages import LONGEST_TEXT, Incoming, Outgoing
from engine.messaging import transcript
from engine.runtime.deployment import Work
from engine.runtime.keys import digest

PAGE = 40
_MOST_HEARD = 500

Bubble = dict[str, Any]


class WebChannel(Channel):
    """Browsers read the outbox themselves, so to send a message is only to give it an id."""

    capabilities = WEB
    is_read_from_outbox = True

    async def send(self, letter: Letter) -> Sent:
        return Sent(letter.replaces or str(letter.row_id))


def address_of(cookie: str) -> str:
    """Only the hash is ever stored, so a copy of the database signs nobody in."""
    return WEB.prefix + digest(cookie)


class Posted(BaseModel, extra="forbid", strict=True):
    # The browser's own, and the same at each try, so that a resend does nothing twice.
    id: Annotated[str, Field(pattern=r"^[0-9A-Za-z-]{8,40}$")]
    kind: Literal["text", "tap", "location"]
    text: Annotated[str, Field(max_length=LONGEST_TEXT)] = ""
    reply_to: Annotated[str, Field(pattern=r"^[0-9]{0,18}$")] = ""
    lat: Annotated[float, Field(ge=-90, le=90)] = 0
    lon: Annotated[float, Field(ge=-180, le=180)] = 0

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.model_fields_set >= {"lat", "lon"} if self.kind == "location" else self.text.strip()):
            raise ValueError("the message is empty")
        return self

    def event_id(self, chat: str) -> str:
        return f"{chat}/{self.id}"

    def incoming(self, chat: str) -> Incoming:
        return Incoming(chat, chat, self.kind, self.text, reply_to=self.reply_to, lat=self.lat, lon=self.lon)


@dataclass(frozen=True)
class Transcript:
    """Parts of one chat, as JSON. `said` and `heard` are the rows from which to ask for news."""

    work: Work
    chat: str
    tr: Translator

    def latest(self) -> dict[str, Any]:
        cursors = self._cursors()
        return {**cursors, **self._page(cursors["said"] + 1, None), "whole": True}

    def before(self, message_id: str) -> dict[str, Any]:
        oldest = transcript.said_as(self.work, self.chat, message_id)
        return self._page(oldest.first_row, oldest.at) if oldest else {"messages": [], "older": None}

    def news(self, said: int, heard: int) -> dict[str, Any]:
        """A reader who is more than a page behind starts again from the latest one."""
        cursors = self._cursors()
        changed = transcript.said_after(self.work, self.chat, said, PAGE + 1)
        if len(changed) > PAGE or said > cursors["said"]:
            return self.latest()
        own = transcript.heard(self.work, self.chat, _MOST_HEARD, after=heard)
        return {**cursors, "messages": self._bubbles(changed, own), "whole": False}

    def _cursors(self) -> dict[str, Any]:
        # Read before the messages, so that one which arrives in between is sent twice rather than never.
        said, heard = transcript.newest_said(self.work, self.chat), transcript.newest_heard(self.work, self.chat)
        return {"said": said, "heard": heard, "language": self.tr.language}

    def _page(self, before_row: int, until: datetime | None) -> dict[str, Any]:
        said = transcript.said_before(self.work, self.chat, before_row, PAGE + 1)
        has_older, said = len(said) > PAGE, said[-PAGE:]
        own = transcript.heard(self.work, self.chat, _MOST_HEARD, since=said[0].at if has_older else None, until=until)
        return {"messages": self._bubbles(said, own), "older": said[0].message_id if has_older else None}

    def _bubbles(self, said: list[transcript.Said], own: list[transcript.Heard]) -> list[Bubble]:
        # A tap shows in what the bot does next, and an invitation is left out of what is stored.
        shown = [row for row in own if row.payload["kind"] != "tap" and not row.payload["invitation_hash"]]
        return sorted([*map(self._from_bot, said), *map(self._from_person, shown)], key=lambda bubble: bubble["order"])

    def _from_bot(self, said: transcript.Said) -> Bubble:
        message = Outgoing.load(self.work, said.payload)
        return {
            "id": said.message_id,
            "mine": False,
            "version": said.last_row,
            "text": message.text,
            "buttons": [[asdict(button) for button in row] for row in message.buttons],
            "card": message.card,
            "silent": message.silent,
            "file": bool(message.attachments),
            **self._when(said.at, f"b{said.first_row:018}"),
        }

    def _from_person(self, heard: transcript.Heard) -> Bubble:
        return {
            "id": heard.event_id.rpartition("/")[2],
            "mine": True,
            "version": 1,
            **{name: heard.payload[name] for name in ("kind", "text", "reply_to")},
            **self._when(heard.at, f"a{heard.row:018}"),
        }

    def _when(self, at: datetime, tie_break: str) -> Bubble:
        """In the deployment's zone, like the deadlines that messages name."""
        local = at.astimezone(self.work.settings.zone)
        return {
            "order": f"{at.timestamp():018.6f}{tie_break}",
            "day": self.tr.day(local.date()),
            "time": f"{local:%H:%M}",
        }
