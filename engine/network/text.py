"""One spelling for comparing what people type."""

import re
import unicodedata

_NOT_A_WORD = re.compile(r"[^a-z0-9]+")


def fold(text: str) -> str:
    """Lower-case words without accents or punctuation: "Sant'Ana" becomes "sant ana"."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return _NOT_A_WORD.sub(" ", text.lower()).strip()


def natural_key(text: str) -> list[str | int]:
    """For sorting names as people do: accents don't count, and "2ª" comes before "10ª"."""
    return [int(part) if position % 2 else part for position, part in enumerate(re.split(r"([0-9]{1,18})", fold(text)))]
