"""Dates in messages."""

from bot.dialog.exchange import Exchange
from bot.dialog.replies import Verdict, When, read_reply
from engine.referrals.visit import Visit


def as_visit(when: When | None) -> Visit | None:
    return Visit(when.day, when.time, when.part or "") if when else None


def firm_date(exchange: Exchange) -> Visit | None:
    """The date of a text that gives one without any doubt: "14/01 9h", but not "talvez dia 14"."""
    reply = (
        exchange.reply
        if exchange.reply.verdict is Verdict.YES
        else read_reply(f"sim, {exchange.text}", exchange.work.local_now)
    )
    return as_visit(reply.when) if reply.verdict is Verdict.YES else None
