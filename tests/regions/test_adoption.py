from datetime import date

import pytest

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.network.regions import Level, Tier
from engine.network.scope import Scope
from engine.planning.regions.proposal import DivisionRequest
from engine.referrals.terms import Priority, Role, SkipReason
from engine.services.cases import requesting
from engine.services.cases.lookup import case_by_code, open_attempt
from engine.services.network.options import option_list
from engine.services.people.audience import regulating
from engine.services.people.invitations import code_hash, enrol, invite
from engine.services.people.scopes import find_scope
from engine.services.people.staff import staff_at
from engine.services.people.subscriptions import subscriptions
from engine.services.plans.adoption import adopt_plan, list_plans, undo_adoption
from engine.services.plans.division_storage import load_division
from engine.services.plans.divisions import plan_division, propose_division
from engine.services.plans.flow_plans import plan_what_if
from engine.services.plans.what_if import WhatIf
from engine.services.reports.tally import tally_month
from engine.store.tables.network import RegionRow, RegionTown
from tests.support.flows import AGUDO, CACHOEIRA, HERNIA, PORTO_ALEGRE, SANTA_MARIA, add, four_towns, offer
from tests.support.moments import MONDAY
from tests.support.regions import scenario_file

FEBRUARY = date(2026, 2, 1)


@pytest.fixture
def towns(deployment):
    add(four_towns(deployment), offer(SANTA_MARIA), offer(CACHOEIRA), offer(PORTO_ALEGRE))
    hire(deployment, "clerk", Role.REQUESTER, municipality="Agudo")
    return deployment


@pytest.fixture
def plan(towns, cli, tmp_path):
    """It moves Agudo from Santa Maria's region to Cachoeira do Sul's."""
    text = '[region]\nfixed = ["Santa Maria", "Cachoeira do Sul", "Porto Alegre"]'
    return cli("plan", "regions", scenario_file(tmp_path, text), "--json").json["id"]


def hire(deployment, job, role, email="", **place):
    with deployment.write(MONDAY) as work:
        invited = invite(work, None, role, job, find_scope(work.network, **place), email)
        enrol(work, code_hash(invited.code), f"web:{job}")


def act(deployment, action, plan_id):
    with deployment.write(MONDAY) as work:
        action(work, plan_id, "Regulator")


def options(deployment):
    with deployment.read(MONDAY) as work:
        return [(option.ibge, option.tier) for option in option_list(work, AGUDO, Care(HERNIA))]


def hierarchy(deployment):
    with deployment.read() as work:
        return set(work.network.hierarchy.regions)


def open_case(deployment):
    with deployment.write(MONDAY) as work:
        return requesting.open_case(work, staff_at(work, "web:clerk"), AGUDO, Care(HERNIA), Priority.GREEN, "JS").code


def rest_of_walk(deployment, code):
    asked = []
    with deployment.write(MONDAY) as work:
        while attempt := open_attempt(work, case_by_code(work, code)):
            asked.append(attempt.ibge)
            requesting.skip(work, staff_at(work, "web:clerk"), attempt, SkipReason.OTHER, "a trial")
    return asked


def test_a_division_is_the_hierarchy_only_while_it_is_adopted(towns, plan, cli):
    imported = hierarchy(towns)
    assert options(towns)[:2] == [(SANTA_MARIA, Tier.REGION), (CACHOEIRA, Tier.OTHER)]
    assert cli("plan", "adopt", plan).status == 0
    assert options(towns)[:2] == [(CACHOEIRA, Tier.REGION), (SANTA_MARIA, Tier.OTHER)]
    assert {(region.seat, *sorted(region.towns)) for region in hierarchy(towns)} == {
        (SANTA_MARIA, SANTA_MARIA),
        (CACHOEIRA, AGUDO, CACHOEIRA),
        (PORTO_ALEGRE, PORTO_ALEGRE),
    }
    assert cli("plan", "undo", plan).status == 0
    assert hierarchy(towns) == imported


def test_undoing_a_second_division_brings_back_the_first(towns, plan):
    act(towns, adopt_plan, plan)
    first = hierarchy(towns)
    second = plan_division(towns, DivisionRequest({"region": 1}), MONDAY)
    act(towns, adopt_plan, second)
    assert len(hierarchy(towns)) == 1
    act(towns, undo_adoption, second)
    assert hierarchy(towns) == first


def test_a_division_of_another_state_leaves_these_regions_alone(towns, cli, tmp_path):
    imported = hierarchy(towns)
    acre = cli("plan", "regions", scenario_file(tmp_path, 'state = "AC"\n[region]\nseats = 3'), "--json").json["id"]
    act(towns, adopt_plan, acre)
    assert imported < hierarchy(towns)


def test_open_walks_keep_their_list_through_adoption_and_undo(towns, plan):
    before = open_case(towns)
    act(towns, adopt_plan, plan)
    during = open_case(towns)
    assert rest_of_walk(towns, before) == [SANTA_MARIA, CACHOEIRA, PORTO_ALEGRE]
    act(towns, undo_adoption, plan)
    assert rest_of_walk(towns, during) == [CACHOEIRA, SANTA_MARIA, PORTO_ALEGRE]


def test_regulators_and_subscribers_keep_their_regions_towns_through_adoption_and_undo(towns, plan):
    hire(towns, "old", Role.REGULATOR, "old@example.org", region="Centro")
    hire(towns, "east", Role.REGULATOR, "east@example.org", region="Leste")
    code = open_case(towns)
    act(towns, adopt_plan, plan)
    hire(towns, "new", Role.REGULATOR, "new@example.org", region="Cachoeira do Sul")
    for action in (adopt_plan, undo_adoption):
        act(towns, action, plan)
        with towns.read(MONDAY) as work:
            case = case_by_code(work, code)
            assert [staff_at(work, f"web:{job}").regulates(case) for job in ("old", "east", "new")] == [
                True,
                False,
                True,
            ]
            assert [recipient.chat for recipient in regulating(work, case)] == ["web:new", "web:old"]
            scopes = [Scope.parse(subscription.scope) for subscription in subscriptions(work)]
            reported = [(work.network.scope_name(scope), tally_month(work, scope).cases.total()) for scope in scopes]
            assert reported == [("Centro", 1), ("Leste", 0), ("Cachoeira do Sul", 1)]


def test_a_stored_division_reads_back_with_todays_kilometres(towns, plan):
    with towns.read() as work:
        [level] = load_division(work, plan).levels
    assert (level.level, level.seat_of[AGUDO], level.total_km, level.current_km) == (Level.REGION, CACHOEIRA, 50, 260)
    flows = plan_what_if(towns, WhatIf(), MONDAY)
    with towns.read() as work, pytest.raises(InputError, match="not a division"):
        load_division(work, flows)


def test_the_months_proposal_is_made_once_unless_the_network_changes(towns):
    first = propose_division(towns, FEBRUARY, MONDAY)
    assert propose_division(towns, FEBRUARY, MONDAY) == first
    add(towns, RegionRow(id=950, level="macro", code="1", name="Todos"))
    add(towns, *(RegionTown(region_id=950, ibge=town) for town in (AGUDO, SANTA_MARIA, CACHOEIRA, PORTO_ALEGRE)))
    second = propose_division(towns, FEBRUARY, MONDAY)
    with towns.read() as work:
        assert [len(level.seats) for level in load_division(work, second).levels] == [1, 2]
        assert [(plan.month, plan.in_force) for plan in list_plans(work)] == [("2026-02", False)] * 2


def test_a_network_with_no_regions_gets_no_proposal(deployment):
    assert propose_division(deployment, FEBRUARY, MONDAY) is None


@pytest.mark.parametrize("seats", [{}, {"county": 2}, {"region": 0}, {"region": 5}, {"macro": 3, "region": 2}])
def test_an_impossible_what_if_is_refused(towns, seats):
    with pytest.raises(InputError):
        plan_division(towns, DivisionRequest(seats), MONDAY)
