"""A day and a time, out of a sentence."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Literal

from bot.dialog.replies import days
from bot.dialog.replies.plain import MAX_CHARACTERS, plain

Part = Literal["morning", "afternoon", "evening"]

_PART_WORDS: dict[Part, str] = {
    "morning": "manha|manhazinha|cedo|cedinho|morning",
    "afternoon": "tarde|tardinha|afternoon",
    "evening": "noite|noitinha|evening|night",
}
_PART = re.compile(
    r"(?<!boa )(?<!good )(?<!mais )\b(?:(?:de|da|a|na|pela|in the|at) )?"
    rf"(?P<word>{'|'.join(_PART_WORDS.values())})\b"
)
HOURS_OF: dict[str, range] = {"morning": range(13), "afternoon": range(12, 20), "evening": range(17, 24)}
_HOUR_WORDS = (
    "uma",
    "duas",
    "tres",
    "quatro",
    "cinco",
    "seis",
    "sete",
    "oito",
    "nove",
    "dez",
    "onze",
    "doze",
)
_HOURS = r"(?:h|hs|hrs?|horas?|o'?clock)\b"
_CLOCK = re.compile(
    r"\b(?P<at>(?:a partir )?d?as |at )?"
    rf"(?P<hour>\d\d?|meio[ -]dia|noon|midday|(?:{'|'.join(_HOUR_WORDS)})\b)"
    rf"(?:(?:[:h.]|hs)(?P<minute>\d\d)(?::00|min|m\b)?)?(?P<unit> ?{_HOURS})?"
    r"(?: e (?P<past>meia|\d\d\b(?! ?h|:)))?(?: ?(?P<half>[ap])\.?m\b)?(?![\w/])"
    rf"(?: ?(?:-|as|ate(?: as)?|to) ?\d\d?(?:[:h]\d\d)?(?: ?{_HOURS}| ?[ap]m)?\b)?"
)
# "8h de jejum" and "1h antes" are lengths of time.
_LENGTH_BEFORE = re.compile(r"(?:jejum(?: de)?|fast(?:ing)?(?: for)?) $")
_LENGTH_AFTER = re.compile(r" (?:antes|de jejum|de antecedencia|before|early|fasting)")
_ARRIVAL = re.compile(r"(?:chegar|chegue|chegada|arrive)(?: \w+){0,2} $")
# No clinic books 1 to 5 in the night: "às 2" is two in the afternoon.
_AFTERNOON_HOURS = range(1, 6)


@dataclass(frozen=True, slots=True)
class When:
    day: date
    time: dt.time | None = None
    # Given only where there is no time.
    part: Part | None = None


@dataclass(frozen=True, slots=True)
class Mentions:
    """Everything that a text says about days and times."""

    spans: list[tuple[int, int]]
    when: When | None
    # Something is impossible, past, or at odds with the rest.
    faulty: bool


def read_when(text: str, now: datetime) -> When | None:
    """The one day that the text names, unless it is impossible or past."""
    return mentions(plain(text).text, now).when if len(text) <= MAX_CHARACTERS else None


class _Scanner:
    """Hands out each stretch of the text once."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.spans: list[tuple[int, int]] = []

    def take(self, matches: Iterable[re.Match[str]]) -> list[re.Match[str]]:
        taken = list(matches)
        for found in taken:
            start, end = found.span()
            self.spans.append((start, end))
            self.text = self.text[:start] + "\0" * (end - start) + self.text[end:]
        return taken


def mentions(text: str, now: datetime) -> Mentions:
    scanner, today = _Scanner(text), now.date()
    weekdays = scanner.take(days.WEEKDAY.finditer(text))
    dates = {
        read(found, today) for pattern, read in days.DATES for found in scanner.take(pattern.finditer(scanner.text))
    }
    if not dates:
        dates = {days.from_weekday(found, today) for found in weekdays}
    clocks = scanner.take(filter(_is_clock, _CLOCK.finditer(scanner.text)))
    parts = {_part(found["word"]) for found in scanner.take(_PART.finditer(scanner.text))}
    if "tonight" in text:
        parts.add("evening")
    part = next(iter(parts), None)
    # In "9h, chegar 8:30", the first is the appointment.
    booked = [found for found in clocks if not _ARRIVAL.search(found.string[: found.start()][-30:])] or clocks
    times = {_time(found, part) for found in booked}

    faulty = None in dates or None in times or max(len(dates), len(times), len(parts)) > 1
    faulty |= bool(dates and days.QUALIFIER.search(scanner.text))
    day, clock = next(iter(dates), None), next(iter(times), None)
    if faulty or day is None:
        return Mentions(scanner.spans, None, faulty)
    when = When(day, clock, None if clock else part)
    sound = _is_ahead(when, now) and all(days.weekday_number(found) == day.weekday() for found in weekdays)
    return Mentions(scanner.spans, when if sound else None, not sound)


def _part(word: str) -> Part:
    return next(part for part, words in _PART_WORDS.items() if re.fullmatch(words, word))


def _is_clock(found: re.Match[str]) -> bool:
    before, after = found.string[: found.start()], found.string[found.end() :]
    if _LENGTH_BEFORE.search(before[-20:]) or _LENGTH_AFTER.match(after):
        return False
    noon = not found["hour"].isdecimal() and found["hour"] not in _HOUR_WORDS
    marked = found["minute"] or found["unit"] or found["half"] or found["past"] or re.match(" da [mtn]", after)
    # "às 9" is a time, but "as 2 guias" is not.
    alone = found["at"] and not re.match(r" (?!(?:n[ao]|de|d[oa]|com|in|on|with|em|pode|ok)\b)[a-z]", after)
    return bool(noon or marked or alone)


def _time(found: re.Match[str], part: Part | None) -> time | None:
    written = found["hour"]
    hour = int(written) if written.isdecimal() else _HOUR_WORDS.index(written) + 1 if written in _HOUR_WORDS else 12
    minute = 30 if found["past"] == "meia" else int(found["minute"] or found["past"] or 0)
    if found["half"] and 1 <= hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    elif found["half"] == "a" and hour:
        return None
    elif part is None:
        hour += 12 if hour in _AFTERNOON_HOURS and not written.startswith("0") else 0
    elif part != "morning" and hour < 12:
        hour += 12
    possible = hour in (HOURS_OF[part] if part else range(24)) and minute < 60
    return time(hour, minute) if possible else None


def _is_ahead(when: When, now: datetime) -> bool:
    if when.day != now.date():
        return now.date() < when.day <= now.date() + days.FURTHEST
    if when.time:
        return when.time >= time(now.hour, now.minute)
    return when.part is None or now.hour < HOURS_OF[when.part].stop
