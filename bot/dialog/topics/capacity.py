"""/vagas: a destination sees and sets its capacity."""

from datetime import date
from enum import StrEnum

from bot.agenda_words import going_back
from bot.dialog.actions import Ask, Rows, Tap, button, one_a_row, page_buttons
from bot.dialog.arguments import whole_number
from bot.dialog.cards.board import board_card, pool_key
from bot.dialog.cards.parts import paragraphs
from bot.dialog.exchange import Exchange
from bot.dialog.replies import read_when
from bot.dialog.topic import Topic
from engine.network.options import Destination
from engine.network.text import fold
from engine.referrals.faults import BadDate, BadNumber, Conflict
from engine.referrals.terms import Role
from engine.services.capacity import declaring
from engine.services.capacity.board import board, own_destinations, pool_title, pools_at
from engine.services.capacity.rights import check_declares_for
from engine.services.network.options import destinations_named

CARD = "board"
_PAGE = 8


class CapacityTap(StrEnum):
    CLOSE_UNTIL = "close-until"


def slots(exchange: Exchange, page: int = 0) -> None:
    """Any text is a procedure to look for or, from a regulator, a destination to stand in for."""
    work, staff = exchange.work, exchange.staff
    exchange.require_role(Role.PROVIDER, Role.REGULATOR)
    own = own_destinations(work, staff)
    named = destinations_named(work, exchange.text) if exchange.text and staff.has(Role.REGULATOR) else []
    if regulated := [one for one in named if one in work.network.destinations and staff.regulates_town(one.ibge)]:
        _choose_place(exchange, regulated, page)
    elif exchange.text and own:
        _find_pool(exchange, own, page)
    elif own:
        _choose_place(exchange, own, page)
    elif staff.has(Role.REGULATOR):
        exchange.say(exchange.tr("Write /vagas and a municipality or facility that you regulate."))
    else:
        exchange.say(exchange.tr("No offer is registered for your destination. Ask the admin to import it."))


def show_pools(exchange: Exchange, destination: Destination, page: int = 0) -> None:
    check_declares_for(exchange.staff, destination)
    pools = pools_at(exchange.work, destination)
    if len(pools) == 1:
        show_board(exchange, destination, pool_key(pools[0]))
        return
    buttons = [
        button(pool_title(exchange.work, name), Tap.BOARD, destination, pool_key(name))
        for name in pools[page * _PAGE :][:_PAGE]
    ]
    text = exchange.tr(
        "{place}: which procedure? To search, write /vagas and part of its name.",
        place=exchange.work.network.destination_name(destination),
    )
    text += " " + exchange.tr("Total: {total}.", total=exchange.tr.number(len(pools)))
    exchange.show(
        CARD, text, [*one_a_row(buttons), *page_buttons(page, len(pools) > (page + 1) * _PAGE, Tap.POOLS, destination)]
    )


def show_board(exchange: Exchange, destination: Destination, key: str) -> None:
    _draw_board(exchange, destination, key, "", [])


def set_slots(exchange: Exchange, destination: Destination, key: str, count: int, day: date | None = None) -> None:
    work, tr, pool = exchange.work, exchange.tr, _pool(exchange, destination, key)
    before = board(work, destination, pool)
    old = (before.current if day and day < before.following.period.starts else before.following).slots
    declaring.declare(work, exchange.staff, destination, pool, count, day)
    if exchange.incoming.kind == "tap" or old in (None, count):
        show_board(exchange, destination, key)
        return
    changed = tr("Slots changed from {old} to {new}.", old=tr.number(old or 0), new=tr.number(count))
    _draw_board(exchange, destination, key, changed, [[button(tr("↩️ Undo"), Tap.SLOTS, destination, key, old, day)]])


def _draw_board(exchange: Exchange, destination: Destination, key: str, top: str, more: Rows) -> None:
    text, buttons = board_card(
        exchange.tr, exchange.work, board(exchange.work, destination, _pool(exchange, destination, key))
    )
    exchange.expect(Ask.SLOTS_NOW, destination, key)
    exchange.show(CARD, paragraphs([top], [text]), [*buttons, *more])


def ask_for_slots(exchange: Exchange, destination: Destination, key: str, day: date | None = None) -> None:
    name = pool_title(exchange.work, _pool(exchange, destination, key))
    text = (
        exchange.tr("{name}: how many slots in the period that starts on {day}?", name=name, day=exchange.tr.date(day))
        if day
        else exchange.tr("{name}: how many slots in each period, from this one on?", name=name)
    )
    exchange.ask(text, Ask.SLOTS, destination, key, day)


def take_slots(exchange: Exchange, destination: Destination, key: str, day: date | None = None) -> None:
    count = _count(exchange.text)
    if count is None:
        raise BadNumber(declaring.MOST_SLOTS)
    set_slots(exchange, destination, key, count, day)


def maybe_slots(exchange: Exchange, destination: Destination, key: str) -> bool:
    if _count(exchange.text) is None:
        return False
    take_slots(exchange, destination, key, exchange.work.today)
    return True


def switch(exchange: Exchange, destination: Destination, key: str, name: str, on: bool) -> None:
    target = (exchange.work, exchange.staff, destination, _pool(exchange, destination, key))
    match name:
        case "full":
            declaring.mark_full(*target, full=on)
        case "auto":
            declaring.accept_automatically(*target, on=on)
        case "weekly":
            declaring.count_by(*target, weekly=on)
        case "offered":
            declaring.resume(*target)
    show_board(exchange, destination, key)


def ask_until_when(exchange: Exchange, destination: Destination, key: str) -> None:
    _pool(exchange, destination, key)
    text = exchange.tr(
        "What is the last day on which {place} is closed? Until then it gets no requests, for any procedure.",
        place=exchange.work.network.destination_name(destination),
    )
    exchange.ask(text, Ask.CLOSE, destination, key)


def close(exchange: Exchange, destination: Destination, key: str) -> None:
    when = read_when(exchange.text, exchange.work.local_now)
    if when is None:
        raise BadDate
    _pool(exchange, destination, key)
    if not (booked := declaring.booked_until(exchange.work, destination, when.day)):
        close_until(exchange, destination, key, when.day)
        return
    tr, place = exchange.tr, exchange.work.network.destination_name(destination)
    text = f"{tr('Close {place} until {day}?', place=place, day=tr.date(when.day))}\n{going_back(tr, len(booked))}"
    exchange.confirm(text, button(tr("Yes, close the service"), CapacityTap.CLOSE_UNTIL, destination, key, when.day))


def close_until(exchange: Exchange, destination: Destination, key: str, last_day: date) -> None:
    declaring.close_until(exchange.work, exchange.staff, destination, last_day)
    show_board(exchange, destination, key)


def reopen(exchange: Exchange, destination: Destination, key: str) -> None:
    _pool(exchange, destination, key)
    declaring.close_until(exchange.work, exchange.staff, destination, None)
    show_board(exchange, destination, key)


def _choose_place(exchange: Exchange, destinations: list[Destination], page: int = 0) -> None:
    if len(destinations) == 1:
        show_pools(exchange, destinations[0])
        return
    name = exchange.work.network.destination_name
    buttons = [button(name(one), Tap.POOLS, one) for one in destinations[page * _PAGE :][:_PAGE]]
    pages = page_buttons(page, len(destinations) > (page + 1) * _PAGE, Tap.PLACES)
    total = exchange.tr("Total: {total}.", total=exchange.tr.number(len(destinations)))
    exchange.show(
        CARD,
        f"{exchange.tr('Which destination?')} {total}",
        [*one_a_row(buttons), *pages],
        held=_searched(exchange, pages),
    )


def _find_pool(exchange: Exchange, destinations: list[Destination], page: int) -> None:
    work, count = exchange.work, _count(exchange.text)
    pools = [(destination, name) for destination in destinations for name in pools_at(work, destination)]
    if len(pools) == 1 and count is not None:
        set_slots(exchange, pools[0][0], pool_key(pools[0][1]), count, work.today)
        return
    words = fold(exchange.text).split()
    found = [
        (place, name)
        for place, name in pools
        if all(word in fold(f"{name} {pool_title(work, name)}") for word in words)
    ]
    if len(found) == 1:
        show_board(exchange, found[0][0], pool_key(found[0][1]))
    elif found:
        listed, pages = found[page * _PAGE :][:_PAGE], page_buttons(page, len(found) > (page + 1) * _PAGE, Tap.PLACES)
        lines = [
            f"{number}. {pool_title(work, name)} — {work.network.destination_name(place)}"
            for number, (place, name) in enumerate(listed, 1)
        ]
        buttons = [
            button(line, Tap.BOARD, place, pool_key(name)) for line, (place, name) in zip(lines, listed, strict=True)
        ]
        exchange.show(
            CARD,
            "\n".join([exchange.tr("Which of these?"), exchange.tr("Total: {total}.", total=len(found)), *lines]),
            [*one_a_row(buttons), *pages],
            held=_searched(exchange, pages),
        )
    else:
        exchange.say(exchange.tr("None of your offers has that name. /vagas lists them."))


def _searched(exchange: Exchange, pages: Rows) -> str:
    """The arrows repeat the search."""
    return exchange.text if pages else ""


def _pool(exchange: Exchange, destination: Destination, key: str) -> str:
    check_declares_for(exchange.staff, destination)
    for name in pools_at(exchange.work, destination):
        if pool_key(name) == key:
            return name
    raise Conflict


def _count(text: str) -> int | None:
    """Reads "30", "1.200" and "30 vagas"."""
    number, _, unit = text.strip().partition(" ")
    groups = number.split(".")
    thousands = all(len(group) == 3 for group in groups[1:])
    return whole_number("".join(groups)) if thousands and fold(unit) in ("", "vaga", "vagas", "slot", "slots") else None


TOPIC = Topic(
    commands={"vagas slots": slots},
    in_groups=(slots,),
    numeric=(Ask.SLOTS, Ask.SLOTS_NOW),
    taps={
        Tap.PLACES: slots,
        Tap.POOLS: show_pools,
        Tap.BOARD: show_board,
        Tap.SLOTS: set_slots,
        Tap.TYPE_SLOTS: ask_for_slots,
        Tap.SWITCH: switch,
        Tap.CLOSE: ask_until_when,
        CapacityTap.CLOSE_UNTIL: close_until,
        Tap.REOPEN: reopen,
    },
    answers={Ask.SLOTS: take_slots, Ask.CLOSE: close},
    follow_ups={Ask.SLOTS_NOW: maybe_slots},
)
