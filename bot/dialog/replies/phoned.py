"""An answer that the requester got by phone: "não Maria Souza, sem vaga"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile

from bot.dialog.replies.phrases import Kind
from bot.dialog.replies.pieces import Piece, cut
from bot.dialog.replies.plain import MAX_CHARACTERS
from bot.dialog.replies.verdict import Verdict, judge
from bot.dialog.replies.when import When
from engine.network.text import fold
from engine.referrals.terms import Reason

MOST_WORDS_IN_LOWER_CASE = 5

_OPENING = re.compile(r"(?:sim|nao|no)\b")
_SEPARATOR = re.compile(r"(?:[,;!]|(?<=\s)[-–—]|(?<=\w{3})\.)(?:\s|$)|[\r\n]")
_EDGES = re.compile(r"\A(?:[\s,;:!.]|[-–—]\s)+|(?:[\s,;:(]|\s[-–—])+\Z")
# Markup or a formula, whose letters and signs say nothing.
_CODE_LIKE = re.compile(r"""[=<>{}%"$@&|\\]""")
_IN_A_NAME = frozenset({Kind.OTHER, Kind.TITLE, Kind.FILLER, Kind.BREAK})
_BEFORE_A_NAME = (" com ", " with ", " o ", " a ")
_JOINS_NAMES = re.compile("d[aeo]|e|[ao]s?|la|hospital|unidade")
_NO_ANSWER = re.compile(
    r"\b(?:atende(?:u|m|ram)?|ninguem|ocupad[oa]|caixa postal|chamou|desligou|caiu|telefone|numero|ligacao"
    r"|lig(?:ar|uei|o)"
    r"|contato|consegui|resposta|answer(?:ed)?|reply|response|nobody|one|busy|voicemail|phone|call(?:ed)?)\b"
)
# After "não", these make a sentence and not a name.
_SENTENCE = re.compile(
    r"\b(?:tem|tenho|tinha|ha|sao|era|vai|vou|vem|deu|quer|quero|quis|pude|fiz|sabia|sei|precisa|preciso"
    r"|consigo|consegue"
    r"|abre|aparece|carrega|encontro|possuo|gostaria|pula|continua|existe|funciona|importa|adianta|serve"
    r"|entendo|conheco|gostei|disse|diz|me|te|lhe|mais|muito|nada|bem|sempre"
    r"|need|way|said|says|was|has|have|he|she|they|you|news|more|clue)\b"
)
_CONJUGATED = re.compile(r"\w{2,}(?:ou|ei|eu|iu|ram|[aei]mos|ava|[ae]r)\b")


@dataclass(frozen=True, slots=True)
class Phoned:
    verdict: Verdict
    name: str
    reason: Reason | None = None
    when: When | None = None
    note: str = ""


def read_phoned(text: str, now: datetime) -> Phoned | None:
    if len(text) > MAX_CHARACTERS:
        return None
    pieces, dates = cut(text, now)
    answer = _skip(pieces, 0, Kind.COURTESY, Kind.BREAK)
    if not _opens_with_answer(text, pieces[answer:]) or any(_NO_ANSWER.fullmatch(p.words) for p in pieces):
        return None
    first, last, name = _find_name(text, pieces, answer)
    if first < last:
        # The rest must be a clear answer by itself, with a pause where the name was.
        start, end = pieces[first].start, pieces[last - 1].end
        pieces[first:last] = [Piece(Kind.BREAK, ",", start, end)]
        text = text[:start] + "\0" * (end - start) + text[end:]
    reply = judge(text, pieces, dates)
    if reply.verdict not in (Verdict.YES, Verdict.NO):
        return None
    note = re.sub(r"\0+[,;]? ?", "", reply.note)
    return Phoned(reply.verdict, name, reply.reason, reply.when, note if "(" in note else note.rstrip(")"))


def _skip(pieces: Sequence[Piece], at: int, *kinds: Kind) -> int:
    while at < len(pieces) and pieces[at].kind in kinds:
        at += 1
    return at


def _opens_with_answer(text: str, pieces: Sequence[Piece]) -> bool:
    """A thumb only thanks the bot, and "não falei com a Ana" says that she didn't."""
    if not pieces or not _OPENING.match(pieces[0].words) or not text[pieces[0].start].isalpha():
        return False
    return [piece.kind for piece in pieces[:2]] != [Kind.NO, Kind.SPOKE_TO]


def _find_name(text: str, pieces: Sequence[Piece], answer: int) -> tuple[int, int, str]:
    """The pieces that give the name, with any "falei com" or "disse que", and the name as typed."""
    introduced = [at for at, piece in enumerate(pieces) if piece.kind is Kind.SPOKE_TO]
    usual = _skip(pieces, answer + 1, Kind.BREAK)
    later = [at for at in range(usual + 1, len(pieces)) if pieces[at - 1].kind in (Kind.BREAK, Kind.WHEN)]
    for first in introduced[:1] or [usual, *later]:
        begins = first + bool(introduced)
        while begins < len(pieces) and text[pieces[begins].start - 1 : pieces[begins].end + 1] in _BEFORE_A_NAME:
            begins += 1
        last = _end_of_name(text, pieces, begins)
        if last == begins:
            continue
        start = pieces[answer if begins == usual else begins - 1].end
        name = _EDGES.sub("", text[start : pieces[last].start if last < len(pieces) else len(text)])
        expected = bool(introduced) or (begins == usual and pieces[answer].kind in (Kind.YES, Kind.NO))
        if _is_name(name, pieces[begins:last], expected=expected, after_no=pieces[begins - 1].kind is Kind.NO):
            return first, _skip(pieces, last, Kind.SAID), name
    return 0, 0, ""


def _end_of_name(text: str, pieces: Sequence[Piece], begins: int) -> int:
    code_like = [run.span() for run in re.finditer(r"\S+", text) if _CODE_LIKE.search(run[0])]
    for at in range(begins, len(pieces)):
        piece = pieces[at]
        separates = piece.kind is Kind.BREAK and _SEPARATOR.match(text, piece.start)
        if separates and not _more_of_a_name(text, pieces[at + 1 :]):
            return at

        if piece.kind in _IN_A_NAME or any(start <= piece.start < end for start, end in code_like):
            continue
        if at == begins or not _continues_name(text[piece.start : piece.end], piece, pieces[at - 1]):
            # In "Ana para o dia 14", the name ends at "Ana".
            while at > begins and pieces[at - 1].kind is Kind.FILLER and text[pieces[at - 1].start].islower():
                at -= 1
            return at
    return len(pieces)


def _more_of_a_name(text: str, rest: Sequence[Piece]) -> bool:
    """The comma of "Souza, Maria" does not end the name."""
    clause = list(takewhile(lambda piece: piece.kind is not Kind.BREAK, rest))
    return bool(clause) and all(
        piece.kind is Kind.OTHER and (text[piece.start].isupper() or len(piece.words) == 1) for piece in clause
    )


def _continues_name(typed: str, piece: Piece, before: Piece) -> bool:
    """The "S." and "Claro" of "Ana S. Claro" are no answers, nor is "Ana da recepção" a place."""
    if piece.kind is Kind.PLACE and before.words in ("da", "do"):
        return True
    answers = piece.kind is Kind.WHEN or (piece.words in ("sim", "nao") and len(typed) > 1)
    return typed.istitle() and " " not in typed and not answers


def _is_name(name: str, pieces: Sequence[Piece], *, expected: bool, after_no: bool) -> bool:
    """Capitals make a name anywhere; without them it must be where a name is expected, and not a sentence."""
    words = " ".join(piece.words for piece in pieces)
    if all(piece.kind in (Kind.FILLER, Kind.BREAK) for piece in pieces) or _SENTENCE.match(words):
        return False
    if not name[:1].isalpha():
        return expected
    capitalised = name[0].isupper() and not name.isupper()
    uncapitalised = [word for word in name.split() if word.islower() or not capitalised]
    fillers = {piece.words for piece in pieces if piece.kind is Kind.FILLER}
    for word in map(fold, uncapitalised):
        if _SENTENCE.fullmatch(word) or word.endswith("ou") or (word in fillers and not _JOINS_NAMES.fullmatch(word)):
            return False
    if capitalised or pieces[0].kind is Kind.TITLE:
        return True
    sentence = pieces[0].kind is not Kind.OTHER or (after_no and _CONJUGATED.match(words))
    return expected and len(uncapitalised) <= MOST_WORDS_IN_LOWER_CASE and not sentence
