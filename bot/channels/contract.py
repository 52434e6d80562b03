"""What the dispatcher asks of a channel, and what a channel may answer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from bot.capabilities import Capabilities
from bot.messages import Button, Incoming
from bot.templates import Template
from engine.messaging.contacts import Route
from engine.messaging.outbox import State

_FIRST_WAIT_SECONDS = 0.25
_LONGEST_WAIT_SECONDS = 4


class Document(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True, repr=False)
class Letter:
    """A message with all that sending it takes, so that a channel needs no database."""

    chat: str
    # Its outbox row. Of a text that goes in several parts, only the last has it.
    row_id: int | None
    text: str
    language: str
    buttons: list[list[Button]] = field(default_factory=list)
    silent: bool = False
    document: Document | None = None
    # The id of the message to edit.
    replaces: str = ""
    route: Route = Route()  # noqa: RUF009
    # With a template, `values` go in place of the text, and the buttons are its quick replies.
    template: Template | None = None
    values: tuple[str, ...] = ()

    @property
    def choices(self) -> list[Button]:
        return [button for row in self.buttons for button in row]


class Sent(NamedTuple):
    message_id: str
    # Set if the channel told more about the recipient.
    route: Route | None = None


class Trouble(StrEnum):
    THROTTLED = "throttled"
    # The request never left, or the whole account is stopped. No try counts against the message.
    DOWN = "down"
    # It left and got no answer, so it may have arrived.
    UNANSWERED = "unanswered"
    PASSING = "passing"
    # This request will never work, though a plainer one might.
    REFUSED = "refused"
    # The person blocked the service, or is not on this channel.
    UNREACHABLE = "unreachable"
    WINDOW_CLOSED = "window-closed"
    MOVED = "moved"


@dataclass(eq=False)
class ChannelError(Exception):
    trouble: Trouble
    # For the log and the admin's page. It holds no secret, and nothing that anybody wrote.
    reason: str
    # What the operator must do, if waiting will not mend it.
    advice: str = ""
    # The HTTP status, if there was an answer.
    status: int = 0
    wait_seconds: float | None = None
    moved_to: str = ""
    # How many tries such a failure deserves, if fewer than usual.
    most_tries: int | None = None

    def __str__(self) -> str:
        return self.reason


class Report(NamedTuple):
    """What a channel says, some time later, became of a message."""

    message_id: str
    state: State
    error: str = ""
    trouble: Trouble = Trouble.REFUSED
    row_id: int | None = None
    advice: str = ""


class FromPhone(NamedTuple):
    """A message on a channel that goes by phone numbers. `incoming` has no address until the number is looked up."""

    event_id: str
    route: Route
    sent_at: datetime
    incoming: Incoming


class Renumbered(NamedTuple):
    old: Route
    new: Route


@dataclass
class Batch:
    """What one call of a webhook brought."""

    messages: list[FromPhone] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list)
    renumbered: list[Renumbered] = field(default_factory=list)
    # Facts about the deployment's own account, under the names of `engine.messaging.accounts`.
    account: dict[str, str] = field(default_factory=dict)


class Rate(NamedTuple):
    burst: int
    per_minute: float


class Channel(ABC):
    capabilities: Capabilities
    # The limit on all chats together. None turns every limit off.
    overall_rate: Rate | None = None
    # Its readers follow the outbox by id, so nothing may overtake, and files are drawn only when they ask.
    is_read_from_outbox = False

    def chat_rate(self, chat: str) -> tuple[str, Rate]:
        """The limit on one chat, with the key that it is counted under."""
        return chat, Rate(3, 60)

    def lay_out(self, letter: Letter) -> list[Letter]:
        """The messages that it takes on this channel, the one with the buttons last."""
        return [letter]

    @abstractmethod
    async def send(self, letter: Letter) -> Sent:
        """One try at one of the messages of `lay_out`. Raises ChannelError."""

    async def is_up(self) -> bool:
        """Asked after a failure, to tell one bad message from an outage."""
        return True

    async def start(self) -> None:  # noqa: B027
        """On every replica. It must not need the other end to be up."""

    async def on_duty(self) -> None:  # noqa: B027
        """What only the replica that sends may do. It is cancelled when the duty ends."""

    async def close(self) -> None:  # noqa: B027
        """After the last send."""


def backoff(failures: int) -> float:
    return min(_FIRST_WAIT_SECONDS * 2.0 ** min(failures - 1, 10), _LONGEST_WAIT_SECONDS)
