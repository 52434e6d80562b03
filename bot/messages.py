"""What passes between a channel and the dialog."""

import json
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, Literal

from engine.messaging import mailbox
from engine.referrals.privacy import mask_documents, storable
from engine.runtime.deployment import Work
from engine.services.people.invitations import CODE, code_hash

LONGEST_TEXT = 4096
_SEALED = "outbox"


@dataclass(frozen=True)
class Incoming:
    """Addresses are "telegram:123456" or "web:…". In a group, `sender` is the member's own chat."""

    chat: str
    sender: str
    # "other" is a voice note, photo, sticker or file. A "tap" has its button's action as the text.
    kind: Literal["text", "tap", "location", "edit", "other"]
    text: str = ""
    # The channel's id for the message replied to.
    reply_to: str = ""
    # A digest of that message's text, by which a copy that the channel sent twice is known.
    quoted_digest: str = ""
    lat: float = 0
    lon: float = 0
    # These two are set by `for_storage`.
    invitation_hash: str = ""
    masked: bool = False

    @property
    def in_group(self) -> bool:
        return self.chat != self.sender

    def for_storage(self) -> "Incoming":
        """Every channel passes each message through this first, so that no CNS, CPF or invitation is ever stored."""
        text = self.text[:LONGEST_TEXT] if self.kind in ("text", "tap") else ""
        code = CODE.search(text)
        return replace(
            self,
            text=storable(CODE.sub("", text)).strip(),
            invitation_hash=code_hash(code[0]) if code else "",
            masked=mask_documents(text) != text,
        )


class Urgency(IntEnum):
    """When the channel is slow, lower goes first."""

    RED = 0
    REPLY = 1
    NOTICE = 2
    BULK = 3


@dataclass(frozen=True)
class Button:
    label: str
    # At most 64 bytes. It comes back as the text of a tap.
    action: str


@dataclass(frozen=True)
class Outgoing:
    """Plain text, never markup."""

    text: str
    buttons: list[list[Button]] = field(default_factory=list)
    # A message with a card key edits the chat's last one with that key, if there is one and it is not `fresh`.
    card: str = ""
    fresh: bool = False
    silent: bool = False
    # A case's code: the text is then the caption of its authorization, which is drawn on delivery in `language`.
    authorization: str = ""
    language: str = ""
    # It holds an invitation or a link, so it is stored encrypted.
    secret: bool = False

    @classmethod
    def load(cls, work: Work, payload: dict[str, Any]) -> "Outgoing":
        if "sealed" in payload:
            payload = json.loads(work.keys.decrypt(_SEALED, payload["sealed"]))
        return cls(**{**payload, "buttons": [[Button(**button) for button in row] for row in payload["buttons"]]})


def send(
    work: Work,
    chat: str,
    message: Outgoing,
    urgency: Urgency = Urgency.NOTICE,
    *,
    referral_id: int | None = None,
    attempt_id: int | None = None,
) -> None:
    """Queues the message in the caller's transaction."""
    payload = {**vars(message), "buttons": [[vars(button) for button in row] for row in message.buttons]}
    if message.secret:
        payload = {"sealed": work.keys.encrypt(_SEALED, json.dumps(payload))}
    mailbox.queue(
        work, chat, payload, card=message.card, urgency=urgency, referral_id=referral_id, attempt_id=attempt_id
    )
