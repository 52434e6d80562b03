"""What a part of the dialog offers to the router."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from bot.dialog.exchange import Exchange


@dataclass(frozen=True)
class Topic:
    """Handlers take the exchange, then the action's arguments. What was typed is `exchange.text`.

    Taps and questions are keyed by `Tap` and `Ask`, or by the members of the topic's own StrEnum.
    """

    # Each under its names, separated by spaces.
    commands: Mapping[str, Callable[[Exchange], None]] = field(default_factory=dict)
    # The commands that also work in a group, since they show nothing that is one person's.
    in_groups: Collection[Callable[[Exchange], None]] = ()
    taps: Mapping[Any, Callable[..., None]] = field(default_factory=dict)
    # Questions put with `exchange.ask`, which take the next text.
    answers: Mapping[Any, Callable[..., None]] = field(default_factory=dict)
    # Optional questions, put with `exchange.expect`. The handler tells whether the text was meant for it.
    follow_ups: Mapping[Any, Callable[..., bool]] = field(default_factory=dict)
    # The questions whose answer is a number, which is then never read as the number of a choice.
    numeric: Collection[str] = ()
