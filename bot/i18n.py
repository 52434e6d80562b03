"""Messages, dates and numbers in a person's language.

Source text is English: `tr("Case {code}", code=...)` and `tr.plural("{n} slot", "{n} slots", count)`. Templates
get `tr` and `plural`. `later("...")` marks a text that is translated where it is used. What the engine
writes, as a `Phrase` or an `InputError`, is translated by `tr.say`.
"""

import datetime as dt
import gettext
from functools import cache
from io import BytesIO
from pathlib import Path
from string import Formatter

from babel import Locale, dates, numbers
from babel.messages import mofile, pofile

from engine.errors import InputError, Phrase, from_json

LANGUAGES = {"pt": "pt_BR", "en": "en_GB"}
LOCALES = Path(__file__).parent / "locales"


def later(message: str) -> str:
    return message


def _catalogue(folder: Path) -> gettext.NullTranslations:
    """A language's files, one a subject. They are compiled on loading, so there is no build step to forget."""
    catalogue = gettext.NullTranslations()
    for path in sorted(folder.glob("*.po")):
        compiled = BytesIO()
        mofile.write_mo(compiled, pofile.read_po(BytesIO(path.read_bytes())))
        catalogue.add_fallback(gettext.GNUTranslations(BytesIO(compiled.getvalue())))
    return catalogue


class Translator:
    def __init__(self, language: str) -> None:
        self.language = language
        self.locale = Locale.parse(LANGUAGES[language])
        self._messages = _catalogue(LOCALES / LANGUAGES[language])

    def __call__(self, message: str, /, **values: object) -> str:
        return self._messages.gettext(message).format(**values)

    def plural(self, one: str, many: str, count: int, /, **values: object) -> str:
        """`{n}` is the count. Zero takes the plural, as people write it in both languages."""
        return self._messages.ngettext(one, many, count or 2).format(n=self.number(count), **values)

    def say(self, words: object) -> str:
        """A phrase, an error or their stored JSON, in this language and with no terminal command in it."""
        words = words.phrase if isinstance(words, InputError) else from_json(words)
        if not isinstance(words, Phrase):
            return str(words)
        wording = words.wording
        if wording.plural:
            template = self._messages.ngettext(wording.template, wording.plural, wording.values["n"] or 2)
        else:
            # The empty message would find the catalogue's header.
            template = wording.template and self._messages.gettext(wording.template)
        pieces = Formatter().parse(template)
        return "".join(
            text + (self._value(wording.values[name], spec or "") if name else "") for text, name, spec, _ in pieces
        ).strip()

    def _value(self, value: object, spec: str) -> str:
        if isinstance(value, int | float):
            marks = {",": numbers.get_group_symbol(self.locale), ".": numbers.get_decimal_symbol(self.locale)}
            return format(value, spec).translate(str.maketrans(marks))
        if isinstance(value, dt.date) and not spec:
            return self.date(value)
        return format(self.say(value) if isinstance(value, Phrase) else value, spec)

    def number(self, value: float, decimals: int = 0) -> str:
        return numbers.format_decimal(value, "#,##0" + ("." + "0" * decimals if decimals else ""), self.locale)

    def percent(self, share: float) -> str:
        """A share that is neither none nor all gets a decimal, rather than be rounded to either."""
        if 0 < share < 0.01 or 0.99 < share < 1:
            return numbers.format_percent(min(max(share, 0.001), 0.999), "#0.#%", self.locale)
        return numbers.format_percent(share, locale=self.locale)

    def km(self, km: float, estimated: bool = False) -> str:
        return f"{'~' if estimated else ''}{self.number(km)} km"

    def date(self, day: dt.date) -> str:
        return dates.format_date(day, "dd/MM/y" if self.language == "pt" else "d MMM y", self.locale)

    def day(self, day: dt.date) -> str:
        """With its weekday and no year: "qui. 14/01"."""
        return dates.format_date(day, "EEE dd/MM" if self.language == "pt" else "EEE d MMM", self.locale)

    def weekday(self, day: dt.date) -> str:
        return dates.format_date(day, "EEE", self.locale)

    def month(self, day: dt.date) -> str:
        return dates.format_skeleton("yMMMM", day, locale=self.locale)

    def time(self, clock: dt.time) -> str:
        return f"{clock:%H:%M}" if self.language == "en" else f"{clock.hour}h{f'{clock:%M}' if clock.minute else ''}"

    def moment(self, moment: dt.datetime, zone: dt.tzinfo) -> str:
        local = moment.astimezone(zone)
        return f"{self.day(local.date())} {self.time(local.time())}"


@cache
def translator(language: str) -> Translator:
    return Translator(language)
