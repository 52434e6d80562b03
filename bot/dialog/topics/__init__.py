"""The dialog's handlers, one module a topic, gathered for the router."""

from collections.abc import Callable

from bot.dialog.topics import (
    account,
    answering,
    capacity,
    drafting,
    groups,
    looking,
    phoning,
    refusals,
    regulating,
    steering,
    team,
    visits,
    writing,
)

_TOPICS = [
    module.TOPIC
    for module in (
        account,
        answering,
        capacity,
        drafting,
        groups,
        looking,
        phoning,
        refusals,
        regulating,
        steering,
        team,
        visits,
        writing,
    )
]

COMMANDS = {name: handler for topic in _TOPICS for names, handler in topic.commands.items() for name in names.split()}
TAPS: dict[str, Callable[..., None]] = {tap: handler for topic in _TOPICS for tap, handler in topic.taps.items()}
ANSWERS: dict[str, Callable[..., None]] = {ask: handler for topic in _TOPICS for ask, handler in topic.answers.items()}
FOLLOW_UPS: dict[str, Callable[..., bool]] = {
    ask: handler for topic in _TOPICS for ask, handler in topic.follow_ups.items()
}
GROUP_COMMANDS = frozenset(
    name for name, handler in COMMANDS.items() if any(handler in topic.in_groups for topic in _TOPICS)
)
NUMERIC_QUESTIONS = frozenset(ask for topic in _TOPICS for ask in topic.numeric)
