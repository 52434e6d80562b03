"""The dialog's handlers, one module a topic, gathered for the router."""

from collections.abc import Callable

from bot.dialog.actions import Tap
from bot.dialog.arguments import call
from bot.dialog.exchange import Exchange
from bot.dialog.topics import (
    account,
    agendas,
    answering,
    attending,
    capacity,
    channels,
    correcting,
    declining,
    drafting,
    groups,
    line,
    lists,
    looking,
    patients,
    phoning,
    quotas,
    refusals,
    regulating,
    scheduling,
    sessions,
    steering,
    team,
    trips,
    visits,
    writing,
)
from engine.referrals.faults import NotFound

_DOUBLE_TAP_SECONDS = 20
TOPICS = [
    module.TOPIC
    for module in (
        account,
        agendas,
        answering,
        attending,
        capacity,
        channels,
        correcting,
        declining,
        drafting,
        groups,
        line,
        lists,
        looking,
        patients,
        phoning,
        quotas,
        refusals,
        regulating,
        scheduling,
        sessions,
        steering,
        team,
        trips,
        visits,
        writing,
    )
]

COMMANDS = {name: handler for topic in TOPICS for names, handler in topic.commands.items() for name in names.split()}
TAPS: dict[str, Callable[..., None]] = {tap: handler for topic in TOPICS for tap, handler in topic.taps.items()}
ANSWERS: dict[str, Callable[..., None]] = {ask: handler for topic in TOPICS for ask, handler in topic.answers.items()}
FOLLOW_UPS: dict[str, Callable[..., bool]] = {
    ask: handler for topic in TOPICS for ask, handler in topic.follow_ups.items()
}
GROUP_COMMANDS = frozenset(
    name for name, handler in COMMANDS.items() if any(handler in topic.in_groups for topic in TOPICS)
)
NUMERIC_QUESTIONS = frozenset(ask for topic in TOPICS for ask in topic.numeric)


def _answer_by_button(exchange: Exchange, *question: str) -> None:
    """The words that the button's message holds are the answer to the question that its action names."""
    memory = exchange.memory
    if not question or question[0] not in ANSWERS:
        raise NotFound
    tapped_twice = memory.last_choice == exchange.choice and exchange.incoming.kind == "tap"
    if tapped_twice and exchange.work.now.timestamp() - memory.last_at <= _DOUBLE_TAP_SECONDS:
        # Unlike a value that is set twice, a message that is sent twice arrives twice.
        exchange.say(exchange.tr("That is already done."))
    else:
        call(ANSWERS[question[0]], exchange, ":".join(question))


TAPS[Tap.ANSWER] = _answer_by_button
