"""What a button or an open question stands for: a name and its arguments, such as "skip-for:31:patient".

Old buttons stay in people's chats, so a name never changes its meaning. Arguments are ids and absolute values,
which makes a second tap harmless. A topic may name its actions in a StrEnum of its own.
"""

from enum import StrEnum

from bot.messages import Button
from engine.network.options import Destination


class Tap(StrEnum):
    # Drafting a referral.
    NEW = "new"
    DRAFT = "draft"
    # Any question: leaving it, or answering it with the words that the button's message holds.
    LEAVE = "leave"
    ANSWER = "answer"
    # A destination's answer.
    YES = "yes"
    NO = "no"
    WHY = "why"
    FULL = "full"
    UNDO = "undo"
    ONE_MORE = "one-more"
    YES_ON = "yes-on"
    WRITE = "write"
    WHICH = "which"
    UNEXPLAIN = "unexplain"
    # The origin's side of the walk.
    CALL = "call"
    SAID = "said"
    WHICH_CALL = "which-call"
    SKIP = "skip"
    SKIP_FOR = "skip-for"
    JUMP = "jump"
    TAKE_OFFER = "take-offer"
    WAIT = "wait"
    AGAIN = "again"
    ESCALATE = "escalate"
    # After the confirmation.
    DATE = "date"
    SET_DATE = "set-date"
    INSTRUCTIONS = "instructions"
    CAME = "came"
    ALL_CAME = "all-came"
    UNDO_CAME = "undo-came"
    UNDO_ALL_CAME = "undo-all-came"
    VISITS = "visits"
    PERIODS = "periods"
    PROTOCOL = "protocol"
    NOTE = "note"
    PDF = "pdf"
    IDENTITY = "identity"
    CANCEL = "cancel"
    CANCEL_FOR = "cancel-for"
    DECLINE = "decline"
    LIMIT = "limit"
    LIMIT_TO = "limit-to"
    # Correcting what was typed at the start.
    CORRECT = "correct"
    CORRECT_ORIGIN = "correct-origin"
    CORRECT_PROCEDURE = "correct-procedure"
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
    FOUND = "found"
    PENDING = "pending"
    AWAITING = "awaiting"
    TRIPS = "trips"
    PASSENGERS = "passengers"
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
    WHY = "why"
    WHEN = "when"
    SLOTS_NOW = "slots-now"
    # A yes or a no to it is read by a rule of its own.
    CONFIRMATION = "confirmation"
    # These take the next text.
    REASON = "reason"
    YES_ON = "yes-on"
    MESSAGE = "message"
    NAME = "name"
    SKIP = "skip"
    DATE = "date"
    INSTRUCTIONS = "instructions"
    PERIODS = "periods"
    SESSIONS = "sessions"
    PROTOCOL = "protocol"
    NOTE = "note"
    CANCEL = "cancel"
    LIMIT = "limit"
    LABEL = "label"
    ORIGIN = "origin"
    PROCEDURE = "procedure"
    ASSIGN = "assign"
    ASSIGN_TO = "assign-to"
    PRIORITY = "priority"
    RETURN = "return"
    SLOTS = "slots"
    CLOSE = "close"
    INVITE = "invite"


Rows = list[list[Button]]


def action(name: StrEnum, *arguments: object) -> str:
    return ":".join([name, *map(_written, arguments)]).rstrip(":")


def button(label: str, tap: StrEnum, *arguments: object) -> Button:
    return Button(label, action(tap, *arguments))


def answer_button(label: str, question: StrEnum, *arguments: object) -> Button:
    """Answers a question with the words that its message holds."""
    return button(label, Tap.ANSWER, action(question, *arguments))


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
        case Destination():
            return f"{argument.ibge}-{argument.cnes}"
        case int():
            return str(int(argument))
    # A case or a request is written as its id.
    return str(getattr(argument, "id", argument))
