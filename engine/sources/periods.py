"""The months that a TABNET tabulation covers, from its "Período:" line."""

from collections.abc import Iterable

from engine.network.text import fold
from engine.sources.cells import MONTHS


def months_covered(titles: Iterable[str], column: str) -> int | None:
    """How many months a column's figures add up. None if the file doesn't say."""
    period: set[int] = set()
    for title in titles:
        before, _, written = title.partition(":")
        if fold(before).endswith("periodo"):
            period = set().union(*map(_span, written.split(",")))
    # A column may be one year or one month of the period.
    own = _span(column) if "-" not in column else set()
    return len(own & period or own or period) or None


def _span(text: str) -> set[int]:
    """The months of "2024", "Dez/2017", "2015-2023", "Jan-Set/2020" or "Jan/2015-Abr/2026", numbered."""
    ends = [fold(end).split() for end in text.split("-")]
    words = [word for end in ends for word in end]
    years = [int(word) for word in words if len(word) == 4 and word.isdigit()]
    if not years or not all(word[:3] in MONTHS or (len(word) == 4 and word.isdigit()) for word in words):
        return set()
    first = next((MONTHS[word[:3]] for word in ends[0] if word[:3] in MONTHS), 1)
    last = next((MONTHS[word[:3]] for word in ends[-1] if word[:3] in MONTHS), 12)
    return set(range(years[0] * 12 + first, years[-1] * 12 + last + 1))
