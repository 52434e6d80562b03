"""Rules for texts that must change nothing."""

from bot.dialog.replies.intents import leaves
from bot.dialog.routing.typed import Typed
from bot.dialog.topics import account, answering


def forwarded_or_quoting_another_chat(typed: Typed) -> bool:
    exchange, incoming = typed.exchange, typed.exchange.incoming
    if not (incoming.forwarded or incoming.quotes_elsewhere):
        return False
    if not incoming.in_group:
        exchange.say(
            exchange.tr(
                "That message was forwarded or quotes another chat, so I recorded nothing. Write your own here."
            )
        )
    return True


def reply_to_a_colleague(typed: Typed) -> bool:
    """In a group. A yes or a no gets buttons, in case it is for the bot, but the next one does not press them."""
    exchange = typed.exchange
    if not (exchange.incoming.in_group and exchange.incoming.reply_to and typed.quoted is None):
        return False
    if typed.could_answer_a_request:
        answering.ask_which(exchange)
        typed.memory.question = ""
    return True


def leaving_the_question(typed: Typed) -> bool:
    if not (leaves(typed.whole) and (typed.memory.question or typed.memory.draft)):
        return False
    account.leave(typed.exchange)
    return True


def unknown_case_code(typed: Typed) -> bool:
    """With a mistyped code, "sem vaga" must not fall to some other request."""
    if all(typed.named):
        return False
    typed.exchange.say(typed.exchange.tr("I found no case of yours with that code, so I recorded nothing."))
    return True


def more_than_one_case(typed: Typed) -> bool:
    exchange, named = typed.exchange, [case for case in typed.named if case]
    if len(named) > 1:
        exchange.say(exchange.tr("I recorded nothing. Please write about one case in each message."))
    elif named and typed.quoted_case_id not in (None, named[0].id):
        exchange.say(
            exchange.tr("You wrote {code} in reply to another case, so I recorded nothing.", code=named[0].code)
        )
    else:
        return False
    return True
