import numpy as np
import pytest

from engine.planning.replay.lookahead import Lookahead, next_slot_prices
from engine.planning.replay.orders import Order, PastMonth, optimal_flows, replay
from tests.support.flows import AGUDO, CACHOEIRA, PORTO_ALEGRE, SANTA_MARIA, add, done, four_towns


def test_every_order_places_everybody_within_capacity_and_none_beats_the_optimum():
    for seed in range(30):
        random = np.random.default_rng(seed)
        observed, km = random.integers(0, 3, (8, 4)), random.integers(1, 300, (8, 4)).astype(float)
        capacity = observed.sum(axis=0) + random.integers(0, 3, 4)
        tiers, seats = random.integers(0, 5, (2, 8, 4))
        month = PastMonth(observed, capacity, km, tiers, seats, random.integers(0, 6, (8, seed % 4)))
        for flows in replay(month, random).values():
            assert (flows.sum(axis=1) == observed.sum(axis=1)).all()
            assert (flows.sum(axis=0) <= capacity).all()
            assert (flows * km).sum() >= (optimal_flows(month) * km).sum()
        flows = replay(month, random)
        assert (flows[Order.ROUND_NEAREST] * km).sum() == (optimal_flows(month) * km).sum()
        assert (flows[Order.ROUND] * tiers).sum() == min((each * tiers).sum() for each in flows.values())


def test_the_lookahead_keeps_a_last_slot_for_whoever_needs_it_more_until_the_month_ends():
    km, forecast, room = np.array([[10.0, 20.0], [10.0, 500.0]]), np.array([0.0, 3.0]), np.array([1, 9])
    assert Lookahead(km, forecast).choose(0, room, elapsed=0.1) == 1
    assert Lookahead(km, forecast).choose(0, room, elapsed=0.999) == 0
    assert Lookahead(km, forecast).choose(1, room, elapsed=0.1) == 0


def test_a_slots_price_is_its_expected_saving_in_simulation():
    km, to_come = np.array([[0.0, 100.0], [0.0, 30.0], [50.0, 0.0]]), np.array([1.0, 2.0, 0.5])
    come = np.random.default_rng(0).poisson(to_come, (200_000, 3))
    second_slot = np.select([come[:, 0] >= 2, come[:, :2].sum(axis=1) >= 2], [100, 30]).mean()
    prices = next_slot_prices(km, to_come, np.array([2, 1]), np.zeros(2))
    assert prices == pytest.approx([second_slot, 50 * (come[:, 2] > 0).mean()], rel=0.01)


def test_capacity_is_each_centres_busiest_month_of_the_last_twelve(deployment, cli):
    add(
        four_towns(deployment),
        done(202212, AGUDO, PORTO_ALEGRE, 9, elective=4),
        done(202205, CACHOEIRA, CACHOEIRA, 1),
        done(202201, CACHOEIRA, CACHOEIRA, 2),
        done(202206, SANTA_MARIA, SANTA_MARIA, 3),
        done(202112, CACHOEIRA, CACHOEIRA, 50),
        done(202301, CACHOEIRA, CACHOEIRA, 50),
    )
    result = cli("plan", "replay", "--month", "2022-12", "--json").json
    assert (result["observed_km"], result["optimal_km"]) == (4 * 480, 2 * 100 + 2 * 120)
    assert set(result["policies"]) == set(Order)
    assert result["policies"]["nearest"] == 2 * 100 + 2 * 120
    assert result["policies"]["hierarchy"] == 3 * 120 + 100
    assert result["policies"]["seats"] == 3 * 120 + 480
    assert "movable" in cli("plan", "replay", "--month", "2022-12").out


def test_patients_whom_no_seat_can_take_are_still_counted(deployment, cli):
    add(four_towns(deployment), done(202212, AGUDO, CACHOEIRA, 3))
    result = cli("plan", "replay", "--month", "2022-12", "--json").json
    assert (result["beyond_seats"], result["policies"]["seats"]) == (3, 300)


def test_a_month_that_was_not_imported_is_refused_with_those_that_were(deployment, cli):
    add(four_towns(deployment), done(202212, AGUDO, CACHOEIRA, 3))
    run = cli("plan", "replay", "--month", "2021-03")
    assert (run.status, run.out) == (1, "")
    assert "2022-12" in run.err
