"""/encaminhar: step by step, or in one line."""

import re

from bot.dialog.actions import Tap
from bot.dialog.arguments import whole_number
from bot.dialog.cards.draft import draft_card
from bot.dialog.draft import Draft, Step
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Verdict, read_phoned
from bot.dialog.topic import Topic
from engine.network.catalogue import Care
from engine.network.distances import nearest_town
from engine.network.text import fold
from engine.referrals.access import allow
from engine.referrals.faults import TooLate
from engine.referrals.terms import Priority
from engine.services.cases.requesting import open_case

CARD = "draft"

_ONE_LINE = (Step.PROCEDURE, Step.ORIGIN, Step.PRIORITY, Step.LABEL)
# A summary is asked "open it?", so these agree, though they would not confirm a slot.
_AGREEMENT = ("ok", "abrir", "abre", "pode abrir", "open", "open it", "isso", "certo", "confirmar")


def start(exchange: Exchange) -> None:
    allow(bool(exchange.staff.offices))
    draft = Draft(origin=exchange.staff.offices[0], reviewed=bool(exchange.text))
    for step, text in zip(_ONE_LINE, re.split(r";\s*|\n", exchange.text, maxsplit=3), strict=False):
        if text := text.strip():
            draft.fill(exchange.work, exchange.staff, step, text)
    _go_on(exchange, draft)


def take_text(exchange: Exchange) -> None:
    draft, words = _draft(exchange), fold(exchange.text)
    number, verdict = whole_number(words) or 0, exchange.reply.verdict
    if words in ("voltar", "volta", "back"):
        draft.go_back()
    elif draft.step is Step.SUMMARY:
        if verdict is Verdict.YES or words.removeprefix("sim ").removeprefix("yes ") in _AGREEMENT:
            _open(exchange, draft)
            return
        if verdict is Verdict.NO:
            _leave(exchange)
            return
    elif draft.step is Step.PROCEDURE and 1 <= number <= len(draft.cares):
        draft.care = draft.cares[number - 1]
    elif draft.step is Step.PROCEDURE and len(draft.cares) == 1 and words in ("sim", "yes"):
        draft.care = draft.cares[0]
    elif draft.step is Step.ORIGIN and 1 <= number <= len(draft.towns):
        draft.origin = draft.towns[number - 1]
    elif draft.step is Step.LABEL and _is_a_phoned_answer(exchange):
        exchange.say(
            exchange.tr("For which case? Reply to one of its messages, or add its code. /pendentes lists them.")
        )
    elif exchange.text and words not in ("sim", "nao", "yes"):
        draft.fill(exchange.work, exchange.staff, draft.step, exchange.text)
    _go_on(exchange, draft)


def from_location(exchange: Exchange) -> None:
    """A shared location is the origin: of the draft, or of a new one."""
    allow(bool(exchange.staff.offices))
    draft = _draft(exchange) if exchange.memory.draft else Draft(origin=None)
    town = nearest_town(exchange.work.network.places, exchange.incoming.lat, exchange.incoming.lon)
    draft.origin, draft.towns, draft.missed = town.ibge if town else None, [], [] if town else [Step.ORIGIN]
    _go_on(exchange, draft)


def choose(exchange: Exchange, nonce: str, name: str, value: str = "", cbo: str = "") -> None:
    draft, network = _draft(exchange), exchange.work.network
    if nonce != draft.nonce:
        raise TooLate
    number, draft.missed = whole_number(value), []
    match name:
        case "origin" if number in network.places:
            draft.origin = number
        case "elsewhere":
            draft.origin, draft.towns = None, []
        case "care" if (value in network.catalogue.procedures and cbo in ("", *network.catalogue.specialties)) or Care(
            value, cbo
        ) in network.offered:
            draft.care = str(Care(value, cbo))
        case "priority" if number in tuple(Priority):
            draft.priority = number
        case "unlabelled":
            draft.label = ""
        case "back":
            draft.go_back()
        case "open" if draft.step is Step.SUMMARY:
            _open(exchange, draft)
            return
        case "leave":
            _leave(exchange)
            return
    _go_on(exchange, draft)


def redraw(exchange: Exchange) -> None:
    exchange.case = exchange.attempt = None
    exchange.show(CARD, *draft_card(exchange.work, exchange.staff, _draft(exchange)))


def resume(exchange: Exchange) -> None:
    _go_on(exchange, _draft(exchange))


def could_take_answer(exchange: Exchange) -> bool:
    """Whether a text that reads as a yes or a no also fits the draft's question. "S" may be an initial."""
    draft = _draft(exchange)
    if draft.step is Step.LABEL:
        return len(exchange.text) <= 2 and exchange.text.isalpha()
    return exchange.plain_yes_or_no and (
        draft.step is Step.SUMMARY or (draft.step is Step.PROCEDURE and len(draft.cares) == 1)
    )


def shown_at(exchange: Exchange) -> float:
    return _draft(exchange).shown_at


def _draft(exchange: Exchange) -> Draft:
    if not exchange.memory.draft:
        raise TooLate
    return Draft(**exchange.memory.draft)


def _is_a_phoned_answer(exchange: Exchange) -> bool:
    said = read_phoned(exchange.text, exchange.work.local_now)
    return bool(said and said.name)


def _go_on(exchange: Exchange, draft: Draft) -> None:
    if draft.step is Step.SUMMARY and not draft.reviewed:
        _open(exchange, draft)
        return
    draft.shown_at = exchange.work.now.timestamp()
    exchange.memory.draft = vars(draft)
    redraw(exchange)


def _open(exchange: Exchange, draft: Draft) -> None:
    """The case's own card is the reply."""
    assert draft.origin and draft.care and draft.priority is not None
    care, priority = Care.parse(draft.care), Priority(draft.priority)
    exchange.set_subject(open_case(exchange.work, exchange.staff, draft.origin, care, priority, draft.label or ""))
    exchange.memory.draft = {}
    if exchange.incoming.kind == "tap" and exchange.case:
        exchange.show(CARD, exchange.tr("Case {code} is open.", code=exchange.case.code), [])


def _leave(exchange: Exchange) -> None:
    exchange.memory.draft = {}
    exchange.show(CARD, exchange.tr("No case was opened. Start again with /encaminhar."), [])


TOPIC = Topic(commands={"encaminhar refer novo": start}, taps={Tap.NEW: start, Tap.DRAFT: choose})
