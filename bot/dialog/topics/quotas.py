"""/cotas: what each town has used, and has left, of the slots kept for it."""

from datetime import date
from enum import StrEnum

from bot.dialog.actions import button, page_buttons
from bot.dialog.cards.parts import paragraphs
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from bot.phrases import period_name
from engine.referrals.faults import BadDate
from engine.referrals.periods import Period
from engine.runtime.paging import page_of
from engine.services.capacity.board import pool_title
from engine.services.capacity.calendar import FURTHEST
from engine.services.capacity.quotas import QuotaUse, quotas_seen_by

_CARD = "quotas"
_PAGE = 12


class QuotaTap(StrEnum):
    LIST = "quotas"


def quotas(exchange: Exchange) -> None:
    """Any text is a procedure, a destination or a town to look for."""
    show(exchange, exchange.work.today)


def show(exchange: Exchange, day: date, page: int = 0) -> None:
    work, tr = exchange.work, exchange.tr
    if abs(day - work.today) > FURTHEST:
        raise BadDate
    found = page_of(quotas_seen_by(work, exchange.staff, day, exchange.text), page + 1, _PAGE)
    none = tr("No quota has that name. /cotas lists them.") if exchange.text else tr("No quota is agreed for you.")
    text = paragraphs(
        [tr("Quotas · {month}", month=tr.month(day))],
        *([_lines(exchange, use) for use in found.items] or [[none]]),
        [tr("To search, write /cotas and a procedure or a place.") if found.last > 1 else ""],
    )
    this_month = Period.holding(work.today)
    other = this_month.next.starts if day in this_month else work.today
    rows = [
        *page_buttons(found.number - 1, found.number < found.last, QuotaTap.LIST, day),
        [button(tr.month(other), QuotaTap.LIST, other)],
    ]
    exchange.show(_CARD, text, rows if found.total else [], held=exchange.text)


def _lines(exchange: Exchange, use: QuotaUse) -> list[str]:
    work, tr = exchange.work, exchange.tr
    figures = tr("used: {used} of {slots}", used=tr.number(use.used), slots=tr.number(use.slots))
    left = (
        tr("the rest went to the whole line") if use.released and use.left else tr("left: {n}", n=tr.number(use.left))
    )
    return [
        pool_title(work, use.pool.name),
        f"{work.network.places[use.origin].name} → {work.network.destination_name(use.pool.destination)}",
        " · ".join(filter(None, (period_name(tr, use.period) if use.period.weekly else "", figures, left))),
    ]


TOPIC = Topic(commands={"cotas cota quotas": quotas}, taps={QuotaTap.LIST: show})
