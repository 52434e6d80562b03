"""A priority as offices write it: a colour, a word or a number."""

import re
from collections.abc import Collection

from engine.errors import InputError, Phrase
from engine.network.text import fold
from engine.referrals.terms import Priority
from engine.sources import cells
from engine.sources.problems import quoted

# Orange, in the systems that have it, lies between red and yellow. Only red never waits.
_COLOURS = {
    Priority.RED: r"vermelh[oa]|red",
    Priority.YELLOW: r"amarel[oa]|yellow|laranja|orange",
    Priority.GREEN: r"verde|green",
    Priority.BLUE: r"azul|blue",
}
# In the order in which they are tried, since "não urgente" holds "urgente".
_WORDS = {
    Priority.GREEN: r"(nao|pouco|sem) (urgen\w+|priori\w+)|normal|rotina|medi[oa]|moderad[oa]|routine|medium",
    Priority.RED: r"emergen\w+|imediat[oa]",
    Priority.YELLOW: r"urgen\w+|alt[oa]|prioritari[oa]|high",
    Priority.BLUE: r"eletiv[oa]|baix[oa]|elective|low",
}
_NUMBER = re.compile(r"(?:p|prioridade|risco|priority)? ?([0-4])")


def priority_or_number(cell: str) -> Priority | str:
    """A bare number stays a digit, since only the whole file shows where its scale starts."""
    text = fold(cells.digits(cell) or cell)
    for meanings in (_COLOURS, _WORDS):
        for priority, words in meanings.items():
            if re.search(rf"\b({words})\b", text):
                return priority
    if number := _NUMBER.fullmatch(text):
        return number[1]
    raise InputError(
        Phrase("{cell} is not a priority. Write vermelho, amarelo, verde or azul, or 1 to 4.", cell=quoted(cell))
    )


def number_of_red(digits: Collection[str]) -> int:
    """SISREG's data counts from 1, and its screens from 0."""
    if "0" in digits and "4" in digits:
        raise InputError(Phrase("The priorities run from 0 to 4, and there are only four. Write them as colours."))
    return 0 if "0" in digits else 1
