import numpy as np
import pytest

from engine.planning.flows.baseline import apportion, from_observed, from_option_lists, from_references
from engine.planning.flows.trend import quarterly_trend


def by_references(capacity, listed):
    km = np.array([[30.0, 10.0, 20.0]])
    return from_references(np.array([100]), np.array(capacity), km, np.array([listed], dtype=bool))[0].tolist()


def test_everyone_goes_to_the_nearest_reference_that_can_absorb_them():
    assert by_references([500, 100, 500], [1, 1, 1]) == [0, 100, 0]


def test_a_reference_that_cannot_absorb_them_takes_seventy_percent():
    assert by_references([500, 99, 500], [1, 1, 0]) == [30, 70, 0]
    assert by_references([500, 99, 500], [1, 1, 1]) == [15, 70, 15]


def test_an_only_reference_takes_everyone_whatever_its_capacity():
    assert by_references([1, 500, 500], [1, 0, 0]) == [100, 0, 0]


def test_a_reference_must_absorb_all_who_have_it_as_their_nearest():
    km, listed = np.array([[1.0, 9.0], [5.0, 9.0]]), np.array([[True, True], [True, False]])
    assert from_references(np.array([10, 10]), np.array([15, 50]), km, listed).tolist() == [[7, 3], [10, 0]]


def test_demand_is_split_as_it_was_observed():
    assert from_observed(np.array([8, 5]), np.array([[3, 1], [0, 0]])).tolist() == [[6, 2], [0, 0]]


def test_option_lists_put_the_tier_before_the_distance_and_stop_at_capacity():
    km, tiers = np.array([[10.0, 400.0]]), np.array([[4, 3]])
    assert from_option_lists(np.array([9]), np.array([2, 6]), km, tiers).tolist() == [[2, 6]]
    assert from_option_lists(np.array([7]), np.array([2, 6]), km, tiers).tolist() == [[1, 6]]


def test_whole_shares_keep_the_total_and_stay_within_one_of_the_exact_share():
    for seed in range(50):
        weights = np.random.default_rng(seed).random(30)
        shares = apportion(seed * 7, weights)
        assert shares.sum() == seed * 7
        assert np.abs(shares - seed * 7 * weights / weights.sum()).max() < 1


def test_a_quarter_is_the_mean_of_the_months_it_has_and_gaps_count_as_time():
    trend = quarterly_trend({(2021, 10): 90, (2021, 12): 110, (2022, 1): 120, (2022, 8): 160})
    assert [(q.year, q.quarter, q.monthly_mean) for q in trend.quarters] == [
        (2021, 4, 100),
        (2022, 1, 120),
        (2022, 3, 160),
    ]
    assert (trend.slope, trend.r_squared, trend.next_quarter) == pytest.approx((20, 1, 180))


def test_one_quarter_has_no_trend_and_flat_demand_has_no_fit():
    assert quarterly_trend({(2022, 1): 5}).slope is None
    flat = quarterly_trend({(2022, 1): 5, (2022, 4): 5})
    assert (flat.slope, flat.r_squared) == (0, None)
