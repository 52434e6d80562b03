"""Rules for replies to a message that asks something of its own."""

from bot.dialog.actions import Ask, Tap
from bot.dialog.arguments import call
from bot.dialog.cards import keys
from bot.dialog.pressing import press
from bot.dialog.replies import Verdict
from bot.dialog.replies.intents import backs_out
from bot.dialog.routing.typed import Typed
from bot.dialog.screen import Shown
from bot.dialog.topics import ANSWERS, drafting, writing
from engine.network.text import fold

_AGREEMENT = ("isso", "isso mesmo", "sim isso", "e isso", "exato", "confirmar", "confirma", "correto", "right")


def reply_to_the_other_end(typed: Typed) -> bool:
    """ "Não" answers "precisa de acompanhante?", and refuses nothing."""
    quoted, exchange = typed.quoted, typed.exchange
    if not (quoted and quoted.card == keys.RELAYED and quoted.attempt_id):
        return False
    exchange.replace_text(typed.whole)
    writing.pass_message(exchange, exchange.attend_to(quoted.attempt_id))
    return True


def yes_or_no_to_a_confirmation(typed: Typed) -> bool:
    exchange, asked = typed.exchange, _confirmation(typed)
    if asked is None or not asked.choices:
        return False
    said = exchange.reply.verdict if exchange.plain_yes_or_no and not exchange.reply.note else None
    if said is Verdict.YES or fold(exchange.text) in _AGREEMENT:
        press(exchange, asked.choices[0].action, asked)
    elif said is Verdict.NO and _is_a_refusal_too(asked):
        press(exchange, asked.choices[1].action, asked)
    elif said is Verdict.NO or backs_out(exchange.text):
        press(exchange, Tap.LEAVE, asked)
    else:
        return False
    return True


def reply_to_a_question(typed: Typed) -> bool:
    card = typed.quoted_card
    question = card.removeprefix(keys.PROMPT)
    if card == keys.PROMPT.rstrip(":"):
        # Released versions kept no question in the key.
        typed.exchange.say(typed.exchange.tr("That question is no longer open, so nothing changed."))
    elif question != card and (typed.quoted_case_id or not typed.named) and question.partition(":")[0] in ANSWERS:
        answer(typed, question, typed.quoted)
    else:
        return False
    return True


def reply_to_the_draft(typed: Typed) -> bool:
    if typed.quoted_card != keys.DRAFT or typed.case:
        return False
    drafting.take_text(typed.exchange)
    return True


def answer(typed: Typed, question: str, prompt: Shown | None = None) -> None:
    prompt = prompt or next((one for one in typed.latest if one.card == keys.PROMPT + question), None)
    typed.exchange.held, typed.memory.question = prompt.held if prompt else "", ""
    call(ANSWERS[question.partition(":")[0]], typed.exchange, question)


def _confirmation(typed: Typed) -> Shown | None:
    """The one that is quoted, or the one that was just put, unless something else has been asked since."""
    if typed.exchange.incoming.reply_to:
        return typed.quoted if typed.quoted_card == keys.CONFIRMATION else None
    if typed.memory.question_name != Ask.CONFIRMATION:
        return None
    asking = (one for one in typed.latest if one.choices)
    if typed.case:
        asking = (one for one in asking if one.case_id == typed.case.id)
    newest = next(asking, None)
    return newest if newest and newest.card == keys.CONFIRMATION else None


def _is_a_refusal_too(asked: Shown) -> bool:
    """It asks "do you have a slot?" of somebody who has not said yes, so a no refuses the request."""
    return [choice.action.partition(":")[0] for choice in asked.choices[:2]] == [Tap.YES, Tap.NO]
