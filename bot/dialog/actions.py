"""What a button or an open question stands for: a name and its arguments, such as "skip-for:31:patient".

Old buttons stay in people's chats, so a name never changes its meaning. Arguments are ids and absolute values,
which makes a second tap harmless. A topic may name its actions in a StrEnum of its own.
"""

from enum import StrEnum

from bot.messages import Button
from engine.network.options import Destination
from engine.services.cases.records import Attempt, Referral


class Tap(StrEnum):
    # Drafting a referral.
    NEW = "new"
    DRAFT = "draft"
    LEAVE = "leave"
    # A destination's answer.
    YES = "yes"
    NO = "no"
    WHY = "why"
    FULL = "full"
    UNDO = "undo"
    ONE_MORE = "one-more"
    YES_ON = "yes-on"
    WRITE = "write"
    # The origin's side of the walk.
    CALL = "call"
    SAID = "said"
    SKIP = "skip"
    SKIP_FOR = "skip-for"
    JUMP = "jump"
    TAKE_OFFER = "take-offer"
    WAIT = "wait"
    AGAIN = "again"
    ESCALATE = "escalate"
    # After the confirmation.
    DATE = "date"
    CAME = "came"
    PERIODS = "periods"
    PROTOCOL = "protocol"
    NOTE = "note"
    PDF = "pdf"
    IDENTITY = "identity"
    CANCEL = "cancel"
    CANCEL_FOR = "cancel-for"
    # The regulator.
    TAKE = "take"
    ASSIGN = "assign"
    ASSIGN_TO = "assign-to"
    PRIORITY = "priority"
    PRIORITY_TO = "priority-to"
    RETURN = "return"
    # Looking.
    CASE = "case"
    MORE = "more"
    HISTORY = "history"
    CASES = "cases"
    PENDING = "pending"
    TRIPS = "trips"
    # Capacity.
    PLACES = "places"
    POOLS = "pools"
    BOARD = "board"
    SLOTS = "slots"
    TYPE_SLOTS = "type-slots"
    SWITCH = "switch"
    CLOSE = "close"
    REOPEN = "reopen"
    # People.
    LANGUAGE = "language"
    UNSUBSCRIBE = "unsubscribe"
    GROUP = "group"
    UNGROUP = "ungroup"
    INVITE = "invite"
    TEAM = "team"
    REMOVE = "remove"
    REVOKE = "revoke"


class Ask(StrEnum):
    """Questions whose answer is typed."""

    # These are optional: a text that doesn't fit is read as if they had not been asked.
    SURE = "sure"
    WHY = "why"
    WHEN = "when"
    SLOTS_NOW = "slots-now"
    # These take the next text.
    REASON = "reason"
    YES_ON = "yes-on"
    MESSAGE = "message"
    NAME = "name"
    SKIP = "skip"
    DATE = "date"
    PERIODS = "periods"
    PROTOCOL = "protocol"
    NOTE = "note"
    CANCEL = "cancel"
    ASSIGN = "assign"
    ASSIGN_TO = "assign-to"
    PRIORITY = "priority"
    RETURN = "return"
    SLOTS = "slots"
    CLOSE = "close"
    INVITE = "invite"


Rows = list[list[Button]]

_LONGEST_LABEL = 48


def action(name: StrEnum, *arguments: object) -> str:
    return ":".join([name, *map(_written, arguments)]).rstrip(":")


def button(label: str, tap: StrEnum, *arguments: object) -> Button:
    return Button(label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…", action(tap, *arguments))


def one_a_row(buttons: list[Button]) -> Rows:
    return [[one] for one in buttons]


def in_pairs(buttons: list[Button]) -> Rows:
    return [buttons[start : start + 2] for start in range(0, len(buttons), 2)]


def page_buttons(page: int, more: bool, tap: StrEnum, *arguments: object) -> Rows:
    """The page's number, from 0, is the action's last argument."""
    arrows = [button("◀️", tap, *arguments, page - 1)] if page else []
    arrows += [button("▶️", tap, *arguments, page + 1)] if more else []
    return [arrows] if arrows else []


def _written(argument: object) -> str:
    match argument:
        case None:
            return ""
        case Attempt() | Referral():
            return str(argument.id)
        case Destination():
            return f"{argument.ibge}-{argument.cnes}"
        case int():
            return str(int(argument))
    return str(argument)
