"""Which rows of a tabulation only add up others."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from engine.network.states import STATES
from engine.network.text import fold

_SUBTOTAL = re.compile(r"sub ?total\b.*|total .+")
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_REGION = re.compile(r"(?:[1-5] )?(?:regiao )?(?:norte|nordeste|sudeste|sul|centro oeste)")
_STATE_NAMES = {
    fold(name) for code, (uf, full) in STATES.items() for name in (uf, full, f"{code} {full}", f"{full} {uf}")
}
_COUNTRY, _GREAT_REGION, _STATE, _OTHER = range(4)


class Line(NamedTuple):
    row: int
    label: str
    figures: list[Decimal]
    # The spaces that its label began with.
    indent: int = 0


def without_subtotals(lines: Sequence[Line]) -> list[Line]:
    """The finest rows, with no dots before their labels."""
    names = [fold(line.label) for line in lines]
    ranks = list(map(_rank, names))
    # Otherwise "Norte" is a health region, and "São Paulo" a town.
    has_states = _STATE in ranks

    def adds_up_those_below(at: int) -> bool:
        if at + 1 == len(lines):
            return False
        line, after = lines[at], lines[at + 1]
        if _dots(after) > _dots(line):
            return True
        if _YEAR.fullmatch(names[at]) and names[at] in names[at + 1].split() and names[at + 1] != names[at]:
            return True
        if ranks[at] == _GREAT_REGION and ranks[at + 1] == _STATE:
            return True
        # Spaces and a state's name may mean nothing, so the figures must bear them out.
        below = range(at + 1, len(lines))
        if after.indent > line.indent:
            parts = list(takewhile(lambda each: lines[each].indent > line.indent, below))
            return _is_sum(line, [lines[each] for each in parts if lines[each].indent == after.indent])
        if ranks[at] == _STATE or _YEAR.fullmatch(names[at]):
            parts = list(takewhile(lambda each: not _YEAR.fullmatch(names[each]), below))
            return ranks[at + 1] == _OTHER and _opens_with_sum(line, [lines[each] for each in parts])
        return False

    def is_subtotal(at: int) -> bool:
        whole_country = ranks[at] == _COUNTRY and (has_states or _GREAT_REGION in ranks or at == 0) and len(lines) > 1
        return whole_country or bool(_SUBTOTAL.fullmatch(names[at])) or adds_up_those_below(at)

    parts = [line for at, line in enumerate(lines) if not is_subtotal(at)]
    # A table with subtotals often opens with its grand total, under any name.
    if 2 < len(parts) < len(lines) and parts[0] is lines[0] and _is_sum(parts[0], parts[1:]):
        del parts[0]
    return [line._replace(label=line.label.lstrip(". ")) for line in parts]


def _rank(name: str) -> int:
    if name == "brasil":
        return _COUNTRY
    return _GREAT_REGION if _REGION.fullmatch(name) else _STATE if name in _STATE_NAMES else _OTHER


def _dots(line: Line) -> int:
    return len(line.label) - len(line.label.lstrip("."))


def _is_sum(line: Line, parts: Sequence[Line]) -> bool:
    # Each row with decimals was rounded on its own.
    return any(line.figures) and all(
        abs(figure - sum(column)) <= Decimal("0.005") * sum(1 for each in column if each % 1)
        for figure, *column in zip(line.figures, *(part.figures for part in parts), strict=True)
    )


def _opens_with_sum(line: Line, below: Sequence[Line]) -> bool:
    """Whether several rows add up to it, ending where the table does or where another state or year begins."""
    ends = [at for at, each in enumerate(below) if _rank(fold(each.label)) != _OTHER]
    return any(end > 1 and _is_sum(line, below[:end]) for end in (*ends[:3], len(below)))
