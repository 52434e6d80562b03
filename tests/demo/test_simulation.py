import random
from collections import Counter
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from bot.demo.behaviour import People
from bot.demo.cast import HOME, enrol_cast
from bot.demo.progress import progress
from bot.demo.settings import demo_settings
from bot.demo.simulation import Agenda, simulate, start_of_last_month
from engine.messaging import outbox
from engine.referrals.terms import UNPLACED
from engine.services.cases.clock import due_cases
from engine.services.cases.lookup import all_cases
from engine.services.network.example import load_example
from engine.services.operations.setup import initialize
from engine.services.people.staff import everyone
from engine.services.queue.arrivals import Arrival, Intake
from tests.support.moments import MONDAY

# Noon of a month's first day, a holiday: the least that the present month can hold.
NEW_YEAR = datetime(2027, 1, 1, 15, tzinfo=UTC)


@pytest.fixture
def database():
    """The demo is always on SQLite."""
    return "sqlite"


def past(deployment):
    with deployment.read() as work:
        return [
            (case.origin, case.opened_at, case.status, [(attempt.ibge, attempt.outcome) for attempt in attempts])
            for case, attempts in all_cases(work)
        ]


def test_a_simulated_month_is_full_labelled_and_leaves_the_stage_clear(deployment):
    start = start_of_last_month(NEW_YEAR, deployment.settings.zone)
    assert start == datetime(2026, 12, 1, 3, tzinfo=UTC)
    cast = simulate(deployment, start, NEW_YEAR)
    cases = past(deployment)
    assert {"attended", "no-show", "confirmed", "waiting", "escalated"} <= {status for _, _, status, _ in cases}
    outcomes = Counter(outcome for *_, attempts in cases for _, outcome in attempts)
    assert outcomes["confirmed"] > 50 and outcomes["refused"] > 10 and outcomes["expired"]
    assert not [status for origin, _, status, _ in cases if origin == HOME and status in UNPLACED]
    with deployment.read(NEW_YEAR) as work:
        assert work.facts.simulated
        assert all(staff.name.endswith("(exemplo)") for staff in everyone(work))
        assert outbox.newest_id(work) == 0
        assert not due_cases(work, 1)
        assert progress(work, cast, NEW_YEAR).step == 1


def test_the_seed_decides_the_past(tmp_path):
    start, pasts = NEW_YEAR - timedelta(days=2), []
    for seed in (1, 1, 2):
        with closing(initialize(demo_settings(tmp_path / str(len(pasts))), start)) as deployment:
            simulate(deployment, start, NEW_YEAR, seed=seed)
            pasts.append(past(deployment))
    assert pasts[0] == pasts[1] != pasts[2]


def test_requests_that_a_round_sends_in_a_list_are_answered_like_any_other(deployment):
    end = MONDAY + timedelta(days=3)
    with deployment.write(MONDAY) as work:
        load_example(work)
    with deployment.write(MONDAY) as work:
        agenda = Agenda(work, end)
        people = People(work, enrol_cast(work), random.Random(1), agenda.add, end)
        Intake("test").store(work, [Arrival(HOME, min(work.network.offered, key=str), work.today)] * 3)
        agenda.play(people.react)
    assert [attempts[0][1] in ("confirmed", "refused") for *_, attempts in past(deployment)] == [True] * 3
