"""Days of the week as people write them: "segunda e quarta", "seg a sex", "2ª/4ª", "SEX"."""

import re

_NAMES = (
    "seg(?:undas?)?|mon(?:days?)?|2a",
    "ter(?:cas?)?|tue(?:s|sdays?)?|3a",
    "qua(?:rtas?)?|wed(?:nesdays?)?|4a",
    "qui(?:ntas?)?|thu(?:rs?|rsdays?)?|5a",
    "sex(?:tas?)?|fri(?:days?)?|6a",
    "sab(?:ados?)?|sat(?:urdays?)?",
    "dom(?:ingos?)?|sun(?:days?)?",
)
_ONE = rf"(?:{'|'.join(_NAMES)})\b"
_FEIRA = r"(?:[ -]?feiras?\b)?\.?"
# For text in lower case and without accents.
WEEKDAYS = re.compile(
    rf"\b(?P<first>{_ONE}){_FEIRA}(?:(?: (?:a|ate|to) | ?- ?)(?P<last>{_ONE}){_FEIRA})?"
    r"|\b(?P<working>dias uteis|todo dia util|weekdays)\b"
)


def weekdays_of(found: re.Match[str]) -> set[int]:
    """Monday is 0."""
    if found["working"]:
        return set(range(5))
    first, last = (_number(name) for name in (found["first"], found["last"] or found["first"]))
    return {(first + step) % 7 for step in range((last - first) % 7 + 1)}


def _number(name: str) -> int:
    return next(number for number, pattern in enumerate(_NAMES) if re.fullmatch(pattern, name))
