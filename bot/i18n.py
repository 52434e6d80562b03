"""Messages, dates and numbers in a person's language.

Source text is English: `tr("Case {code}", code=...)` and `tr.plural("{n} slot", "{n} slots", count)`. Templates
get `tr` and `plural`. `later("...")` marks a text that is translated where it is used.
"""

import datetime as dt
import gettext
from functools import cache
from io import BytesIO
from pathlib import Path

from babel import Locale, dates, numbers
from babel.messages import mofile, pofile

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

    def number(self, value: float, decimals: int = 0) -> str:
        return numbers.format_decimal(value, "#,##0" + ("." + "0" * decimals if decimals else ""), self.locale)

    def percent(self, share: float) -> str:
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
