"""Cutting a text into the pieces that Telegram takes."""

LONGEST_MESSAGE = 4096
LONGEST_CAPTION = 1024


def split(text: str, first: int = LONGEST_MESSAGE) -> list[str]:
    """Between lines if it can, else between words. The first piece may have a lower limit."""
    pieces: list[str] = []
    text = text.strip()
    while text:
        end = _most_that_fits(text, LONGEST_MESSAGE if pieces else first)
        if end < len(text):
            breaks = (text.rfind(gap, end // 2, end + 1) for gap in ("\n\n", "\n", " "))
            end = next((at for at in breaks if at > 0), end)
        pieces.append(text[:end].rstrip())
        text = text[end:].lstrip()
    return pieces


def _most_that_fits(text: str, limit: int) -> int:
    """Counted in UTF-16, as Telegram's offsets are, where an emoji takes two."""
    return len(text[:limit].encode("utf-16-le", "replace")[: 2 * limit].decode("utf-16-le", "ignore"))
