"""An agenda, out of a sentence such as "endoscopia segunda e quarta 7h, 15 vagas, em janeiro"."""

import re
from dataclasses import dataclass
from datetime import date, time, timedelta

from dateutil.relativedelta import relativedelta

from bot.dialog.replies import days
from bot.dialog.replies.plain import MAX_CHARACTERS, plain
from engine.errors import Phrase
from engine.referrals.agenda import Agenda, BadAgenda
from engine.referrals.weekdays import WEEKDAYS, weekdays_of

_PLACES = re.compile(r"\b(\d{1,6}) ?(?:vagas?|pacientes?|slots?|places?|patients?)\b(?: (?:por|a|per) (?:dia|day))?")
_MINUTES = re.compile(
    r"\b(?:de \d{1,3} em |a cada |cada |intervalo de |every )?(\d{1,3}) ?(?:min|minutos?|minutes?)\b(?: cada| each)?"
)
_HOUR = r"(\d\d?)(?:[:h](\d\d)(?:h|hs|min)?| ?(?:h|hs|hrs?|horas?))"
_BARE_HOUR = r"(\d\d?)(?:[:h](\d\d)h?| ?(?:h|hs|hrs?|horas?))?"
_SPAN = re.compile(rf"\b(?:das? |from )?{_BARE_HOUR} ?(?:-|as|ate as|ate|to) ?{_HOUR}\b")
_START = re.compile(rf"\b(?:(?:as )?{_HOUR}|as (\d\d?))\b( da (?:tarde|noite)| ?pm\b)?")
_MONTHS = (
    *("janeiro|january", "fevereiro|february", "marco|march", "abril|april", "maio|may", "junho|june"),
    *("julho|july", "agosto|august", "setembro|september", "outubro|october", "novembro|november", "dezembro|december"),
)
_MONTH = re.compile(
    rf"\b(?:(?P<name>{'|'.join(_MONTHS)})(?:(?: de |[ /])(?P<year>20\d\d))?"
    r"|(?P<next>(?:proximo mes|mes que vem|next month))|(?:n?es[st]e mes|this month))\b"
)
_UNTIL = re.compile(r"\b(?:ate|until|to|\0 a)(?: o)?(?: (?:fim|final) d[eo])?(?: dia)? $|\0 a(?: dia)? $")
_SINCE = re.compile(r"\b(?:a partir d[eo]|desde|comecando(?: em)?|from)(?: dia)? $")
_EXCEPTION = re.compile(r"\b(?:exceto|menos|salvo|except|quinzena\w*|alternad\w+|primeira|ultima)\b")
_FILLER = re.compile(
    r"\b(?:e|a|as|aos|o|os|d[aeo]s?|n[ao]s?|em|com|para|toda?o?s?|cada|dias?|ate|partir|desde|comecando|fim|final|manha"
    r"|vagas?|semana|publicar|abrir|agenda|and|on|at|in|from|until|every|to)\b"
)


@dataclass(frozen=True, slots=True)
class StatedAgenda:
    # The words that are left, which name the procedure.
    subject: str
    agendas: list[Agenda]


class Sentence:
    """Hands out each stretch of the text once."""

    def __init__(self, text: str) -> None:
        self.text = plain(text[:MAX_CHARACTERS]).text

    def take(self, pattern: re.Pattern[str]) -> list[re.Match[str]]:
        found = list(pattern.finditer(self.text))
        self.text = pattern.sub(lambda one: "\0" * len(one[0]), self.text)
        return found


def states_places(text: str) -> bool:
    return bool(Sentence(text).take(_PLACES))


def read_agenda(text: str, today: date, usual_end: date) -> StatedAgenda:
    """Weekdays with no dates run from tomorrow to `usual_end`."""
    sentence = Sentence(text)
    places, minutes = ({int(one[1]) for one in sentence.take(pattern)} for pattern in (_PLACES, _MINUTES))
    spans = sentence.take(_SPAN)
    starts = {_time(*one.group(1, 2)) for one in spans}
    starts |= {_time(one[1] or one[3], one[2], evening=bool(one[4])) for one in sentence.take(_START)}
    weekdays = frozenset().union(*map(weekdays_of, sentence.take(WEEKDAYS)))
    stretches = _stretches(sentence, today, usual_end, weekly=bool(weekdays))
    if _EXCEPTION.search(sentence.text.replace("primeira vez", "").replace("primeira consulta", "")):
        raise BadAgenda(Phrase("I can't read exceptions. Publish the whole agenda, then cancel the days that differ."))
    if not starts:
        raise BadAgenda(Phrase("Say at what hour the agenda starts, as in 7h or 13h30."))
    if len(starts) > 1 or len(places) != 1 or len(minutes) > 1:
        raise BadAgenda(Phrase("Give one hour and one number of slots. For another hour, send another message."))
    [hour], [count] = starts, places
    apart = minutes.pop() if minutes else _spread(hour, _time(*spans[0].group(3, 4)), count) if spans else 0
    agendas = [Agenda(first, last, hour, count, apart, weekdays) for first, last in stretches]
    if any(not agenda.days(agenda.first, agenda.last) for agenda in agendas if agenda.first == agenda.last):
        raise BadAgenda(Phrase("A date there doesn't fall on the weekday that you gave. Correct one of them."))
    return StatedAgenda(_subject(sentence.text), agendas)


def _stretches(sentence: Sentence, today: date, usual_end: date, *, weekly: bool) -> list[tuple[date, date]]:
    """The first and last day of each stretch that the sentence names."""
    named: list[tuple[int, date, date]] = []
    for pattern, read in days.DATES:
        for found in sentence.take(pattern):
            if (day := read(found, today)) is None or day < today:
                raise BadAgenda(Phrase("A date there doesn't exist, or has passed."))
            named.append((found.start(), day, day))
    named += [(found.start(), *_month(found, today)) for found in sentence.take(_MONTH)]
    tomorrow, stretches = today + timedelta(days=1), list[tuple[date, date]]()
    for at, first, last in sorted(named):
        if _UNTIL.search(sentence.text[:at]):
            stretches.append((stretches.pop()[0] if stretches else tomorrow, last))
        else:
            open_ended = _SINCE.search(sentence.text[:at])
            stretches.append((first, max(usual_end, first + relativedelta(day=31)) if open_ended else last))
    if not weekly and (not stretches or any(first != last for first, last in stretches)):
        raise BadAgenda(Phrase("Say on which days: weekdays, as in “segunda e quarta”, or dates, as in 14/01."))
    return stretches or [(tomorrow, usual_end)]


def _month(found: re.Match[str], today: date) -> tuple[date, date]:
    first = today.replace(day=1) + relativedelta(months=int(bool(found["next"])))
    if found["name"]:
        number = next(number for number, name in enumerate(_MONTHS, 1) if re.fullmatch(name, found["name"]))
        first = date(int(found["year"] or today.year + (number < today.month)), number, 1)
    return max(first, today + timedelta(days=1)), first + relativedelta(day=31)


def _time(hour: str, minute: str | None, *, evening: bool = False) -> time:
    try:
        return time(int(hour) + 12 * (evening and int(hour) < 12), int(minute or 0))
    except ValueError:
        raise BadAgenda(Phrase("Say at what hour the agenda starts, as in 7h or 13h30.")) from None


def _spread(starts: time, ends: time, places: int) -> int:
    return max((ends.hour - starts.hour) * 60 + ends.minute - starts.minute, 0) // max(places, 1)


def _subject(rest: str) -> str:
    # A lone number is likely a day that was not understood, as in "dias 5 e 12/01".
    if re.search(r"(?<![\w.-])\d\d?(?![\w.-])[ ,e]*\0", rest):
        raise BadAgenda(Phrase("Write each date whole, as in 05/01 e 12/01."))
    pieces = (piece.strip(" ,.;:-/") for piece in rest.split("\0"))
    return " ".join(_trimmed(piece) for piece in pieces if _FILLER.sub("", piece).strip(" ,.;:-/"))


def _trimmed(piece: str) -> str:
    words = piece.replace(",", " ").split()
    kept = [at for at, word in enumerate(words) if not _FILLER.fullmatch(word)] or [0]
    return " ".join(words[kept[0] : kept[-1] + 1])
