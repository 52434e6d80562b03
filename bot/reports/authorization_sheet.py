"""An authorization, ready to draw. It imports nothing of the engine, which keeps the printer's process small."""

from dataclasses import dataclass

# A caption, and its value. An empty value is a line to fill in by hand.
Row = tuple[str, str]


@dataclass(frozen=True, repr=False)
class Sheet:
    """Every word of the page, so that drawing it needs no transaction."""

    language: str
    filename: str
    title: str
    subtitle: str
    code: str
    check_url: str
    check_caption: str
    sections: dict[str, list[Row]]
    notes: list[str]
    signatures: tuple[str, str]
    footer: str
