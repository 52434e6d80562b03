"""DejaVu Sans, regular and bold: where its files are, and how wide its text is."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

FILES = {"": "DejaVuSans.ttf", "B": "DejaVuSans-Bold.ttf"}


def font_folder() -> Path:
    """Matplotlib's, found without the second that importing it takes."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"


def text_width(text: str, size: float, bold: bool = False) -> float:
    widths = _widths(FILES["B" if bold else ""])
    return size * sum([widths.get(letter, 1.1) for letter in text])


@cache
def _widths(name: str) -> dict[str, float]:
    from fontTools.ttLib import TTFont

    with TTFont(font_folder() / name, lazy=True) as font:
        em, metrics = font["head"].unitsPerEm, font["hmtx"]
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}
