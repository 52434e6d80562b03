"""A TOML file that a person wrote, read key by key so that all its mistakes are listed at once."""

import re
import tomllib
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from enum import StrEnum
from typing import Any, TypeVar

from engine.sources import limits
from engine.sources.decoding import decode
from engine.sources.files import Source
from engine.sources.problems import Problems, quoted

Choice = TypeVar("Choice", bound=StrEnum)

_LARGEST_BYTES = limits.MEGABYTE


def read_toml(source: Source) -> dict[str, Any]:
    text = "".join(decode([source.read(_LARGEST_BYTES)], source.problems))
    # Word processors and web pages put no-break spaces where TOML allows only plain ones.
    lines = re.split("\r\n|\r|\n", text.replace("\xa0", " "))
    try:
        return tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = f" The line is {quoted(lines[int(place[1]) - 1])}." if place else ""
        raise source.problems.fatal(
            f"It is not valid TOML: {error}.{line} Write each key once, as key = value, with text in straight "
            "quotes, lists in brackets, and numbers such as 1.25 or 600_000."
        ) from None


class TomlTable:
    """Each reader gives None for a key that is absent or wrong, having noted what is wrong."""

    def __init__(self, values: dict[str, Any], name: str, problems: Problems) -> None:
        self.values, self._name, self._problems = values, name, problems

    def complain(self, key: str, message: str) -> None:
        where = f"[{self._name}] " if self._name else ""
        self._problems.add(None, None, f"{where}{key}: {message}")

    def allow_only(self, keys: Collection[str], elsewhere: Collection[str], where: str) -> None:
        for key in self.values:
            if key not in keys:
                remedy = f"It belongs {where}." if key in elsewhere else _did_you_mean(key, keys)
                self.complain(quoted(key), f"Unknown key. {remedy}")

    def table(self, key: str) -> "TomlTable | None":
        values = self._typed(key, (dict,), f"a table, headed [{self._path(key)}]")
        return None if values is None else TomlTable(values, self._path(key), self._problems)

    def text(self, key: str) -> str | None:
        text = self._typed(key, (str,), "text in quotes")
        return None if text is None else self._one_line(key, text)

    def texts(self, key: str) -> list[str]:
        """A list, or one item alone. A whole number is taken as its digits."""
        found = self._typed(key, (list, str, int), 'a list, such as ["Curitiba", "Londrina"]')
        if found is None:
            return []
        items = found if isinstance(found, list) else [found]
        if not items or any(type(item) not in (str, int) for item in items):
            self.complain(key, "It must list at least one item, each as text in quotes or a code. Or leave it out.")
            return []
        return [self._one_line(key, str(item)) for item in items]

    def flag(self, key: str) -> bool:
        return bool(self._typed(key, (bool,), "true or false, without quotes"))

    def count(self, key: str) -> int | None:
        # "600.000" is a float to TOML, and must not be taken for 600.
        number = self._typed(key, (int,), "a whole number, with no quotes or dots, such as 22 or 600_000")
        return number if number is not None and self._within(key, number, 1) else None

    def number(self, key: str, least: float) -> float | None:
        number = self._typed(key, (int, float), "a number without quotes, such as 1.25")
        return float(number) if number is not None and self._within(key, number, least) else None

    def choice(self, key: str, choices: Iterable[Choice]) -> Choice | None:
        known = {choice.value: choice for choice in choices}
        text = self.text(key)
        if text is not None and text.lower() not in known:
            self.complain(key, f"{quoted(text)} is not a choice. {_did_you_mean(text, known)}")
        return known.get((text or "").lower())

    def _path(self, key: str) -> str:
        return f"{self._name}.{key}" if self._name else key

    def _typed(self, key: str, types: tuple[type, ...], wanted: str) -> Any:
        value = self.values.get(key)
        if value is None or type(value) in types:
            return value
        self.complain(key, f"It must be {wanted}.")
        return None

    def _within(self, key: str, number: float, least: float) -> bool:
        if not (fits := least <= number <= limits.LARGEST_NUMBER):
            self.complain(key, f"It must be from {least:g} to {limits.LARGEST_NUMBER:,}.")
        return fits

    def _one_line(self, key: str, text: str) -> str:
        line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
        if len(line) > limits.TEXT_LENGTH:
            self.complain(key, f"It is past the limit of {limits.TEXT_LENGTH} characters. Shorten it.")
        return line[: limits.TEXT_LENGTH]


def _did_you_mean(word: str, known: Collection[str]) -> str:
    close = get_close_matches(word.lower(), known, n=1)
    return f'Did you mean "{close[0]}"?' if close else f"Use one of: {', '.join(known)}."
