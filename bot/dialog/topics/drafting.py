"""/encaminhar: step by step, or in one line."""

from dataclasses import replace

from bot.dialog.actions import Tap
from bot.dialog.arguments import whole_number
from bot.dialog.cards import keys
from bot.dialog.cards.draft import draft_card
from bot.dialog.draft import Draft, Step, one_line_fields, read_priority, split_referrals
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Verdict, read_phoned
from bot.dialog.replies.intents import looks_like_initials
from bot.dialog.topic import Topic
from bot.messages import Outgoing
from engine.network.catalogue import Care
from engine.network.distances import nearest_town
from engine.network.text import fold
from engine.referrals.faults import Conflict
from engine.referrals.terms import Priority, Role
from engine.services.cases.requesting import open_case

# A summary is asked "open it?", so these agree, though they would not confirm a slot.
_AGREEMENT = ("ok", "abrir", "abre", "pode abrir", "open", "open it", "isso", "certo", "confirmar")


def start(exchange: Exchange) -> None:
    exchange.require_role(Role.REQUESTER)
    _begin(exchange, split_referrals(exchange.text))


def take_text(exchange: Exchange) -> None:
    draft, words = _draft(exchange), fold(exchange.text)
    verdict = exchange.reply.verdict if exchange.plain_yes_or_no else None
    if words in ("voltar", "volta", "back"):
        draft.go_back()
    elif draft.step is Step.SUMMARY:
        if verdict is Verdict.YES or words.removeprefix("sim ").removeprefix("yes ") in _AGREEMENT:
            _open(exchange, draft)
            return
        if verdict is Verdict.NO:
            _leave(exchange, draft)
            return
    elif draft.step is Step.PROCEDURE and len(draft.cares) == 1 and verdict is Verdict.YES:
        draft.care = draft.cares[0]
    elif draft.step is Step.ORIGIN and len(draft.towns) == 1 and verdict:
        draft.origin, draft.towns = draft.towns[0] if verdict is Verdict.YES else None, []
    elif draft.step is Step.LABEL and _is_a_phoned_answer(exchange):
        exchange.say(
            exchange.tr("For which case? Reply to one of its messages, or add its code. /pendentes lists them.")
        )
    elif exchange.text and words not in ("sim", "nao", "yes"):
        draft.fill(exchange.work, exchange.staff, draft.step, exchange.text)
    _go_on(exchange, draft)


def from_location(exchange: Exchange) -> None:
    """A shared location is the origin: of the draft, or of a new one."""
    exchange.require_role(Role.REQUESTER)
    draft = _draft(exchange) if exchange.memory.draft else Draft(origin=None)
    town = nearest_town(exchange.work.network.places, exchange.incoming.lat, exchange.incoming.lon)
    draft.fill(exchange.work, exchange.staff, Step.ORIGIN, str(town.ibge) if town else "")
    _go_on(exchange, draft)


def choose(exchange: Exchange, nonce: str, name: str, value: str = "", cbo: str = "") -> None:
    draft, network = _draft(exchange), exchange.work.network
    if nonce != draft.nonce:
        raise Conflict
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
            _leave(exchange, draft)
            return
    _go_on(exchange, draft)


def redraw(exchange: Exchange) -> None:
    exchange.case = exchange.attempt = None
    exchange.show(keys.DRAFT, *draft_card(exchange.work, exchange.staff, _draft(exchange), exchange.incoming.chat))


def resume(exchange: Exchange) -> None:
    _go_on(exchange, _draft(exchange))


def could_take_answer(exchange: Exchange) -> bool:
    """Whether a text that reads as a yes or a no also fits the draft's question. "S" may be an initial."""
    draft = _draft(exchange)
    if draft.step is Step.LABEL:
        return looks_like_initials(exchange.text)
    lone_guess = len(draft.cares if draft.step is Step.PROCEDURE else draft.towns) == 1
    return exchange.plain_yes_or_no and (draft.step is Step.SUMMARY or (lone_guess and draft.step is not Step.PRIORITY))


def clearly_fits(exchange: Exchange) -> bool:
    """Whether the text is for the draft even though the person has dealt with a case since it was shown."""
    match _draft(exchange).step:
        case Step.LABEL:
            return looks_like_initials(exchange.text) or (exchange.text.isupper() and not exchange.decisive)
        case Step.PRIORITY:
            return read_priority(exchange.text) is not None
        case Step.SUMMARY:
            return "abr" in fold(exchange.text) or "open" in fold(exchange.text)
    return not exchange.decisive


def shown_at(exchange: Exchange) -> float:
    return _draft(exchange).shown_at


def _draft(exchange: Exchange) -> Draft:
    if not exchange.memory.draft:
        raise Conflict
    return Draft(**exchange.memory.draft)


def _begin(exchange: Exchange, lines: list[str]) -> None:
    draft = Draft(origin=exchange.staff.offices[0], reviewed=bool(lines[0]), lines_left=lines[1:])
    for step, text in one_line_fields(exchange.work, lines[0]).items():
        if text:
            draft.fill(exchange.work, exchange.staff, step, text)
    _go_on(exchange, draft)


def _is_a_phoned_answer(exchange: Exchange) -> bool:
    """Only with the whole word, since "S.M." and "N Silva" are labels."""
    said = read_phoned(exchange.text, exchange.work.local_now)
    return bool(said and said.name) and fold(exchange.text).partition(" ")[0] in ("sim", "nao", "yes", "no")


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
    case = open_case(exchange.work, exchange.staff, draft.origin, care, priority, draft.label or "")
    exchange.set_subject(case, case.asking)
    exchange.memory.draft = {}
    if exchange.incoming.kind == "tap":
        exchange.post(Outgoing(exchange.tr("Case {code} is open.", code=case.code), card=keys.DRAFT, news=False))
    _begin_the_next(exchange, draft)


def _leave(exchange: Exchange, draft: Draft) -> None:
    exchange.memory.draft = {}
    exchange.show(keys.DRAFT, exchange.tr("No case was opened. Start again with /encaminhar."), [])
    _begin_the_next(exchange, draft)


def _begin_the_next(exchange: Exchange, finished: Draft) -> None:
    if finished.lines_left:
        # In a message of its own, so that a second tap on the last one's button does not land on its button.
        exchange.incoming = replace(exchange.incoming, reply_to="")
        _begin(exchange, finished.lines_left)


TOPIC = Topic(commands={"encaminhar refer novo": start}, taps={Tap.NEW: start, Tap.DRAFT: choose})
