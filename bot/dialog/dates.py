"""The date and the instructions for the patient that a message gives."""

from bot.dialog.exchange import Exchange
from bot.dialog.replies import Reply, Verdict, When, read_reply
from bot.dialog.replies.intents import DateIntent, date_intent, instructions_in
from bot.dialog.replies.pieces import cut
from bot.dialog.replies.plain import MAX_CHARACTERS
from bot.dialog.replies.verdict import up_to_the_date
from bot.dialog.replies.when import HOURS_OF
from engine.referrals.visit import Visit


def as_visit(when: When | None) -> Visit | None:
    return Visit(when.day, when.time, when.part or "") if when else None


def adds_nothing(visit: Visit, known: Visit) -> bool:
    """It repeats the known visit, perhaps with less detail: "21/01" or "21/01 à tarde" for the 21st at 14h."""
    if visit.day != known.day or visit.at:
        return visit == known
    return visit.part in ("", known.part) or (known.at is not None and known.at.hour in HOURS_OF[visit.part])


def firm_date(exchange: Exchange) -> Visit | None:
    """The date of a text that gives one without any doubt: "14/01 9h", but not "talvez dia 14"."""
    when = exchange.reply.when
    if when and date_intent(exchange.text, exchange.work.local_now) is DateIntent.SETS:
        return as_visit(when)
    reply = _as_a_yes(exchange, exchange.text)
    return as_visit(reply.when) if reply else None


def instructions_given(exchange: Exchange) -> str:
    """Those of the text, or else of the earlier text that it follows from."""
    for text in dict.fromkeys(filter(None, (exchange.text, exchange.held))):
        reply = _as_a_yes(exchange, text)
        if note := reply.note if reply else instructions_in(text, exchange.work.local_now):
            return note
    return ""


def date_and_words_to_confirm(exchange: Exchange) -> tuple[Visit | None, str]:
    """What a tap on yes would record of an unclear text, such as "sim 14/01 9h, se não puder vir, avisar"."""
    text, now = exchange.text, exchange.work.local_now
    if visit := firm_date(exchange):
        return visit, ""
    head = up_to_the_date(cut(text[:MAX_CHARACTERS], now)[0])
    said = _as_a_yes(exchange, text[: head[-1].end]) if head and exchange.reply.verdict is Verdict.UNCLEAR else None
    if said is None or said.when is None or said.when != exchange.reply.when:
        return None, ""
    rest = text[head[-1].end :].lstrip(" ,.;:-\n").strip()
    return as_visit(said.when), rest if len(rest.split()) > 2 else ""


def _as_a_yes(exchange: Exchange, text: str) -> Reply | None:
    now = exchange.work.local_now
    replies = (read_reply(words, now) for words in (text, f"sim, {text}"))
    return next((reply for reply in replies if reply.verdict is Verdict.YES), None)
