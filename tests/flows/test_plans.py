"""From the tables to a stored plan."""

from datetime import timedelta

import pytest

from engine.errors import InputError
from engine.planning.flows.problem import Limits
from engine.services.plans.adoption import find_plan
from engine.services.plans.flow_plans import plan_month, plan_what_if, solve_flows
from engine.services.plans.records import BaselineSource, DemandSource, Flag, Obstacle
from engine.services.plans.storage import load_flow_plan
from engine.services.plans.what_if import WhatIf
from engine.store.tables.people import Person
from engine.store.tables.production import ProductionBatch, ServiceLimit
from engine.store.tables.referrals import Referral
from tests.support.flows import (
    AGUDO,
    CACHOEIRA,
    CATARACT,
    CURITIBA,
    HERNIA,
    PORTO_ALEGRE,
    SANTA_MARIA,
    add,
    done,
    four_towns,
    need,
    offer,
    slots,
)
from tests.support.moments import MONDAY


@pytest.fixture
def towns(deployment):
    return four_towns(deployment)


def stored(deployment, plan_id):
    with deployment.read() as work:
        return load_flow_plan(work, plan_id)


def plan(deployment, **request):
    return stored(deployment, plan_what_if(deployment, WhatIf(**request), MONDAY))


def trips(flows):
    return {(flow.origin, flow.destination): flow.procedures for flow in flows}


def capacities(result):
    return {centre.ibge: centre.capacity for centre in result.centres}


def test_an_empty_network_gets_an_empty_plan(deployment):
    plan_id = plan_month(deployment, "2026-11", MONDAY)
    result = stored(deployment, plan_id)
    assert (result.problems, result.demand, result.optimal_km, result.gap) == ((), 0, 0, 0)
    with deployment.read() as work:
        assert find_plan(work, plan_id).month == "2026-11"


def test_a_stored_plan_is_the_one_that_was_solved(example):
    request = WhatIf(slack=0.5, extra_capacity={AGUDO: 30}, closed=(CACHOEIRA,), limits=Limits(500))
    assert stored(example, plan_what_if(example, request, MONDAY)) == solve_flows(example, request, MONDAY)[0]


def test_every_saving_is_what_the_extra_slots_really_save(example):
    before = plan(example, slack=0.5)
    assert len(before.savings) >= 3
    for saving in before.savings:
        after = plan(example, slack=0.5, extra_capacity={saving.ibge: saving.slots})
        assert before.optimal_km - after.optimal_km == pytest.approx(saving.km)


def test_trips_are_round_and_care_at_home_counts_the_local_trip(towns):
    add(towns, offer(SANTA_MARIA), need(AGUDO, 2), need(SANTA_MARIA, 3))
    assert plan(towns).optimal_km == 2 * 120 + 3 * 7
    towns.settings.local_trip_km = 10
    result = plan(towns)
    assert (result.optimal_km, result.distances_estimated) == (2 * 120 + 3 * 10, False)
    assert capacities(result) == {SANTA_MARIA: None}


def test_declared_capacity_beats_estimated_and_weeks_become_months(towns):
    add(towns, offer(SANTA_MARIA, estimated_capacity=50), slots(SANTA_MARIA, 3, period="week"), need(AGUDO, 30))
    add(towns, offer(CACHOEIRA, estimated_capacity=5), offer(PORTO_ALEGRE, suspended_at=MONDAY))
    result = plan(towns)
    assert {c.ibge: (c.capacity, c.capacity_estimated) for c in result.centres} == {
        SANTA_MARIA: (13, False),
        CACHOEIRA: (5, True),
    }
    assert result.problems[0].unserved == ((AGUDO, 12, Obstacle.CAPACITY, 100),)


def test_demand_that_nobody_offers_or_can_reach_is_listed(towns):
    add(towns, offer(PORTO_ALEGRE), need(AGUDO, 4), need(CACHOEIRA, 1), need(AGUDO, 2, CATARACT))
    hernia, cataract = plan(towns, limits=Limits(longest_trip_km=400)).problems
    assert hernia.unserved == ((AGUDO, 4, Obstacle.TOO_FAR, 480),)
    assert cataract.unserved == ((AGUDO, 2, Obstacle.NO_CENTRE, None),)
    # Leaving four people at home is not a saving.
    assert (hernia.baseline_km, hernia.optimal_km, hernia.saving_km) == (4 * 480 + 400, 400, 0)


def test_without_observed_flows_or_references_today_is_the_option_list(towns):
    add(towns, offer(SANTA_MARIA), offer(CACHOEIRA), need(AGUDO, 5))
    (problem,) = plan(towns).problems
    assert problem.baseline_sources == (BaselineSource.OPTION_LIST,)
    assert (trips(problem.baseline), trips(problem.flows)) == ({(AGUDO, SANTA_MARIA): 5}, {(AGUDO, CACHOEIRA): 5})
    assert problem.saving_km == 5 * 20


def test_a_months_elective_production_for_residents_is_demand_and_capacity(towns):
    add(
        towns,
        slots(CACHOEIRA, 99),
        done(202212, AGUDO, PORTO_ALEGRE, 9, elective=3),
        done(202212, PORTO_ALEGRE, CACHOEIRA, 1, elective=1),
        done(202212, PORTO_ALEGRE, CACHOEIRA, 1, cnes="2"),
        done(202212, CURITIBA, CACHOEIRA, 50, elective=50),
        done(202212, None, CACHOEIRA, 50),
        done(202211, AGUDO, CACHOEIRA, 50, elective=50),
    )
    result = plan(towns, month="2022-12")
    assert capacities(result) == {CACHOEIRA: 2, PORTO_ALEGRE: 3}
    assert (result.demand, result.baseline_km) == (5, 3 * 480 + 2 * 400)
    assert result.optimal_km == 2 * 100 + 480 + 2 * 7
    assert capacities(plan(towns, month="2022-12", slack=0.5)) == {CACHOEIRA: 3, PORTO_ALEGRE: 4}
    assert [quarter.monthly_mean for quarter in result.trend.quarters] == [27.5]


def test_imported_demand_beats_production_which_beats_a_model(towns):
    add(towns, offer(CACHOEIRA), need(SANTA_MARIA, 100, modelled=True))
    assert (plan(towns).demand, plan(towns).demand_modelled) == (100, True)
    add(towns, done(202211, AGUDO, CACHOEIRA, 50), done(202212, AGUDO, PORTO_ALEGRE, 4))
    assert (plan(towns).demand, plan(towns).data_months) == (4, ("2022-12",))
    add(towns, need(AGUDO, 7.6), need(CACHOEIRA, 0.3))
    (problem,) = plan(towns).problems
    assert (problem.demand, problem.demand_source) == (8, DemandSource.IMPORTED)
    # Porto Alegre no longer offers it, but is still where they went.
    assert trips(problem.baseline) == {(AGUDO, PORTO_ALEGRE): 8}


def test_estimated_capacity_leaves_room_for_urgent_care_and_outsiders(towns):
    add(towns, offer(CACHOEIRA, cnes="1", estimated_capacity=20, declared=False))
    add(towns, done(202212, AGUDO, CACHOEIRA, 9, elective=3), done(202212, CURITIBA, CACHOEIRA, 2))
    result = plan(towns)
    assert (result.demand, capacities(result), result.capacity_estimated) == (3, {CACHOEIRA: 12}, True)


def test_each_system_gives_its_own_latest_month(towns):
    batches = ((1, 202209, "SIA"), (2, 202210, "SIA"), (3, 202212, "SIH"))
    for number, month, system in batches:
        about = {"uf": "RS", "part": "", "official": True, "file": ""}
        add(towns, ProductionBatch(id=number, competence=month, system=system, **about))
    add(towns, *(done(month, AGUDO, CACHOEIRA, number, batch_id=number) for number, month, _ in batches))
    add(towns, *(done(month, AGUDO, CACHOEIRA, 10 * n, CATARACT, batch_id=n) for n, month, _ in batches[:2]))
    assert {problem.subject: problem.demand for problem in plan(towns).problems} == {CATARACT: 20, HERNIA: 3}


def test_with_no_other_demand_the_months_referrals_are_planned(towns):
    def referral(number, opened_at, **columns):
        fixed = {
            "origin": AGUDO,
            "office": AGUDO,
            "procedure": HERNIA,
            "procedure_name": "",
            "priority": 2,
            "label": "",
        }
        times = {"opened_at": opened_at, "changed_at": opened_at, "deadline": opened_at}
        times |= {"requested_on": opened_at.date(), "line_day": opened_at.date()}
        return Referral(code=str(number), owner_id=1, **fixed, **times, **columns)

    add(towns, offer(CACHOEIRA), offer(PORTO_ALEGRE), Person(id=1, name="Requester", language="pt", enrolled_at=MONDAY))
    add(
        towns,
        referral(1, MONDAY, status="confirmed", destination_ibge=PORTO_ALEGRE),
        referral(2, MONDAY, status="searching"),
        referral(3, MONDAY, status="cancelled", cancel_reason="mistake"),
        referral(4, MONDAY + timedelta(days=40), status="searching"),
    )
    monthly = stored(towns, plan_month(towns, f"{MONDAY:%Y-%m}", MONDAY))
    assert (monthly.demand, monthly.problems[0].demand_source) == (2, DemandSource.REFERRALS)
    assert (monthly.baseline_km, monthly.optimal_km) == (2 * 480, 2 * 100)
    assert plan(towns) == monthly


def test_procedures_that_share_a_pool_compete_for_it_and_go_only_where_offered(towns):
    add(towns, *(offer(CACHOEIRA, code, pool="Bloco") for code in (HERNIA, CATARACT)), slots(CACHOEIRA, 5, "Bloco"))
    add(towns, offer(SANTA_MARIA, HERNIA), need(AGUDO, 4, HERNIA), need(AGUDO, 6, CATARACT))
    for text in (None, HERNIA, "bloco"):
        (problem,) = plan(towns, procedure=text).problems
        assert trips(problem.flows) == {(AGUDO, CACHOEIRA): 5, (AGUDO, SANTA_MARIA): 4}
        assert problem.unserved_total == 1


def test_an_offer_that_names_no_specialty_serves_each_of_them(towns):
    visit = "0301010072"
    add(towns, offer(SANTA_MARIA, visit), offer(CACHOEIRA, visit, cbo="225120", pool=f"{visit}:225120"))
    add(towns, need(AGUDO, 2, f"{visit}:225120"), need(AGUDO, 3, f"{visit}:225270"))
    assert trips(plan(towns).flows) == {(AGUDO, CACHOEIRA): 2, (AGUDO, SANTA_MARIA): 3}


def test_a_procedure_is_chosen_by_code_name_or_group(towns):
    add(towns, need(AGUDO, 1), need(AGUDO, 2, CATARACT))
    chosen = {"407040102": 1, "04.07.04.010-2": 1, "facoemulsificacao": 2, "0405": 2, "04": 3}
    assert {text: plan(towns, procedure=text).demand for text in chosen} == chosen


def test_centres_are_flagged_by_unit_only_where_the_network_sets_limits(towns):
    add(towns, offer(PORTO_ALEGRE), slots(PORTO_ALEGRE, 99, units=2), offer(SANTA_MARIA))
    add(towns, need(PORTO_ALEGRE, 20), need(SANTA_MARIA, 9))
    assert not any(centre.flags for centre in plan(towns).centres)
    add(towns, ServiceLimit(subject=HERNIA, people_per_unit=500_000, minimum_volume=10))
    assert {centre.ibge: centre.flags for centre in plan(towns).centres} == {
        PORTO_ALEGRE: (Flag.TOO_MANY_PEOPLE,),
        SANTA_MARIA: (Flag.UNDER_MINIMUM_VOLUME,),
    }


def test_a_new_centre_opens_where_it_saves_most(towns):
    add(towns, offer(PORTO_ALEGRE), slots(PORTO_ALEGRE, 20), need(AGUDO, 3), need(SANTA_MARIA, 10))
    lines = []
    result, _ = solve_flows(towns, WhatIf(new_centres=1), MONDAY, progress=lines.append)
    assert [(c.ibge, c.capacity, c.load) for c in result.centres if c.is_new] == [(SANTA_MARIA, 20, 13)]
    assert result.proved
    assert any("new centres" in line for line in lines)
    limited = plan(towns, new_centres=1, candidates=(CACHOEIRA,), new_centre_capacity=4)
    assert [(c.ibge, c.load) for c in limited.centres if c.is_new] == [(CACHOEIRA, 4)]


def test_quotas_share_a_towns_load_among_its_facilities(towns):
    for cnes, count in (("1", 30), ("2", 10)):
        add(towns, offer(CACHOEIRA, cnes=cnes), slots(CACHOEIRA, count, cnes=cnes))
    add(towns, need(AGUDO, 12), need(SANTA_MARIA, 8))
    _, quotas = solve_flows(towns, WhatIf(), MONDAY)
    assert {(quota.origin_ibge, quota.cnes): quota.procedures for quota in quotas} == {
        (AGUDO, "1"): 12,
        (SANTA_MARIA, "1"): 3,
        (SANTA_MARIA, "2"): 5,
    }


def test_extra_capacity_needs_one_procedure(towns):
    add(towns, need(AGUDO, 1), need(AGUDO, 2, CATARACT))
    with pytest.raises(InputError, match="Choose one procedure"):
        plan(towns, extra_capacity={AGUDO: 5})
    assert plan(towns, procedure=CATARACT, extra_capacity={AGUDO: 5}).optimal_km == 14
