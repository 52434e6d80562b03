"""Calls a handler with an action's arguments, read by the handler's annotations.

An action is whatever a client sent, so this is also where a case that is not hers is refused.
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
from engine.referrals.access import allow
from engine.referrals.faults import TooLate
from engine.referrals.visit import Visit
from engine.services.cases.lists import may_see, was_sent
from engine.services.cases.lookup import attempt_by_id, case_by_id
from engine.services.cases.records import Attempt, Referral

_Result = TypeVar("_Result")


def call(handler: Callable[..., _Result], exchange: Exchange, action: str) -> _Result:
    written = action.split(":")[1:]
    parameters = _parameters(handler)
    if len(written) > len(parameters):
        raise TooLate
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
            raise TooLate
        return parameter.default
    kind = (get_args(parameter.annotation) or [parameter.annotation])[0]
    if kind is Referral:
        case = case_by_id(exchange.work, _number(text))
        allow(may_see(exchange.work, exchange.staff, case))
        exchange.set_subject(case)
        return case
    if kind is Attempt:
        attempt = attempt_by_id(exchange.work, _number(text))
        case = case_by_id(exchange.work, attempt.referral_id)
        allow(exchange.staff.oversees(case) or (exchange.staff.answers_for(attempt.destination) and was_sent(attempt)))
        exchange.set_subject(case, attempt)
        return attempt
    if kind is Destination:
        ibge, _, cnes = text.partition("-")
        if _number(ibge) not in exchange.work.network.places:
            raise TooLate
        return Destination(int(ibge), cnes)
    try:
        return _plain(kind, text)
    except ValueError:
        raise TooLate from None


def _plain(kind: type[Any], text: str) -> object:
    if kind is Visit:
        return Visit.parse(text)
    if kind is date:
        return date.fromisoformat(text)
    return kind(_number(text) if kind in (int, bool) or issubclass(kind, IntEnum) else text)


def _number(text: str) -> int:
    number = whole_number(text)
    if number is None:
        raise TooLate
    return number
