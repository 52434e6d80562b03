"""What passes between a channel and the dialog."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import IntEnum, StrEnum
from typing import Any, Literal

from bot.capabilities import capabilities_of, phone_channels
from engine.messaging import contacts, mailbox, outbox
from engine.referrals.privacy import mask_documents, storable
from engine.runtime.deployment import Work
from engine.services.people.invitations import CODE, code_hash

LONGEST_TEXT = 4096


@dataclass(frozen=True)
class Incoming:
    """An address is a channel's name, a colon and its id for the chat. In a group, `sender` is the member's own."""

    chat: str
    sender: str
    # "other" is a voice note, photo, sticker or file. A "tap" has its button's action as the text.
    # A "reaction" has its emoji as the text, and the message that it was put on as `reply_to`.
    kind: Literal["text", "tap", "reaction", "location", "edit", "other"]
    text: str = ""
    # The channel's id for the message replied to.
    reply_to: str = ""
    # A digest of that message's text, by which a copy that the channel sent twice is known.
    quoted_digest: str = ""
    lat: float = 0
    lon: float = 0
    # Somebody else's words, or a reply to a message of another chat. Neither answers anything of ours.
    forwarded: bool = False
    quotes_elsewhere: bool = False
    # These two are set by `for_storage`.
    invitation_hash: str = ""
    masked: bool = False

    @property
    def in_group(self) -> bool:
        return self.chat != self.sender

    def for_storage(self) -> "Incoming":
        """Every channel passes each message through this first, so that no CNS, CPF or invitation is ever stored."""
        text = self.text[:LONGEST_TEXT] if self.kind in ("text", "tap", "reaction") else ""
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


class Kind(StrEnum):
    """What a message is for. It picks the template, and `bot/templates.py` names the values that each one needs."""

    NOTICE = "notice"
    # It asks a destination for a slot, so it is never dropped. Its first two choices are the yes and the no.
    REQUEST = "request"
    PATIENT_NOTICE = "patient-notice"
    PATIENT_WAITING = "patient-waiting"
    PATIENT_VISIT = "patient-visit"
    PATIENT_REMINDER = "patient-reminder"

    @property
    def to_patient(self) -> bool:
        return self.startswith("patient")


@dataclass(frozen=True)
class File:
    """One PDF with the authorizations of these cases. It is drawn on delivery, without those that are void by then."""

    authorizations: list[str]


@dataclass(frozen=True)
class Outgoing:
    """Plain text, never markup."""

    text: str
    buttons: list[list[Button]] = field(default_factory=list)
    # A message with a card key edits the chat's last one with that key, if there is one and it is not `fresh`.
    card: str = ""
    fresh: bool = False
    silent: bool = False
    # A case's code. It is short for `files=[File([code])]`.
    authorization: str = ""
    # The language of its files and of what a channel adds. Empty is the deployment's.
    language: str = ""
    # It holds an invitation or a link, so it is stored encrypted. So is every message to a patient.
    secret: bool = False
    kind: Kind = Kind.NOTICE
    # What its template is filled with. They say nothing that the text does not.
    values: dict[str, str] = field(default_factory=dict)
    files: list[File] = field(default_factory=list)
    # False for a card that is merely redrawn. A channel that cannot edit leaves it out, unless it is a request.
    news: bool = True
    # Words that its buttons act on. No channel shows them.
    held: str = ""

    @property
    def choices(self) -> list[Button]:
        """In the order in which every channel numbers them, from 1."""
        return [button for row in self.buttons for button in row]

    @property
    def attachments(self) -> list[File]:
        return [File([self.authorization]), *self.files] if self.authorization else self.files

    @classmethod
    def load(cls, work: Work, payload: dict[str, Any]) -> "Outgoing":
        payload = outbox.unsealed(work, payload)
        parts = {
            "buttons": [[Button(**button) for button in row] for row in payload["buttons"]],
            "kind": Kind(payload.get("kind", Kind.NOTICE)),
            "files": [File(**file) for file in payload.get("files", ())],
        }
        return cls(**{**payload, **parts})

    def payload(self, work: Work) -> dict[str, Any]:
        payload = {
            **vars(self),
            "buttons": [[vars(button) for button in row] for row in self.buttons],
            "files": [vars(file) for file in self.files],
        }
        return outbox.sealed(work, payload) if self.secret or self.kind.to_patient else payload


def send(
    work: Work,
    chat: str,
    message: Outgoing,
    urgency: Urgency = Urgency.NOTICE,
    *,
    referral_id: int | None = None,
    attempt_id: int | None = None,
    not_before: datetime | None = None,
    not_after: datetime | None = None,
) -> None:
    """Queues the message in the caller's transaction. One that is still owed at `not_after` counts as undelivered."""
    channel = capabilities_of(chat)
    if channel.priced and _join_to_last(work, chat, message, referral_id):
        return
    mailbox.queue(
        work,
        chat,
        message.payload(work),
        card=message.card,
        urgency=urgency,
        referral_id=referral_id,
        attempt_id=attempt_id,
        kind=message.kind,
        skipped=not (message.news or message.kind is Kind.REQUEST or channel.edits),
        not_before=not_before if not_before and not_before > work.now else None,
        not_after=not_after,
    )


def send_to_phone(
    work: Work,
    phone: str,
    message: Outgoing,
    urgency: Urgency = Urgency.NOTICE,
    *,
    referral_id: int | None = None,
    not_before: datetime | None = None,
    not_after: datetime | None = None,
) -> str | None:
    """Writes first to a patient. Gives the chat's address, or None if no channel is on or the number is not valid."""
    channels = phone_channels(work.settings)
    chat = contacts.address_for(work, channels[0].name, phone) if channels else None
    if chat:
        message = message if message.kind.to_patient else replace(message, kind=Kind.PATIENT_NOTICE)
        send(work, chat, message, urgency, referral_id=referral_id, not_before=not_before, not_after=not_after)
    return chat


def _join_to_last(work: Work, chat: str, message: Outgoing, referral_id: int | None) -> bool:
    """Where each message is paid for, a file rides on the news about its case that was queued in the same step."""
    if not message.attachments or message.buttons or referral_id is None:
        return False
    last = outbox.just_queued(work, chat, referral_id)
    if last is None:
        return False
    news = Outgoing.load(work, last.payload)
    if news.attachments or news.kind is not Kind.NOTICE:
        return False
    joined = replace(news, authorization=message.authorization, files=message.files, language=message.language)
    outbox.rewrite(work, last.id, joined.payload(work))
    return True
