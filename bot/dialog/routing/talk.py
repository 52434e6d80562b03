"""Rules for ordinary talk that no other rule took. None of them changes a case."""

from bot.dialog.cards.request import undo_buttons
from bot.dialog.dates import as_visit
from bot.dialog.replies.intents import admits_a_mistake, is_only_courtesy
from bot.dialog.routing.typed import Typed
from bot.dialog.topics import COMMANDS, account, scheduling
from engine.network.text import fold
from engine.referrals.acts import Act

# These only show something or start a draft.
_PLAIN_COMMANDS = ("ajuda", "help", "pendentes", "casos", "fila", "vagas", "viagens", "resumo", "encaminhar")


def mistake_in_the_last_case(typed: Typed) -> bool:
    """ "Errei" or "errei, é 16/01 9h" is about the answer just given, and not about some other open request."""
    exchange, memory = typed.exchange, typed.memory
    if not (memory.last_case_id and typed.is_recent(memory.last_at) and admits_a_mistake(exchange.text)):
        return False
    if exchange.decisive or exchange.incoming.reply_to:
        return False
    case, visit = exchange.view(memory.last_case_id), as_visit(exchange.reply.when)
    answer = next((one for one in reversed(case.attempts) if one.can(Act.UNDO)), None)
    if visit and case.can(Act.SCHEDULE):
        scheduling.offer(exchange, case, visit)
    elif answer:
        exchange.set_subject(case, answer)
        question = exchange.tr("Nothing has changed yet. Undo the last answer recorded for this case?")
        exchange.confirm(question, *undo_buttons(exchange.tr, answer)[0])
    else:
        return False
    return True


def command_without_its_slash(typed: Typed) -> bool:
    first, _, rest = typed.exchange.text.strip().partition(" ")
    name = "ajuda" if fold(first) == "menu" else fold(first)
    if name not in _PLAIN_COMMANDS or (rest and not (name == "encaminhar" and ";" in rest)):
        return False
    typed.exchange.replace_text(rest)
    COMMANDS[name](typed.exchange)
    return True


def greeting_or_thanks(typed: Typed) -> bool:
    if not is_only_courtesy(typed.exchange.text, typed.exchange.work.local_now):
        return False
    account.greet(typed.exchange)
    return True


def anything_else(typed: Typed) -> bool:
    account.puzzled(typed.exchange)
    return True
