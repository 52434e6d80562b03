"""/encaminhar: step by step, or in one line."""

import re

from bot.dialog.actions import Tap
from bot.dialog.arguments import whole_number
from bot.dialog.cards.draft import draft_card
from bot.dialog.draft import Draft, Step
from bot.dialog.replies import Verdict, read_phoned
from bot.dialog.topic import Topic
from bot.dialog.turn import Turn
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


def start(turn: Turn) -> None:
    allow(bool(turn.staff.offices))
    draft = Draft(origin=turn.staff.offices[0], reviewed=bool(turn.text))
    for step, text in zip(_ONE_LINE, re.split(r";\s*|\n", turn.text, maxsplit=3), strict=False):
        if text := text.strip():
            draft.fill(turn.work, turn.staff, step, text)
    _go_on(turn, draft)


def take_text(turn: Turn) -> None:
    draft, words = _draft(turn), fold(turn.text)
    number, verdict = whole_number(words) or 0, turn.reply.verdict
    if words in ("voltar", "volta", "back"):
        draft.go_back()
    elif draft.step is Step.SUMMARY:
        if verdict is Verdict.YES or words.removeprefix("sim ").removeprefix("yes ") in _AGREEMENT:
            _open(turn, draft)
            return
        if verdict is Verdict.NO:
            _leave(turn)
            return
    elif draft.step is Step.PROCEDURE and 1 <= number <= len(draft.cares):
        draft.care = draft.cares[number - 1]
    elif draft.step is Step.PROCEDURE and len(draft.cares) == 1 and words in ("sim", "yes"):
        draft.care = draft.cares[0]
    elif draft.step is Step.ORIGIN and 1 <= number <= len(draft.towns):
        draft.origin = draft.towns[number - 1]
    elif draft.step is Step.LABEL and _is_a_phoned_answer(turn):
        turn.say(turn.tr("For which case? Reply to one of its messages, or add its code. /pendentes lists them."))
    elif turn.text and words not in ("sim", "nao", "yes"):
        draft.fill(turn.work, turn.staff, draft.step, turn.text)
    _go_on(turn, draft)


def from_location(turn: Turn) -> None:
    """A shared location is the origin: of the draft, or of a new one."""
    allow(bool(turn.staff.offices))
    draft = _draft(turn) if turn.memory.draft else Draft(origin=None)
    town = nearest_town(turn.work.network.places, turn.incoming.lat, turn.incoming.lon)
    draft.origin, draft.towns, draft.missed = town.ibge if town else None, [], [] if town else [Step.ORIGIN]
    _go_on(turn, draft)


def choose(turn: Turn, nonce: str, name: str, value: str = "", cbo: str = "") -> None:
    draft, network = _draft(turn), turn.work.network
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
            _open(turn, draft)
            return
        case "leave":
            _leave(turn)
            return
    _go_on(turn, draft)


def redraw(turn: Turn) -> None:
    turn.case = turn.attempt = None
    turn.show(CARD, *draft_card(turn.work, turn.staff, _draft(turn)))


def resume(turn: Turn) -> None:
    _go_on(turn, _draft(turn))


def could_take_answer(turn: Turn) -> bool:
    """Whether a text that reads as a yes or a no also fits the draft's question. "S" may be an initial."""
    draft = _draft(turn)
    if draft.step is Step.LABEL:
        return len(turn.text) <= 2 and turn.text.isalpha()
    return turn.plain_yes_or_no and (
        draft.step is Step.SUMMARY or (draft.step is Step.PROCEDURE and len(draft.cares) == 1)
    )


def shown_at(turn: Turn) -> float:
    return _draft(turn).shown_at


def _draft(turn: Turn) -> Draft:
    if not turn.memory.draft:
        raise TooLate
    return Draft(**turn.memory.draft)


def _is_a_phoned_answer(turn: Turn) -> bool:
    said = read_phoned(turn.text, turn.work.local_now)
    return bool(said and said.name)


def _go_on(turn: Turn, draft: Draft) -> None:
    if draft.step is Step.SUMMARY and not draft.reviewed:
        _open(turn, draft)
        return
    draft.shown_at = turn.work.now.timestamp()
    turn.memory.draft = vars(draft)
    redraw(turn)


def _open(turn: Turn, draft: Draft) -> None:
    """The case's own card is the reply."""
    assert draft.origin and draft.care and draft.priority is not None
    care, priority = Care.parse(draft.care), Priority(draft.priority)
    turn.concerns(open_case(turn.work, turn.staff, draft.origin, care, priority, draft.label or ""))
    turn.memory.draft = {}
    if turn.incoming.kind == "tap" and turn.case:
        turn.show(CARD, turn.tr("Case {code} is open.", code=turn.case.code), [])


def _leave(turn: Turn) -> None:
    turn.memory.draft = {}
    turn.show(CARD, turn.tr("No case was opened. Start again with /encaminhar."), [])


TOPIC = Topic(commands={"encaminhar refer novo": start}, taps={Tap.NEW: start, Tap.DRAFT: choose})
