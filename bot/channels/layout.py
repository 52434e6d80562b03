"""Fitting a message into what a channel takes. Lengths are counted in UTF-16, where an emoji takes two."""

from dataclasses import replace

from bot.channels.contract import Letter
from bot.i18n import translator


def length(text: str) -> int:
    return len(text.encode("utf-16-le", "replace")) // 2


def shortened(text: str, limit: int) -> str:
    return text if length(text) <= limit else text[: _most_that_fits(text, limit - 1)].rstrip() + "…"


def split(text: str, longest: int, first: int | None = None) -> list[str]:
    """Between lines if it can, else between words. The first piece may have a lower limit."""
    pieces: list[str] = []
    text = text.strip()
    while text:
        end = _most_that_fits(text, longest if pieces else first or longest)
        if end < len(text):
            breaks = (text.rfind(gap, end // 2, end + 1) for gap in ("\n\n", "\n", " "))
            end = next((at for at in breaks if at > 0), end)
        pieces.append(text[:end].rstrip())
        text = text[end:].lstrip()
    return pieces


def in_parts(letter: Letter, pieces: list[str]) -> list[Letter]:
    """The first has the document and rings. The last has the buttons."""
    if len(pieces) <= 1:
        return [replace(letter, text="".join(pieces))]
    parts = [
        replace(letter, text=piece, row_id=None, buttons=[], silent=True, document=None, replaces="")
        for piece in pieces
    ]
    parts[0] = replace(parts[0], silent=letter.silent, document=letter.document)
    parts[-1] = replace(parts[-1], buttons=letter.buttons, row_id=letter.row_id)
    return parts


def numbered(letter: Letter) -> str:
    """The text with its choices under it, for where there are no buttons."""
    lines = [f"{number}. {choice.label}" for number, choice in enumerate(letter.choices, 1)]
    if not lines:
        return letter.text
    return "\n".join([letter.text, "", translator(letter.language)("Reply with a number:"), *lines])


def _most_that_fits(text: str, limit: int) -> int:
    return len(text[:limit].encode("utf-16-le", "replace")[: 2 * limit].decode("utf-16-le", "ignore"))
