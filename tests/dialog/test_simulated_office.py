"""A short run of the simulation that `benchmarks.conversations` runs at length."""

from bot.dialog import routing
from bot.dialog.routing import questions
from tests.support.databases import sqlite_only
from tests.support.talk.run import Office

pytestmark = sqlite_only


def test_every_message_does_what_its_writer_meant_or_is_asked_back(deployment):
    tally = Office(deployment, seed=7).run(1000)
    assert tally.faults == []
    assert tally.ask_back_rate < 0.10
    assert all(tally.counts[kind] for kind in ("answered", "scheduled", "question", "clarified", "cancelled", "undone"))


def test_the_simulation_notices_a_missing_rule(deployment, monkeypatch):
    rules = tuple(rule for rule in routing.RULES if rule is not questions.reply_to_the_other_end)
    monkeypatch.setattr(routing, "RULES", rules)
    office = Office(deployment, seed=7)
    assert any(office.run(messages).counts["harmful"] for messages in range(100, 1001, 100))
