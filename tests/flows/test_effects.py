"""What a what-if says of its own change, and of the care that it leaves out."""

import pytest

from engine.errors import InputError
from engine.services.plans.comparison import Displaced, displaced
from engine.services.plans.contrast import Contrast, against_baseline, effect_of_change
from engine.services.plans.flow_plans import solve_flows
from engine.services.plans.records import LeftOut
from engine.services.plans.what_if import WhatIf
from tests.support.databases import sqlite_only
from tests.support.flows import (
    AGUDO,
    CACHOEIRA,
    CURITIBA,
    PORTO_ALEGRE,
    SANTA_MARIA,
    add,
    done,
    four_towns,
    offer,
    slots,
)
from tests.support.moments import MONDAY

BIRTH = "0310010039"


@pytest.fixture
def towns(deployment):
    """Agudo's ten all went to Porto Alegre. Round trips are 100 km to Cachoeira, 120 to Santa Maria and 480 there."""
    add(four_towns(deployment), *map(offer, (CACHOEIRA, SANTA_MARIA, PORTO_ALEGRE)))
    add(deployment, slots(CACHOEIRA, 4), slots(SANTA_MARIA, 4), slots(PORTO_ALEGRE, 2))
    add(deployment, done(202601, AGUDO, PORTO_ALEGRE, 10))
    return deployment


def solved(deployment, **asked):
    return solve_flows(deployment, WhatIf(**asked), MONDAY)[0]


@sqlite_only
def test_a_closure_is_not_credited_with_better_flows_or_with_assumed_capacity(towns):
    plan = solved(towns, closed=(CACHOEIRA,), slack=2)
    assert against_baseline(plan).added_km == 1200 - 4800
    assert effect_of_change(plan) == Contrast(10, 10, 10, before_km=1000, after_km=1200)
    assert {centre.ibge: centre.slots_missing for centre in plan.centres if centre.slots_missing} == {SANTA_MARIA: 6}


@sqlite_only
def test_more_capacity_is_measured_against_todays_whatever_the_monthly_plan_assumes(towns):
    towns.settings.plan_slack = 2
    assert effect_of_change(solved(towns)) is None
    assert effect_of_change(solved(towns, slack=0.25)).added_km == (500 + 600) - (400 + 480 + 960)


@sqlite_only
def test_a_closed_centres_patients_are_all_accounted_for_and_the_unserved_save_nothing(towns):
    plan = solved(towns, closed=(PORTO_ALEGRE,))
    assert set(displaced(plan)) == {
        Displaced(CACHOEIRA, 4, 480, 100),
        Displaced(SANTA_MARIA, 4, 480, 120),
        Displaced(None, 2, 480, None),
    }
    effect = effect_of_change(plan)
    assert (effect.more_served, effect.in_both, effect.before_km) == (-2, 8, 8 * 184)


def test_urgent_care_and_births_are_counted_or_said_to_be_left_out(towns):
    add(towns, offer(SANTA_MARIA, BIRTH), done(202601, CURITIBA, SANTA_MARIA, 3, BIRTH, elective=1))
    add(towns, done(202601, AGUDO, SANTA_MARIA, 20, BIRTH, elective=0))
    elective, everything = solved(towns), solved(towns, urgent_too=True)
    assert (elective.demand, everything.demand) == (10, 30)
    assert set(elective.left_out) == {LeftOut(AGUDO, SANTA_MARIA, 20, 20), LeftOut(None, SANTA_MARIA, 3, 3)}
    assert everything.left_out == (LeftOut(None, SANTA_MARIA, 3, 3),)
    with pytest.raises(InputError, match="urgent cases number 20"):
        solved(towns, procedure=BIRTH)
