"""A treatment's sessions, out of a sentence such as "segunda, quarta e sexta às 6h, por 12 meses"."""

import re
from datetime import date, time

from dateutil.relativedelta import relativedelta

from bot.dialog.replies import days
from bot.dialog.replies.agenda import Sentence
from engine.errors import Phrase
from engine.referrals.pattern import BadSessions, Course, Pattern
from engine.referrals.weekdays import WEEKDAYS, weekdays_of

_EVERY = re.compile(
    r"\b(?:de \d{1,3} em|(?:a )?cada|every) (?P<number>\d{1,3}) (?:(?P<weeks>semanas?|weeks?)|dias?|days?)\b"
    r"|\b(?P<daily>todos os dias|todo dia(?! util)|diariamente|every day|daily)\b"
)
_LASTING = re.compile(r"\b(\d{1,3}) ?(?:(mes(?:es)?|months?)|(semanas?|weeks?)|(anos?|years?))\b")
_COUNT = re.compile(r"\b(\d{1,4}) ?(?:sess(?:ao|oes|ions?)|ciclos?|cycles?)\b")
_HOLIDAYS = re.compile(
    r"\b(?:(exceto|menos|sem|salvo|except|not)|inclusive|including)(?: (?:nos|em|os|on))? (?:feriados?|holidays?)\b"
)
_HOUR = re.compile(
    r"\b(?:(?:as |at )?(\d\d?)(?:[:h](\d\d)(?:h|hs|min)?| ?(?:h|hs|hrs?|horas?))|(?:as|at) (\d\d?))\b(?!/)"
    r"( da (?:tarde|noite)| ?pm\b| da manha| ?am\b)?"
)
_UNTIL = re.compile(r"(?:\b(?:ate|until|to)|\0 a)(?: o)?(?: dia)? $")
# In "terça e quinta, a partir de segunda", Monday has no session.
_STARTS_ON_A_WEEKDAY = re.compile(
    rf"\b(?:partir d[ea]|desde|comecando(?: na)?|starting(?: on)?) (?:{WEEKDAYS.pattern})"
)
_FILLER = re.compile(
    r"\b(?:e|a|as|aos|o|os|d[aeo]s?|n[ao]s?|em|toda?o?s?|dia|por|durante|ate|partir|desde|comecando|sess(?:ao|oes)"
    r"|sempre|semana|alta|and|on|at|for|from|until|to|every|starting|sessions?)\b|[\0\s,.;:/-]"
)


def states_a_pattern(text: str) -> bool:
    sentence = Sentence(text)
    return bool(sentence.take(_EVERY) or sentence.take(WEEKDAYS))


def read_course(text: str, today: date) -> Course:
    """Any word that it can't place refuses the whole, since a wrong guess would send a patient on the wrong days."""
    sentence = Sentence(text)
    intervals = [int(one["number"] or 1) * (7 if one["weeks"] else 1) for one in sentence.take(_EVERY)]
    counts = [int(one[1]) for one in sentence.take(_COUNT)]
    lengths = [_length(one) for one in sentence.take(_LASTING)]
    avoids_holidays = any(one[1] for one in sentence.take(_HOLIDAYS))
    hours = [_hour(one) for one in sentence.take(_HOUR)]
    firsts, lasts = _dates(sentence, today)
    ambiguous = _STARTS_ON_A_WEEKDAY.search(sentence.text)
    weekdays = frozenset().union(*map(weekdays_of, sentence.take(WEEKDAYS)))
    repeated = any(len(found) > 1 for found in (intervals, counts, lengths, hours, firsts, lasts))
    if repeated or ambiguous or _FILLER.sub("", sentence.text) or not (weekdays or intervals):
        raise BadSessions(
            Phrase(
                "I didn't understand the sessions. Write them like “segunda, quarta e sexta às 6h, por 12 meses” "
                "or “a cada 21 dias às 8h, a partir de 14/01, 6 sessões”."
            )
        )
    pattern = Pattern(weekdays, next(iter(intervals), 0), next(iter(hours), None), avoids_holidays)
    first, last = next(iter(firsts), None), next(iter(lasts), None)
    return Course(pattern, first, last, next(iter(lengths), None), next(iter(counts), None))


def _length(found: re.Match[str]) -> relativedelta:
    number = int(found[1])
    if not number:
        raise BadSessions(Phrase("No session would fall between those dates."))
    return relativedelta(weeks=number) if found[3] else relativedelta(months=number * (12 if found[4] else 1))


def _hour(found: re.Match[str]) -> time:
    hour, evening = int(found[1] or found[3]), (found[4] or "").endswith(("tarde", "noite", "pm"))
    try:
        return time(hour + 12 * (evening and hour < 12), int(found[2] or 0))
    except ValueError:
        raise BadSessions(Phrase("Write the hour as 6h or 13h30.")) from None


def _dates(sentence: Sentence, today: date) -> tuple[list[date], list[date]]:
    named = []
    for pattern, read in days.DATES:
        for found in sentence.take(pattern):
            if (day := read(found, today)) is None or day < today:
                raise BadSessions(Phrase("A date there doesn't exist, or has passed."))
            named.append((day, bool(_UNTIL.search(sentence.text[: found.start()]))))
    return [day for day, ends in named if not ends], [day for day, ends in named if ends]
