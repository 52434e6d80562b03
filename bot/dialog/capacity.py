"""Asking destinations for the next period's capacity, before it starts."""

from bot.dialog.actions import Tap, button
from bot.dialog.cards.board import pool_key, room_line
from bot.dialog.cards.parts import Card, paragraphs
from bot.i18n import Translator, translator
from bot.messages import Outgoing, Urgency, send
from engine.network.options import Destination
from engine.runtime.deployment import Work
from engine.services.capacity.board import Board, board, pool_title, take_pools_to_ask
from engine.services.capacity.calendar import working_hours
from engine.services.people.audience import at_destination

_DESTINATIONS_AT_ONCE = 20
_POOLS_SHOWN = 5


def ask_for_capacity(work: Work) -> bool:
    """Asks a few destinations, in working hours. Tells whether there may be more to ask."""
    if not working_hours(work).open_at(work.now):
        return False
    due = take_pools_to_ask(work, _DESTINATIONS_AT_ONCE)
    for destination, pools in due.items():
        for chat, language in at_destination(work, destination):
            boards = [board(work, destination, name) for name in pools[:_POOLS_SHOWN]]
            send(
                work,
                chat,
                Outgoing(*_question(translator(language), work, destination, boards, len(pools))),
                Urgency.BULK,
            )
    return bool(due)


def _question(tr: Translator, work: Work, destination: Destination, boards: list[Board], count: int) -> Card:
    blocks, buttons = [], []
    for number, one in enumerate(boards, 1):
        mark, following = f"{number}. " if count > 1 else "", one.following
        blocks.append([mark + pool_title(work, one.pool), room_line(tr, following)])
        pool = (destination, pool_key(one.pool))
        keep = button(
            mark + tr("Keep {slots}", slots=tr.number(following.slots or 0)),
            Tap.SLOTS,
            *pool,
            following.slots or 0,
            following.period.starts,
        )
        buttons.append([keep, button(mark + tr("Change…"), Tap.TYPE_SLOTS, *pool, following.period.starts)])
    top = tr(
        "📋 {place}: are the next period's slots right? They stand unless you change them.",
        place=work.network.destination_name(destination),
    )
    return Card(paragraphs([top], *blocks, [tr("The rest are in /vagas.")] if count > len(boards) else []), buttons)
