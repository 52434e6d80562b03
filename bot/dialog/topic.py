"""What a part of the dialog offers to the router."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bot.dialog.actions import Ask, Tap
from bot.dialog.turn import Turn


@dataclass(frozen=True)
class Topic:
    """Handlers take the turn, then the action's arguments. What was typed is `turn.text`."""

    # Each under its names, separated by spaces.
    commands: Mapping[str, Callable[[Turn], None]] = field(default_factory=dict)
    taps: Mapping[Tap, Callable[..., None]] = field(default_factory=dict)
    answers: Mapping[Ask, Callable[..., None]] = field(default_factory=dict)
    # Optional questions. The handler tells whether the text was meant for it.
    follow_ups: Mapping[Ask, Callable[..., bool]] = field(default_factory=dict)
