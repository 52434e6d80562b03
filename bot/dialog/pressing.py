"""What a button does, whether it was tapped or its number or words were typed."""

from bot.dialog.arguments import call
from bot.dialog.exchange import Exchange
from bot.dialog.screen import Shown
from bot.dialog.topics import TAPS
from engine.referrals.faults import NotFound


def press(exchange: Exchange, action: str, message: Shown | None, *, typed_as: str = "") -> None:
    exchange.chosen_from, exchange.held = message, message.held if message else ""
    exchange.replace_text(exchange.held)
    exchange.choice = typed_as or f"{action} {message.at.timestamp() if message else ''}"
    exchange.memory.question = ""
    handler = TAPS.get(action.partition(":")[0])
    if handler is None:
        raise NotFound
    call(handler, exchange, action)
