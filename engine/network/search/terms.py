"""Words reduced to terms, so that plural, gender and spelling by ear make no difference."""

import re
from functools import lru_cache

from engine.network.text import fold

_LINKING_WORD = re.compile("aos?|[dn]?[ao]s?|com|de|em?|ou|para|pel[ao]|por|pr[ao]|que|uma?")
_SHORTHAND = re.compile(r"(?<![\w/])[cps]\s?/", re.IGNORECASE)
_INITIALS = re.compile(r"\b(?:[a-z]\.){2,}[a-z]?\b", re.IGNORECASE)
_WORD = re.compile(r"[a-z]+|\d+")


def _rules(*pairs: tuple[str, str]) -> tuple[tuple[re.Pattern[str], str], ...]:
    return tuple((re.compile(pattern), replacement) for pattern, replacement in pairs)


_SINGULAR = _rules(("[oa]es$", "ao"), ("(?<=..[aeo])is$", "l"), ("ns$", "m"), ("(?<=..[rz])es$|(?<=...)s$", ""))
_BY_EAR = _rules(
    ("ph", "f"),
    ("y", "i"),
    ("k", "c"),
    ("[cs]h", "x"),
    ("(?<![ln])h", ""),
    ("[sx]?c(?=[ei])|z|c(?=ao$)", "s"),
    ("g(?=[ei])", "j"),
    ("m(?![aeiou])", "n"),
    (r"(.)\1+", r"\1"),
)
_ENDINGS = _rules(
    ("(?<=..)lojic[oa]$", "loj"),
    ("(?<=..)gra(ma|fia)$", "graf"),
    # The specialist and the specialty are one term.
    ("(?<=.....)(ista|ia)$|(?<=....)[ao]$", ""),
)


def words(text: str) -> list[str]:
    text = _SHORTHAND.sub(lambda short: " sem " if short[0][0] in "sS" else " ", text)
    text = _INITIALS.sub(lambda initials: initials[0].replace(".", ""), text)
    return [word for word in _WORD.findall(fold(text)) if not _LINKING_WORD.fullmatch(word)]


@lru_cache(maxsize=8192)
def term_of(word: str) -> str:
    # Short words are mostly initials, where every letter counts.
    if len(word) <= 3 or word.isdigit():
        return word
    typed = word
    for pattern, replacement in _SINGULAR:
        word, changed = pattern.subn(replacement, word)
        if changed:
            break
    if len(word) > 3:
        for pattern, replacement in (*_BY_EAR, *_ENDINGS):
            word = pattern.sub(replacement, word)
    return word if len(word) > 1 else typed


def terms(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(term_of, words(text))))
