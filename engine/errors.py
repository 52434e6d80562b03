"""The failure that is the user's to mend, and text that the engine writes for a reader of any language."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from numbers import Integral, Real
from typing import Any, Self


@dataclass(frozen=True)
class Wording:
    """What a phrase is made of. The template's plural is used when `values["n"]` is not 1."""

    template: str
    values: Mapping[str, Any] = field(default_factory=dict)
    plural: str | None = None


class Phrase(str):
    """An English string that remembers its template and values, so that `Translator.say` can write it again.

    `Phrase("{town} has {slots:,} slots.", town=name, slots=1200)`. A number with a format, such as `:,` or `:,.1f`,
    takes the reader's separators; one without, such as a code or a year, is left alone. A value may be another phrase.
    An f-string or `+` gives a plain string, which stays English: put phrases together with `joined`.
    """

    wording: Wording

    def __new__(cls, template: str, /, **values: object) -> Self:
        return cls._of(Wording(template, {name: _storable(value) for name, value in values.items()}))

    @classmethod
    def plural(cls, one: str, many: str, count: int, /, **values: object) -> Self:
        """The count is the value `n`, usually written `{n:,}`."""
        return cls._of(Wording(one, {name: _storable(value) for name, value in {**values, "n": count}.items()}, many))

    def hint(self, command: str, otherwise: str = "") -> "Phrase":
        """With a last sentence that only the terminal shows. Other readers get `otherwise` in its place."""
        return joined([self, on_terminal(command, otherwise)], " ")

    @classmethod
    def _of(cls, wording: Wording, english: str | None = None) -> Self:
        if english is None:
            template = wording.plural if wording.plural and wording.values["n"] != 1 else wording.template
            english = template.format(**wording.values)
        phrase = super().__new__(cls, english)
        phrase.wording = wording
        return phrase

    def __reduce__(self) -> tuple[Any, ...]:
        return Phrase._of, (self.wording, str(self))


class InputError(Exception):
    """Bad input. The message names the cause and the remedy, and is shown without a traceback.

    Raise it with a `Phrase` wherever the console or a chat may show it.
    """

    @property
    def phrase(self) -> str:
        """The message, still translatable if it was given so. `str(error)` is always English."""
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)


def on_terminal(text: str, otherwise: str = "") -> Phrase:
    """Words that name a command or an option, and what the console and the chats say instead."""
    return Phrase._of(Wording("{words}", {"words": otherwise}), text)


def joined(parts: Iterable[object], separator: str = ", ") -> Phrase:
    values = {f"part{position}": _storable(part) for position, part in enumerate(parts)}
    escaped = separator.replace("{", "{{").replace("}", "}}")
    return Phrase._of(Wording(escaped.join(f"{{{name}}}" for name in values), values))


def some_of(items: Collection[object], shown: int = 5) -> Phrase:
    """The first few in alphabetical order, and how many more there are."""
    names = sorted(item if isinstance(item, str) else str(item) for item in items)
    some = joined(names[:shown], "; " if any(", " in name for name in names[:shown]) else ", ")
    if len(names) <= shown:
        return some
    return Phrase("{some} and {more:,} more", some=some, more=len(names) - shown)


def to_json(value: Any) -> Any:
    """A phrase, or lists and dicts that hold phrases and dates, as plain JSON that `from_json` reads back."""
    if isinstance(value, Phrase):
        wording = value.wording
        return {"$phrase": [str(value), wording.template, to_json(wording.values), wording.plural]}
    if isinstance(value, date):
        return {"$moment" if isinstance(value, datetime) else "$date": value.isoformat()}
    if isinstance(value, Mapping):
        return {key: to_json(each) for key, each in value.items()}
    return [to_json(each) for each in value] if isinstance(value, list | tuple) else value


def from_json(stored: Any) -> Any:
    """Anything else, such as a plain text that an earlier release stored, comes back as it is."""
    match stored:
        case {"$phrase": [english, template, values, plural]}:
            return Phrase._of(Wording(template, from_json(values), plural), english)
        case {"$date": day}:
            return date.fromisoformat(day)
        case {"$moment": moment}:
            return datetime.fromisoformat(moment)
        case dict():
            return {key: from_json(each) for key, each in stored.items()}
        case list():
            return [from_json(each) for each in stored]
    return stored


def _storable(value: object) -> object:
    if isinstance(value, Phrase | date):
        return value
    if isinstance(value, InputError):
        return value.phrase
    # NumPy's numbers too, which JSON would refuse.
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else str(value)
