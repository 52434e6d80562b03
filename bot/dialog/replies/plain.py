"""Text in one spelling, which remembers where each character came from."""

import unicodedata
from typing import NamedTuple

# A longer message is not a plain answer, and is not read.
MAX_CHARACTERS = 1000

_SKIN_TONES = range(0x1F3FB, 0x1F400)
_ALIKE = {"’": "'", "´": "'", "–": "-", "—": "-", "❓": "?", "❔": "?", "¿": "?", "\r": "\n", "\t": " "}


class Plain(NamedTuple):
    """`text[i]` came from the original's `origins[i]`; one more origin marks the end."""

    text: str
    origins: list[int]


def plain(original: str) -> Plain:
    """Lower case, without accents, skin tones or invisible characters."""
    kept = [
        (part, origin)
        for origin, character in enumerate(original)
        for part in unicodedata.normalize("NFKD", _ALIKE.get(character, character)).lower()
        if unicodedata.category(part) not in ("Mn", "Cf") and ord(part) not in _SKIN_TONES
    ]
    return Plain("".join(part for part, _ in kept), [*(origin for _, origin in kept), len(original)])
