"""Decide whether a message is a yes, a no, a question, or none of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import dropwhile, groupby, pairwise, takewhile

from bot.dialog.replies.phrases import TAKES_AN_OBJECT, Kind
from bot.dialog.replies.pieces import Piece, cut
from bot.dialog.replies.plain import MAX_CHARACTERS
from bot.dialog.replies.when import Mentions, When
from engine.referrals.terms import Reason

_FOR = frozenset({Kind.YES, Kind.ACCEPTANCE})
_AGAINST = frozenset({Kind.NO, Kind.DECLINE, Kind.REFUSAL})
_IDLE = frozenset({Kind.COURTESY, Kind.FILLER, Kind.FOR_NOW, Kind.RECEIPT})
_ORDER = re.compile(
    r"vir|venha|ir|suspend(?:er|a)|tom(?:ar|e)|beb(?:er|a)|com(?:er|a)|us(?:ar|e)|evit(?:ar|e)|fazer|faca|retir(?:ar|e)"
    r"|entr(?:ar|e|ada)|pass(?:ar|e)|dirigir|preparo|bexiga|roupas?|urinar|fumar|colher|coletar|manter"
)


class Verdict(StrEnum):
    YES = "yes"
    NO = "no"
    QUESTION = "question"
    UNCLEAR = "unclear"


@dataclass(frozen=True, slots=True)
class Reply:
    """An UNCLEAR reply may still hold a `reason` or a `when`, such as one that follows an earlier answer."""

    verdict: Verdict
    reason: Reason | None = None
    when: When | None = None
    note: str = ""


def read_reply(text: str, now: datetime) -> Reply:
    if len(text) > MAX_CHARACTERS:
        return Reply(Verdict.QUESTION if "?" in text else Verdict.UNCLEAR, note=text.strip())
    return judge(text, *cut(text, now))


def judge(text: str, pieces: Sequence[Piece], dates: Mentions) -> Reply:
    if _asks(pieces):
        return Reply(Verdict.QUESTION, None, dates.when, text.strip())
    if not any(piece.kind in (Kind.DOUBT, Kind.QUESTION_MARK) for piece in pieces):
        if (_accepts(text, pieces) or _accepts_with_free_words(text, pieces, dates)) and not dates.faulty:
            return Reply(Verdict.YES, None, dates.when, _note(text, pieces, dates))
        if _refuses(pieces):
            explained = any(piece.kind is Kind.OTHER for piece in pieces)
            reason = _reason(pieces) or (Reason.OTHER if explained else None)
            return Reply(Verdict.NO, reason, None, _note(text, pieces, dates))
    reason = _reason([piece for piece in pieces if piece.reason is not Reason.OTHER and piece.kind is not Kind.DECLINE])
    return Reply(Verdict.UNCLEAR, reason, dates.when, text.strip())


def _clauses(pieces: Sequence[Piece]) -> list[list[Piece]]:
    runs = groupby(pieces, key=lambda piece: piece.kind is Kind.BREAK)
    return [list(run) for is_break, run in runs if not is_break]


def _asks(pieces: Sequence[Piece]) -> bool:
    kinds = {piece.kind for piece in pieces}
    if Kind.QUESTION_MARK in kinds:
        # "sim?" has nothing to pass on to the requester.
        return not kinds <= {Kind.QUESTION_MARK, Kind.BREAK, Kind.YES, Kind.NO, Kind.COURTESY}
    openings = (next(dropwhile(lambda piece: piece.kind in _IDLE, clause), None) for clause in _clauses(pieces))
    return any(opening and opening.kind is Kind.ASKING for opening in openings)


def _accepts(text: str, pieces: Sequence[Piece]) -> bool:
    """Every word must be understood, up to where the instructions for the patient begin."""
    if any(piece.kind in _AGAINST or piece.kind in (Kind.OBSTACLE, Kind.UNTIL) for piece in pieces):
        return False
    answer: set[Kind] = set()
    naming = False
    for before, piece in pairwise([*pieces[:1], *pieces]):
        if piece.kind is Kind.INSTRUCTION and answer & _FOR:
            break
        # "com Dr. joão", "sala 12", "no Hospital Santa Cruz"
        proper = before.kind is Kind.TITLE or not text[piece.start].islower()
        if piece.kind in (Kind.TITLE, Kind.PLACE) or piece.words == "hospital":
            naming = bool(answer & _FOR)
        elif not (naming and proper and piece.kind is Kind.OTHER):
            answer.add(piece.kind)
            naming &= piece.kind is Kind.FILLER and piece.words in ("de", "da", "do")
    if not answer <= _FOR | _IDLE | {Kind.WHEN, Kind.BREAK}:
        return False
    # "sim, recebi" only says that the request arrived.
    return Kind.ACCEPTANCE in answer or (Kind.YES in answer and Kind.RECEIPT not in answer)


def _accepts_with_free_words(text: str, pieces: Sequence[Piece], dates: Mentions) -> bool:
    """After a yes with its day and hour, an order such as "vir de bexiga cheia" is for the patient."""
    head = up_to_the_date(pieces)
    rest = [piece for piece in pieces[len(head) :] if piece.kind not in (Kind.BREAK, Kind.FILLER)]
    if not (dates.when and dates.when.time and rest and _accepts(text, head)):
        return False
    against = (Kind.REFUSAL, Kind.OBSTACLE)
    return _gives_an_order(rest) and not any(piece.kind in against and piece.words != "sem" for piece in rest)


def _gives_an_order(pieces: Sequence[Piece]) -> bool:
    verb = pieces[1] if pieces[0].kind is Kind.NO and len(pieces) > 1 else pieces[0]
    # "Não vir" would be a refusal.
    return bool(_ORDER.fullmatch(verb.words)) and (verb is pieces[0] or verb.words not in ("vir", "venha", "ir"))


def up_to_the_date(pieces: Sequence[Piece]) -> Sequence[Piece]:
    """Through the first date and its hour. Empty where there is none."""
    end = 0
    for at, piece in enumerate(pieces):
        if piece.kind is Kind.WHEN:
            end = at + 1
        elif end and piece.kind not in (Kind.BREAK, Kind.FILLER):
            break
    return pieces[:end]


def _refuses(pieces: Sequence[Piece]) -> bool:
    if any(piece.kind in _FOR for piece in pieces):
        return False
    # "sem vaga amanhã" leaves other days open and "não, dia 15" offers one, unlike "sem vaga até dia 15".
    telling = [piece.kind for piece in pieces if piece.kind is not Kind.FILLER]
    if any(kind is Kind.WHEN and before not in (Kind.UNTIL, Kind.WHEN) for before, kind in pairwise([None, *telling])):
        return False
    return any(map(_is_refusal, _clauses(pieces)))


def _is_refusal(clause: Sequence[Piece]) -> bool:
    meant = list(dropwhile(lambda piece: piece.kind in _IDLE, clause))
    if not meant:
        return False
    opening, rest = meant[0], [piece.kind for piece in meant[1:]]
    if opening.kind is Kind.REFUSAL or opening.words in TAKES_AN_OBJECT:
        return True
    if opening.kind is Kind.DECLINE:
        return next(dropwhile(_IDLE.__contains__, rest), Kind.NO) in _AGAINST | {Kind.UNTIL}
    if opening.kind is Kind.NO:
        following = next(dropwhile((Kind.COURTESY, Kind.FOR_NOW).__contains__, rest), Kind.NO)
        explains = len(rest) > 1 and meant[1].words in ("porque", "pois", "because", "we")
        return following in _AGAINST or explains
    return False


def _reason(pieces: Sequence[Piece]) -> Reason | None:
    """The most definite one: "não temos, médico de férias" is about the doctor."""
    given = sorted(
        (piece for piece in pieces if piece.reason),
        key=lambda piece: (piece.reason is Reason.OTHER, piece.kind is Kind.DECLINE),
    )
    if not given:
        return None
    if given[0].reason is Reason.DISCONTINUED:
        # This reason suspends the offer, so it must be meant for good and for every patient.
        kinds = {piece.kind for piece in pieces}
        if kinds & {Kind.FOR_NOW, Kind.UNTIL}:
            return Reason.UNAVAILABLE
        if given[0].kind is Kind.DECLINE and kinds & {Kind.OTHER, Kind.OBSTACLE, Kind.INSTRUCTION}:
            return Reason.OTHER
    return given[0].reason


def _note(text: str, pieces: Sequence[Piece], dates: Mentions) -> str:
    """From the first to the last clause that says more than the answer itself, as typed."""
    spent = _FOR | {Kind.NO, Kind.COURTESY, Kind.FILLER, Kind.RECEIPT} | ({Kind.WHEN} if dates.when else set())
    telling = [clause for clause in _clauses(pieces) if any(piece.kind not in spent for piece in clause)]
    if not telling:
        return ""
    opening = list(takewhile(lambda piece: piece.kind in spent, telling[0]))
    # The answer is dropped from its clause, but the second "não" of "não, não vem médico" stays.
    # So is the date, which would stay in the instructions after the visit had moved.
    answered = [position for position, piece in enumerate(opening) if piece.kind in _FOR or piece.kind is Kind.WHEN]
    bare_no = [0] if opening[:1] and opening[0] is pieces[0] and opening[0].kind is Kind.NO else []
    first = telling[0][max([*answered, *bare_no], default=-1) + 1]
    end = next((piece.start for piece in pieces if piece.start >= telling[-1][-1].end), len(text))
    return text[first.start : end].strip()
