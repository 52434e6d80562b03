"""Reading the reason that a question asked for, where sending it is also the go-ahead for the act."""

from enum import StrEnum

from bot.dialog.actions import answer_button
from bot.dialog.cards.parts import paragraphs, quoted
from bot.dialog.exchange import Exchange
from bot.dialog.replies.intents import backs_out, hesitates, is_an_aside, is_only_courtesy, says_something


def reason_is_settled(
    exchange: Exchange, act: str, question: StrEnum, *arguments: object, needs_confirming: bool = False
) -> bool:
    """If it is not, the person has been asked again, or has left. `act` is the label of the button that confirms."""
    tr, text, now = exchange.tr, exchange.text, exchange.work.local_now
    if exchange.choice:
        return True
    if backs_out(text):
        exchange.say(tr("All right, nothing changed."))
    elif not says_something(text, now) and ("?" in text or is_only_courtesy(text, now) or len(text.split()) < 2):
        exchange.ask(tr("Nothing has changed yet. To go on, write the reason."), question, *arguments)
    elif needs_confirming or hesitates(text, now) or is_an_aside(text) or not says_something(text, now):
        lines = [tr("Nothing has changed yet. Go on with this reason?"), quoted(text)]
        exchange.confirm(paragraphs(lines), answer_button(act, question, *arguments), held=text)
    else:
        return True
    return False
