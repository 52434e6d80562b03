"""Cut a message into the phrases that it is made of."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from bot.dialog.replies.phrases import EMOJI, OFTEN_MISTYPED, PHRASES, SPELLINGS, Kind
from bot.dialog.replies.plain import plain
from bot.dialog.replies.when import Mentions, mentions
from engine.referrals.terms import Reason

# Stand-ins, in the line of words that the phrases are matched against.
_MARKS = {"@": Kind.WHEN, ",": Kind.BREAK, "?": Kind.QUESTION_MARK}
_TOKEN = re.compile(
    rf"(?P<when>\0+)|(?P<title>\b(?:dra?|sra?|enfa?)\.)|(?P<without>\bs/(?!n\b))|(?P<word>[^\W_]+(?:'[^\W_]+)*)"
    rf"|(?P<pause>[,.;:!\n]|(?<!\w)-|-(?!\w))|(?P<sign>[?{''.join(EMOJI)}])"
)
_STRETCHED = re.compile(r"(.)\1+")


@dataclass(frozen=True, slots=True)
class Piece:
    kind: Kind
    words: str
    # Where it lies in the message as typed.
    start: int
    end: int
    reason: Reason | None = None


class _Word(NamedTuple):
    text: str
    start: int
    end: int


@cache
def _patterns() -> tuple[tuple[Kind, Reason | None, re.Pattern[str]], ...]:
    """One pattern an alternative, because the longest match must win and `|` stops at the first."""
    return tuple(
        (kind, reason, re.compile(f"(?:{alternative}) "))
        for (kind, reason), lines in PHRASES.items()
        for line in lines
        for alternative in _alternatives(line)
    )


def _alternatives(line: str) -> list[str]:
    alternatives, depth = [""], 0
    for character in line:
        depth += (character == "(") - (character == ")")
        if character == "|" and not depth:
            alternatives.append("")
        else:
            alternatives[-1] += character
    single_words = "|".join(alternative for alternative in alternatives if " " not in alternative)
    return [alternative for alternative in alternatives if " " in alternative] + [single_words] * bool(single_words)


@cache
def _spellings() -> Mapping[str, str]:
    spellings = {}
    for word in OFTEN_MISTYPED:
        for at in range(1, len(word) - 1):
            spellings[word[:at] + word[at + 1 :]] = word
            spellings[word[:at] + word[at + 1] + word[at] + word[at + 2 :]] = word
    spellings |= {word: word for word in (*OFTEN_MISTYPED, *SPELLINGS, "no")}
    return spellings | {variant: word for word, variants in SPELLINGS.items() for variant in variants.split()}


def _respell(word: str) -> str:
    spellings = _spellings()
    if word.startswith("kk"):
        return word
    return spellings.get(word) or spellings.get(_STRETCHED.sub(r"\1", word), word)


def _words(text: str, origins: list[int]) -> Iterator[_Word]:
    for token in _TOKEN.finditer(text):
        match token.lastgroup:
            case "when":
                spelt = "@"
            case "pause":
                spelt = ","
            case "without":
                spelt = "sem"
            case "sign":
                spelt = EMOJI.get(token[0], token[0])
            case _:
                spelt = _respell(token[0].replace("'", "").rstrip("."))
        for word in spelt.split():
            yield _Word(word, origins[token.start()], origins[token.end()])


def cut(message: str, now: datetime) -> tuple[list[Piece], Mentions]:
    text, origins = plain(message)
    text = text.replace("\0", " ")
    dates = mentions(text, now)
    for start, end in dates.spans:
        text = text[:start] + "\0" * (end - start) + text[end:]
    words = list(_words(text, origins))
    line = "".join(f"{word.text} " for word in words)
    pieces: list[Piece] = []
    first = offset = 0
    while first < len(words):
        kind, reason, phrase = _longest(line, offset, words[first].text)
        last = first + phrase.count(" ")
        pieces.append(Piece(kind, phrase, words[first].start, words[last].end, reason))
        first, offset = last + 1, offset + len(phrase) + 1
    return _tell_no_from_in_the(pieces), dates


def _longest(line: str, offset: int, word: str) -> tuple[Kind, Reason | None, str]:
    if word in _MARKS:
        return _MARKS[word], None, word
    matches = (
        (kind, reason, found[0].rstrip())
        for kind, reason, pattern in _patterns()
        if (found := pattern.match(line, offset))
    )
    return max(matches, key=lambda match: len(match[2]), default=(Kind.OTHER, None, word))


def _tell_no_from_in_the(pieces: list[Piece]) -> list[Piece]:
    """Portuguese "no" means "in the": "no dia 14", "no ambulatório"."""
    accepted = False
    for position, (piece, following) in enumerate(pairwise(pieces)):
        accepted |= piece.kind in (Kind.YES, Kind.ACCEPTANCE)
        place_or_day = following.kind in (Kind.WHEN, Kind.PLACE) or following.words in (
            "hospital",
            "dia",
        )
        if accepted and piece.words == "no" and place_or_day:
            pieces[position] = replace(piece, kind=Kind.FILLER)
    return pieces
