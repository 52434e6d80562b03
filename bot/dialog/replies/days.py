"""The ways of naming a day."""

import re
from collections.abc import Callable, Iterator
from datetime import date, timedelta

# "20/12" written on the 21st is a slip, not a booking for next year.
JUST_PAST = timedelta(days=7)
FURTHEST = timedelta(days=731)

_MONTHS = (
    "jan(?:eiro|uary)?",
    "fev(?:ereiro)?|feb(?:ruary)?",
    "mar(?:co|ch)?",
    "abr(?:il)?|apr(?:il)?",
    "maio?|may",
    "jun(?:ho|e)?",
    "jul(?:ho|y)?",
    "ago(?:sto)?|aug(?:ust)?",
    "set(?:embro)?|sept?(?:ember)?",
    "out(?:ubro)?|oct(?:ober)?",
    "nov(?:embro|ember)?",
    "dez(?:embro)?|dec(?:ember)?",
)
# "ter" and "sat" are also verbs, so short forms count only before a number or a part of the day.
_SHORT = r"(?=\.?,? (?:as |at |dia |de |a )?(?:\d|manha|tarde|noite|morning|afternoon))"
_WEEKDAYS = (
    rf"segunda(?! via| linha| opiniao)|monday|2a(?=[ -]feira)|(?:seg|mon){_SHORT}",
    rf"terca|tersa|tuesday|3a(?=[ -]feira)|(?:ter|tues?){_SHORT}",
    rf"quarta|wednesday|4a(?=[ -]feira)|(?:qua|wed){_SHORT}",
    rf"quinta|thursday|5a(?=[ -]feira)|(?:qui|thur?s?){_SHORT}",
    rf"sexta|friday|6a(?=[ -]feira)|(?:sex|fri){_SHORT}",
    rf"sabado|saturday|(?:sab|sat){_SHORT}",
    rf"domingo|sunday|(?:dom|sun){_SHORT}",
)
_MONTH = f"(?P<month>{'|'.join(_MONTHS)})"
_DAY = r"(?P<day>\d\d?|primeiro)(?:o|°|st|nd|rd|th)?"
_YEAR = r"(?:(?:,? | de |/)(?P<year>(?:19|20)\d\d)\b)?"
_NEXT_WEEK = r"(?:(?:d[ae]|na|of) )?(?:semana que vem|proxima semana|next week)"
_DAYS_AHEAD = {
    "depois de amanha|(?:the )?day after tomorrow": 2,
    "amanh?a+|amnh?a|amanhan|amh|tomm?orr?ow|tmrw?": 1,
    "hoje|hj|today|tonight|this(?= morning| afternoon| evening)|n?es[st]a(?= manha| tarde| noite)": 0,
    "(?:ante)?ontem|yesterday": -1,
}

WEEKDAY = re.compile(
    rf"\b(?:(?P<week_before>{_NEXT_WEEK}),? (?:na |no |on )?)?"
    r"(?:(?P<this>n?es[st][ae] |this )|(?P<last>ultim[ao] |last )|prox(?:im[ao]|\.)? |next )?"
    rf"(?P<weekday>{'|'.join(_WEEKDAYS)})(?:[ -]?feira)?\b"
    rf"(?:,? (?P<week_after>{_NEXT_WEEK})| que vem| (?P<past>passad[ao]|da semana passada))?"
)
# Left over once the dates are blanked with NULs, these put them in doubt: "dia 14 ou 15", "em março, dia 5".
QUALIFIER = re.compile(
    rf"\0 (?:ou|or) \d|\b(?:em|in|para|pra) {_MONTH}\b|{_NEXT_WEEK}|(?:mes|ano) que vem|proximo mes"
    r"|next month"
)


def weekday_number(found: re.Match[str]) -> int:
    at = found.start("weekday")
    return next(number for number, name in enumerate(_WEEKDAYS) if re.match(name, found.string[at:]))


def from_weekday(found: re.Match[str], today: date) -> date | None:
    ahead = weekday_number(found) - today.weekday()
    if found["last"] or found["past"]:
        return None
    if found["week_before"] or found["week_after"]:
        return today + timedelta(days=ahead + 7)
    return today + timedelta(days=ahead % 7 or (0 if found["this"] else 7))


def _real_dates(*candidates: tuple[int, int, int]) -> Iterator[date]:
    for year, month, day in candidates:
        try:
            yield date(year, month, day)
        except ValueError:
            continue


def _day_number(found: re.Match[str]) -> int:
    return int(found["day"]) if found["day"].isdecimal() else 1


def _from_calendar(found: re.Match[str], today: date) -> date | None:
    month, day = found["month"], _day_number(found)
    if not month.isdecimal():
        month = next(number for number, name in enumerate(_MONTHS, start=1) if re.fullmatch(name, month))
    if year := found["year"]:
        return next(_real_dates((int(year) + (2000 if len(year) == 2 else 0), int(month), day)), None)
    dates = _real_dates(*((today.year + step, int(month), day) for step in (-1, 0, 1)))
    return next((found for found in dates if found >= today - JUST_PAST), None)


def _from_day_of_month(found: re.Match[str], today: date) -> date | None:
    first = today.year * 12 + today.month - 1
    steps = (1,) if found["next"] else (0,) if found["this"] else (0, 1, 2)
    months = (divmod(first + step, 12) for step in steps)
    dates = _real_dates(*((year, month + 1, _day_number(found)) for year, month in months))
    return next((found for found in dates if found >= today), None)


def _from_word(found: re.Match[str], today: date) -> date:
    ahead = next(days for word, days in _DAYS_AHEAD.items() if re.match(word, found.string[found.start() :]))
    return today + timedelta(days=ahead)


def _from_count(found: re.Match[str], today: date) -> date:
    return today + timedelta(days=int(found["count"]) * (1 if found["unit"].startswith("d") else 7))


# In the order in which they are tried. A reader gives None for a day that does not exist.
DATES: tuple[tuple[re.Pattern[str], Callable[[re.Match[str], date], date | None]], ...] = tuple(
    (re.compile(pattern), reader)
    for pattern, reader in (
        (r"\b(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?:t|\b)", _from_calendar),
        (
            r"\b(?:dia ?)?(?P<day>\d\d?)o? ?/ ?(?P<month>\d\d?)(?:/(?P<year>\d{1,4}))?(?!\d)",
            _from_calendar,
        ),
        (
            r"(?<!\bas )(?<!\bat )(?<![\d][.:h-])\b(?:dia ?)?(?P<day>\d\d?)(?P<mark>[.-])(?P<month>\d\d?)"
            r"(?:(?P=mark)(?P<year>\d{2,4}))?\b(?! ?(?:h|hs|horas|am|pm)\b|:\d)",
            _from_calendar,
        ),
        (rf"\bdia {_DAY} do (?P<month>\d\d?)\b{_YEAR}", _from_calendar),
        (rf"\b(?:dia |the )?{_DAY}(?: de | of |[ /-])?{_MONTH}\b{_YEAR}", _from_calendar),
        (rf"\b{_MONTH}\.? (?:the )?{_DAY}\b(?![:/.]\d| ?(?:h|horas|am|pm)\b){_YEAR}", _from_calendar),
        (
            rf"\b(?:(?<!bom )(?<!meio.)dia ?|the (?=\d\d?[snrt])){_DAY}\b(?!:\d)"
            r"(?! d[eo] (?!manha|tarde|noite|mes que|proximo))"
            r"(?: (?:(?P<next>do (?:mes que vem|proximo mes)|(?:of )?next month)|(?P<this>des[st]e mes)))?",
            _from_day_of_month,
        ),
        (rf"\b(?:{'|'.join(_DAYS_AHEAD)})\b", _from_word),
        (r"\b(?:daqui(?: a)?|em|in) (?P<count>\d{1,3}) (?P<unit>dias?|days?|semanas?|weeks?)\b", _from_count),
    )
)
