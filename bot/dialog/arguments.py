"""Calls a handler with an action's arguments, read by the handler's annotations.

An action is whatever a client sent, so this is also where a case that is not the sender's to see is refused.
"""

from collections.abc import Callable
from datetime import date
from enum import IntEnum
from functools import cache
from inspect import Parameter, signature
from itertools import zip_longest
from typing import Any, TypeVar, get_args

from bot.dialog.exchange import Exchange
from engine.network.options import Destination
from engine.referrals.faults import Invalid, NotFound
from engine.referrals.visit import Visit
from engine.services.cases.views import AttemptView, CaseView

_Result = TypeVar("_Result")


def call(handler: Callable[..., _Result], exchange: Exchange, action: str) -> _Result:
    written = action.split(":")[1:]
    parameters = _parameters(handler)
    if parameters and parameters[0].kind is Parameter.VAR_POSITIONAL:
        return handler(exchange, *written)
    if len(written) > len(parameters):
        raise Invalid
    return handler(exchange, *(_read(exchange, *pair) for pair in zip_longest(parameters, written, fillvalue="")))


def whole_number(text: str) -> int | None:
    """Small enough for any database column."""
    return int(text) if text.isascii() and text.isdigit() and len(text) <= 9 else None


@cache
def _parameters(handler: Callable[..., object]) -> list[Parameter]:
    return list(signature(handler).parameters.values())[1:]


def _read(exchange: Exchange, parameter: Any, text: str) -> object:
    if not text:
        if parameter.default is Parameter.empty:
            raise Invalid
        return parameter.default
    kind = (get_args(parameter.annotation) or [parameter.annotation])[0]
    if kind is CaseView:
        exchange.set_subject(exchange.view(_number(text)))
        return exchange.case
    if kind is AttemptView:
        return exchange.attend_to(_number(text))
    if kind is Destination:
        ibge, _, cnes = text.partition("-")
        if _number(ibge) not in exchange.work.network.places:
            raise NotFound
        return Destination(int(ibge), cnes)
    try:
        return _plain(kind, text)
    except ValueError:
        raise Invalid from None


def _plain(kind: type[Any], text: str) -> object:
    if kind is Visit:
        return Visit.parse(text)
    if kind is date:
        return date.fromisoformat(text)
    return kind(_number(text) if kind in (int, bool) or issubclass(kind, IntEnum) else text)


def _number(text: str) -> int:
    number = whole_number(text)
    if number is None:
        raise Invalid
    return number
