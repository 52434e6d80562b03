"""Days, hours and weekdays as people and spreadsheets write them. Each parser takes a cell that isn't blank."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, time, timedelta

from engine.errors import InputError, Phrase
from engine.network.text import fold
from engine.referrals.weekdays import WEEKDAYS, weekdays_of
from engine.sources.cells import MONTHS
from engine.sources.problems import quoted

_YEAR_FIRST = re.compile(r"((?:19|20)\d\d)(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))(?:[ T].*)?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ](\d\d?)[-/. ](\d{4}|\d\d)(?:,? .*)?", re.ASCII)
# A spreadsheet counts days from here, and these five digits run from 1954 to 2064.
_SERIAL, _EPOCH = re.compile(r"([2-5]\d{4})(?:[.,]\d+)?", re.ASCII), date(1899, 12, 30)
_CLOCK = re.compile(
    r"(?:\d{4}-\d\d-\d\d[ t])?(\d\d?)(?: ?(?:[:h]|hs) ?(\d\d)(?::\d\d(?:\.\d+)?)?|\.(\d\d))?"
    r" ?(?:h|hs|hrs?|horas?|min)? ?(?:([ap])\.? ?m\.?)?",
    re.ASCII,
)
_SHARE_OF_A_DAY = re.compile(r"0[.,]\d+", re.ASCII)


class Days:
    """Reads a file's dates day first, as Brazil writes them, unless the file itself shows the month first."""

    def __init__(self) -> None:
        self._month_first = False

    def learn(self, sample: Iterable[str]) -> None:
        pairs = [(int(found[1]), int(found[2])) for cell in sample if (found := _YEAR_LAST.fullmatch(cell))]
        shown = sum(second > 12 for _, second in pairs)
        # One such date among many is a slip, which must not turn the others round.
        self._month_first = all(first <= 12 for first, _ in pairs) and 4 * shown >= len(pairs) > 0

    def __call__(self, cell: str) -> date:
        with suppress(ValueError):
            if (day := self._read(cell)) and 1900 <= day.year <= 2099:
                return day
        raise InputError(Phrase("{cell} is not a date. Write it as in 25/03/2027.", cell=quoted(cell)))

    def _read(self, cell: str) -> date | None:
        if found := _YEAR_FIRST.fullmatch(cell):
            return date(int(found[1]), int(found[2] or found[4]), int(found[3] or found[5]))
        if found := _YEAR_LAST.fullmatch(cell):
            day, month = (found[2], found[1]) if self._month_first else (found[1], found[2])
            return date(_year(found[3]), int(month), int(day))
        if found := _SERIAL.fullmatch(cell):
            return _EPOCH + timedelta(days=int(found[1]))
        words = WEEKDAYS.sub("", fold(cell)).split()
        months = [MONTHS[word[:3]] for word in words if word[:3] in MONTHS]
        numbers = [word for word in words if word.isdigit() and len(word) <= 4]
        return date(_year(numbers[1]), months[0], int(numbers[0])) if len(months) == 1 and len(numbers) == 2 else None


def hour(cell: str) -> time:
    with suppress(ValueError):
        if _SHARE_OF_A_DAY.fullmatch(cell):
            return time(*divmod(round(float(cell.replace(",", ".")) * 24 * 60), 60))
        if re.fullmatch(r"\d{3,4}", cell, re.ASCII):
            return time(*divmod(int(cell), 100))
        if found := _CLOCK.fullmatch(cell.lower()):
            hours = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
            return time(hours, int(found[2] or found[3] or 0))
    raise InputError(Phrase("{cell} is not a time of day. Write it as in 07:30.", cell=quoted(cell)))


def weekdays(cell: str) -> frozenset[int]:
    """Monday is 0. Bare numbers are refused, since systems start counting on different days."""
    text = "-".join(fold(part) for part in cell.split("-"))
    # "seg-qua-sex" is a list, where "seg-sex" is a range.
    text = text.replace("-", " ") if re.sub("-feiras?", "", text).count("-") > 1 else text
    found = list(WEEKDAYS.finditer(text))
    if not found or set(WEEKDAYS.sub(" ", text).split()) - {"e", "and", "de", "as", "toda", "todas", "todo", "aos"}:
        raise InputError(
            Phrase("{cell} is not a day of the week. Write its name, as in segunda or “seg, qua”.", cell=quoted(cell))
        )
    return frozenset().union(*map(weekdays_of, found))


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)
