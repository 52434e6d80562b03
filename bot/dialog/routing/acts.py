"""An act that is asked for in about the words of its button, even where that button is still behind "More"."""

from bot.dialog.actions import Tap
from bot.dialog.cards import keys
from bot.dialog.cards.menu import case_menu
from bot.dialog.cards.status import stalled_buttons
from bot.dialog.pressing import press
from bot.dialog.routing.choices import HARMLESS, Choice, confirm_choice
from bot.dialog.routing.typed import Typed
from bot.dialog.screen import Shown, messages_about
from bot.messages import Button
from engine.network.text import fold
from engine.services.cases.views import CaseView

_SMALL_WORDS = (
    "a o as os ao de da do e para pra pro p este esse esta essa caso acima quero favor por pf pfv the to this one"
)
# The word that buttons use, and what people write for it.
_SAME_WORDS = {
    "enviar": "envia envie manda mande mandar encaminha encaminhar passa passar",
    "regulacao": "regulador reguladora",
    "cancelar": "cancela cancele",
    "pular": "pula pule",
    "desfazer": "desfaz desfaca",
    "corrigir": "corrige corrija",
    "mudar": "muda trocar troca alterar",
    "compareceram": "vieram",
    "autorizacao": "pdf",
}
_SPELLINGS = {other: word for word, others in _SAME_WORDS.items() for other in others.split()}
_ARROWS = {
    "▶️": ("proxima", "proximo", "proximos", "proxima pagina", "seguinte", "ver mais", "next"),
    "◀️": ("anterior", "anteriores", "pagina anterior", "previous"),
}
# Rough words never cancel for good or answer a request: those have stricter rules.
_TAKE_EXACT_WORDS = (Tap.CANCEL_FOR, Tap.ANSWER, Tap.YES, Tap.NO, Tap.DRAFT)
_KNOWN_BY_THEIR_VERB = (Tap.UNDO, Tap.ASSIGN, Tap.RETURN, Tap.DECLINE, Tap.LIMIT)


def act_in_other_words(typed: Typed) -> bool:
    """ "Manda pra regulação", "cancelar K7BCD2F", "pular" or "próxima"."""
    exchange = typed.exchange
    if exchange.decisive or "?" in exchange.text or not _is_free_to_choose(typed):
        return False
    shown = _first_that_fits(exchange.text, _messages(typed))
    choice = shown or _first_that_fits(exchange.text, _menu(typed))
    if choice is None:
        return False
    if typed.case or shown or choice.name in HARMLESS:
        press(exchange, choice.button.action, choice.message)
    else:
        confirm_choice(typed, choice)
    return True


def _is_free_to_choose(typed: Typed) -> bool:
    """Not where the words may be an answer, a message for the other end, or talk among colleagues."""
    if typed.quoted:
        return True
    incoming, last = typed.exchange.incoming, typed.last_about_a_case
    if typed.question_is_open or incoming.reply_to:
        return False
    return bool(typed.case) or not (typed.memory.draft or incoming.in_group or (last and last.card == keys.RELAYED))


def _messages(typed: Typed) -> list[Shown]:
    """Those whose buttons the text can mean, and no other's."""
    if typed.quoted:
        return [typed.quoted]
    if typed.case:
        about_it = messages_about(typed.exchange.work, typed.exchange.incoming.chat, typed.case.id)
        return [one for one in about_it if not one.outdated]
    if typed.since_last_message and not typed.is_recent(typed.since_last_message[0].at.timestamp()):
        return []
    about_cases = {one.case_id for one in typed.since_last_message} - {None}
    return [one for one in typed.since_last_message if one.case_id is None or len(about_cases) == 1]


def _menu(typed: Typed) -> list[Shown]:
    """What "More" would show now for the case that the text names, or that the chat has just spoken of."""
    exchange, case = typed.exchange, typed.case or _case_in_view(typed)
    if case is None:
        return []
    rows = [*case_menu(exchange.staff, case), *stalled_buttons(exchange.tr, case)]
    return [Shown("", case.id, None, [button for row in rows for button in row], "", exchange.work.now)]


def _case_in_view(typed: Typed) -> CaseView | None:
    last = typed.last_about_a_case
    return typed.exchange.view(last.case_id) if last and last.case_id and typed.is_recent(last.at.timestamp()) else None


def _first_that_fits(text: str, messages: list[Shown]) -> Choice | None:
    for message in messages:
        choices = [Choice(message, button) for button in dict.fromkeys(message.choices) if _roughly_says(text, button)]
        if len(choices) == 1 and choices[0].name not in _TAKE_EXACT_WORDS:
            return choices[0]
    return None


def _roughly_says(text: str, button: Button) -> bool:
    if button.label in _ARROWS:
        return fold(text) in _ARROWS[button.label]
    said, label = _main_words(text), [word for word in _main_words(button.label) if not word.isdecimal()]
    verb_is_enough = button.action.partition(":")[0] in _KNOWN_BY_THEIR_VERB
    return bool(said) and (said == label or (verb_is_enough and said == label[:1]))


def _main_words(text: str) -> list[str]:
    return [_SPELLINGS.get(word, word) for word in fold(text).split() if word not in _SMALL_WORDS.split()]
