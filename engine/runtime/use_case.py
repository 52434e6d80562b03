"""A use case happens whole or not at all."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from engine.runtime.deployment import Work

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def use_case(
    function: Callable[Concatenate[Work, _Arguments], _Result],
) -> Callable[Concatenate[Work, _Arguments], _Result]:
    """If it raises, all that it did is undone, and its caller can go on to reply in the same transaction."""

    @wraps(function)
    def whole_or_nothing(work: Work, /, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with work.savepoint():
            return function(work, *arguments, **keywords)

    return whole_or_nothing
