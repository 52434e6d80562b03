"""Typing a choice's number or its words does what its button does."""

import re
from datetime import timedelta
from typing import NamedTuple

from bot.dialog.actions import Tap, one_a_row
from bot.dialog.arguments import whole_number
from bot.dialog.cards import keys
from bot.dialog.cards.rows import case_row
from bot.dialog.pressing import press
from bot.dialog.routing.typed import Typed
from bot.dialog.screen import Shown, messages_about
from bot.dialog.topics import NUMERIC_QUESTIONS, answering
from bot.messages import Button
from engine.network.text import fold

_NUMBER = re.compile(r"(?:op[cç][aã]o |option |n[º°] ?)?([0-9]{1,2})(?:[.)]|\ufe0f?\u20e3)?", re.IGNORECASE)
# The same number again so soon is the same message twice, which must not choose from the reply to the first.
_SENT_TWICE_WITHIN = timedelta(seconds=20)
_JUST_REDRAWN = timedelta(minutes=10)
_MOST_OFFERED = 8
# These only show something or ask a question, so choosing one by mistake does no harm.
HARMLESS = frozenset(
    {
        *(Tap.CASE, Tap.MORE, Tap.HISTORY, Tap.CASES, Tap.PENDING, Tap.CALL, Tap.PDF, Tap.LEAVE, Tap.NEW),
        *(Tap.DATE, Tap.WRITE, Tap.SKIP, Tap.CANCEL, Tap.CORRECT),
    }
)


class Choice(NamedTuple):
    message: Shown
    button: Button

    @property
    def name(self) -> str:
        return self.button.action.partition(":")[0]

    @property
    def answers_a_request(self) -> bool:
        return self.name in (Tap.YES, Tap.NO)


def typed_choice(typed: Typed) -> bool:
    written = _NUMBER.fullmatch(typed.exchange.text)
    number = whole_number(written[1]) if written else None
    found = _by_number(typed, number) if number else _by_words(typed)
    if not found:
        return False
    exchange, first = typed.exchange, found[0]
    if len(found) > 1:
        _ask_which(typed, found)
    elif first.answers_a_request and not typed.case and not _is_the_only_request(typed, first.message):
        exchange.replace_text(exchange.tr("yes") if first.name == Tap.YES else exchange.tr("no"))
        answering.ask_which(exchange)
    elif first.name not in HARMLESS and _may_mean_something_else(typed, first, number):
        confirm_choice(typed, first)
    else:
        press(exchange, first.button.action, first.message, typed_as=str(number or ""))
    return True


def _by_number(typed: Typed, number: int) -> list[Choice]:
    """The choice of the newest message that has any, and then those that the number may equally mean."""
    if typed.quoted_card == keys.RELAYED or _is_a_figure(typed):
        return []
    messages = [message for message in _within_reach(typed) if message.choices]
    if not messages or number > len(messages[0].choices):
        return []
    newest = messages[0]
    rivals = [] if typed.quoted or typed.named else typed.since_last_message
    choices = [
        Choice(message, message.choices[number - 1])
        for message in (newest, *rivals)
        if number <= len(message.choices) and (message is newest or _is_a_rival(typed, message, newest))
    ]
    choices = _one_a_case([choices[0], *(one for one in choices[1:] if one.name not in (*HARMLESS, Tap.UNDO))])
    # Which request is meant is asked in the same way as for a typed yes.
    return choices[:1] if all(one.answers_a_request for one in choices) else choices


def _is_a_figure(typed: Typed) -> bool:
    """A question that wants a number is open, or is the message that was replied to."""
    memory, quoted = typed.memory, typed.quoted
    if quoted and quoted.card.startswith(keys.PROMPT):
        return quoted.card.split(":")[1] in NUMERIC_QUESTIONS
    about_it = quoted.at.timestamp() == memory.asked_at if quoted else not typed.named
    return about_it and memory.question_name in NUMERIC_QUESTIONS


def _is_a_rival(typed: Typed, message: Shown, newest: Shown) -> bool:
    return message.case_id != newest.case_id and not message.outdated and typed.is_recent(message.at.timestamp())


def _by_words(typed: Typed) -> list[Choice]:
    exchange, messages = typed.exchange, _within_reach(typed)
    if not (typed.quoted or typed.named) and (typed.question_is_open or typed.memory.draft):
        # Any other words are the answer to what was asked.
        messages = [one for one in messages if one.at.timestamp() >= typed.memory.last_at]
    found = [
        Choice(message, button) for message in messages for button in message.choices if _says(exchange.text, button)
    ]
    if exchange.plain_yes_or_no and len(fold(exchange.text).split()) < 2:
        # The rules for a yes and a no are stricter.
        return []
    if not found or typed.quoted:
        return found[:1] if len({one.button.action for one in found}) == 1 else []
    is_all_there_is = not exchange.requests and _is_about_the_last_case(typed, found[0].message)
    if exchange.decisive and not (typed.question_is_open or typed.memory.draft or is_all_there_is):
        # "Sem vaga" and "Temos vaga" are answers in their own right, whichever button has those words.
        return []
    just_shown = [one for one in found if _was_just_asked_for(typed, one.message)]
    return _one_a_case(just_shown or [one for one in found if _still_stands(one.message, messages)] or found)


def _within_reach(typed: Typed) -> list[Shown]:
    exchange = typed.exchange
    if typed.quoted:
        return [typed.quoted]
    if typed.case:
        return messages_about(exchange.work, exchange.incoming.chat, typed.case.id)
    # A reply to a message that is not ours chooses nothing.
    return [] if exchange.incoming.reply_to else typed.latest


def _says(text: str, button: Button) -> bool:
    words = fold(button.label)
    if not words or words.isdecimal():
        return text == button.label
    return fold(text) in (words, re.sub(r"^\d+ ", "", words))


def _was_just_asked_for(typed: Typed, message: Shown) -> bool:
    return message.at.timestamp() == typed.memory.last_at and typed.is_recent(typed.memory.last_at)


def _is_about_the_last_case(typed: Typed, message: Shown) -> bool:
    """No other case has been spoken of since it was sent."""
    later = (one for one in typed.latest if one.at > message.at)
    return message.case_id is None or all(one.case_id in (None, message.case_id) for one in later)


def _still_stands(message: Shown, messages: list[Shown]) -> bool:
    """Nothing has happened to its case since, as far as this chat was told."""
    changes = [one.redrawn_at or one.at for one in messages if one.case_id == message.case_id]
    return not message.outdated and (message.redrawn_at or message.at) == max(changes)


def _one_a_case(choices: list[Choice]) -> list[Choice]:
    return [
        one for at, one in enumerate(choices) if all(one.message.case_id != c.message.case_id for c in choices[:at])
    ]


def _is_the_only_request(typed: Typed, message: Shown) -> bool:
    """Or the only one among the messages that the person has just asked for."""
    about = {one.case_id for one in typed.since_last_message if one.choices}
    if typed.quoted or (_was_just_asked_for(typed, message) and len(about) == 1):
        return True
    return [request.referral_id for request in typed.exchange.requests] in ([], [message.case_id])


def _may_mean_something_else(typed: Typed, choice: Choice, number: int | None) -> bool:
    memory, message = typed.memory, choice.message
    if not (typed.quoted or typed.named or _is_about_the_last_case(typed, message)):
        return True
    if number is None:
        return False
    if message.card == keys.RELAYED:
        return True
    redrawn_at = message.redrawn_at if message.card.startswith(keys.REQUEST) else None
    if redrawn_at and typed.is_recent(redrawn_at.timestamp(), _JUST_REDRAWN):
        # A colleague may have answered while this number was being typed.
        return True
    same_again = memory.last_choice == str(number) and typed.is_recent(memory.last_at, _SENT_TWICE_WITHIN)
    return same_again and message.case_id is not None and message.case_id == memory.last_case_id


def confirm_choice(typed: Typed, choice: Choice) -> None:
    exchange = typed.exchange
    if choice.message.case_id:
        exchange.set_subject(exchange.view(choice.message.case_id))
    question = exchange.tr("I recorded nothing yet. Do you mean “{choice}”?", choice=choice.button.label)
    exchange.confirm(question, choice.button, held=choice.message.held)
    # So that the same number once more is asked about again, and does not agree.
    exchange.choice = typed.memory.last_choice


def _ask_which(typed: Typed, choices: list[Choice]) -> None:
    exchange, lines, buttons = typed.exchange, [], []
    for message, button in choices[:_MOST_OFFERED]:
        case = exchange.view(message.case_id) if message.case_id else None
        lines += [case_row(exchange.tr, exchange.work, case, exchange.incoming.chat)] if case else []
        # Words that a message holds stay with it, so its own buttons are the only ones that have them.
        if not message.held:
            buttons.append(Button(f"{case.code}: {button.label}" if case else button.label, button.action))
    question = exchange.tr("That fits more than one message, so I recorded nothing. Tap one, or add the case's code.")
    exchange.say("\n".join([question, "", *lines]), one_a_row(buttons))
