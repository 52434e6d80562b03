"""Reading a form's fields. Each fault is a `Refusal` that names its field."""

import re
from collections.abc import Mapping
from enum import Enum
from typing import TypeVar

from bot.web.console.desk import Desk, Refusal
from engine.errors import InputError
from engine.network.scope import Scope
from engine.referrals.privacy import one_line
from engine.runtime.paging import matcher
from engine.services.people.subscriptions import checked_email

Choice = TypeVar("Choice", bound=Enum)
Value = TypeVar("Value")

_WHOLE = re.compile(r"[0-9]{1,9}|[0-9]{1,3}([., ][0-9]{3}){1,2}")
_LONGEST_PLACE = 150


def required(desk: Desk, name: str) -> str:
    if not one_line(desk.text(name), 10):
        raise Refusal(desk.tr("Fill in this field."), name)
    return desk.text(name)


def whole(desk: Desk, name: str, least: int, most: int) -> int:
    text = required(desk, name)
    if _WHOLE.fullmatch(text) and least <= (number := int(re.sub(r"\D", "", text))) <= most:
        return number
    bounds = {"least": desk.tr.number(least), "most": desk.tr.number(most)}
    raise Refusal(desk.tr("Give a whole number from {least} to {most}.", **bounds), name)


def whole_if_given(desk: Desk, name: str, least: int, most: int) -> int | None:
    return whole(desk, name, least, most) if desk.text(name) else None


def one_of(desk: Desk, name: str, choices: Mapping[str, Value]) -> Value:
    if desk.text(name) not in choices:
        raise Refusal(desk.tr("Choose one of the options."), name)
    return choices[desk.text(name)]


def member(desk: Desk, name: str, choices: type[Choice]) -> Choice:
    return one_of(desk, name, {str(choice.value): choice for choice in choices})


def email(desk: Desk, name: str) -> str:
    try:
        return checked_email(desk.text(name))
    except InputError:
        raise Refusal(desk.tr("Write an email address, such as saude@example.org."), name) from None


def town(desk: Desk, name: str, text: str | None = None) -> int:
    text, network = one_line(text or required(desk, name), _LONGEST_PLACE), desk.work.network
    try:
        return network.town(text).ibge
    except InputError as error:
        raise Refusal(desk.tr.say(error), name) from None


def towns(desk: Desk, name: str) -> tuple[int, ...]:
    named = (part for part in re.split(r"[,;\n]", desk.text(name)[:5000]) if part.strip())
    return tuple(dict.fromkeys(town(desk, name, part) for part in named))


def town_or_facility(desk: Desk, name: str) -> Scope:
    """A municipality by name or code, or a facility by its CNES number or by words of its name."""
    text, network = one_line(required(desk, name), _LONGEST_PLACE), desk.work.network
    if text in network.by_cnes:
        return Scope.of_facility(text)
    matches = matcher(text)
    found = [place for place in network.by_cnes.values() if matches(network.destination_name(place), place.cnes)]
    if network.places.matching(text, network.towns) or not found or matches(""):
        return Scope.of_town(town(desk, name))
    if len(found) == 1:
        return Scope.of_facility(found[0].cnes)
    some = "; ".join(f"{place.cnes} {network.destination_name(place)}" for place in sorted(found)[:4])
    raise Refusal(desk.tr("Several facilities match. Give the CNES number of one: {some}.", some=some), name)


def scope(desk: Desk, listed: list[Scope]) -> Scope:
    """From the `scope_picker` macro: what was typed in `local`, or else what was chosen in `escopo`."""
    if desk.text("local"):
        return town_or_facility(desk, "local")
    return one_of(desk, "escopo", {str(each): each for each in listed})
