import pytest

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.network.regions import Tier
from engine.services.network.options import option_list
from engine.services.plans.adoption import adopt_plan, list_plans, undo_adoption
from engine.services.plans.flow_plans import plan_what_if
from engine.services.plans.what_if import WhatIf
from engine.store.tables.network import RegionRow, RegionTown
from engine.store.tables.plans import Plan
from tests.support.flows import AGUDO, CACHOEIRA, HERNIA, SANTA_MARIA, add, four_towns, need, offer
from tests.support.moments import MONDAY


@pytest.fixture
def towns(deployment):
    add(four_towns(deployment), offer(SANTA_MARIA), offer(CACHOEIRA), need(AGUDO, 5))
    return deployment


def act(deployment, action, plan_id):
    with deployment.write(MONDAY) as work:
        return action(work, plan_id, "Regulator")


def in_force(deployment):
    with deployment.read() as work:
        return [plan.id for plan in list_plans(work) if plan.in_force]


def first_option(deployment):
    with deployment.read(MONDAY) as work:
        return option_list(work, AGUDO, Care(HERNIA))[0]


def test_a_flow_plan_changes_the_order_only_while_it_is_adopted(towns):
    towns.settings.order = "plan"
    plan_id = plan_what_if(towns, WhatIf(), MONDAY)
    assert first_option(towns).ibge == SANTA_MARIA
    act(towns, adopt_plan, plan_id)
    assert first_option(towns).ibge == CACHOEIRA
    act(towns, undo_adoption, plan_id)
    assert first_option(towns).ibge == SANTA_MARIA


def test_a_division_becomes_the_hierarchy_and_leaves_the_flow_plan_alone(towns):
    flows = plan_what_if(towns, WhatIf(), MONDAY)
    add(towns, Plan(id=50, kind="division", created_at=MONDAY))
    add(towns, RegionRow(id=950, level="micro", code="new", name="New", plan_id=50))
    add(towns, *(RegionTown(region_id=950, ibge=town) for town in (AGUDO, CACHOEIRA)))
    act(towns, adopt_plan, flows)
    act(towns, adopt_plan, 50)
    assert (first_option(towns).tier, in_force(towns)) == (Tier.MICRO, [50, flows])
    assert act(towns, undo_adoption, 50) is None
    assert (first_option(towns).tier, in_force(towns)) == (Tier.REGION, [flows])


def test_undoing_walks_back_through_every_adoption(towns):
    a, b, c = (plan_what_if(towns, WhatIf(), MONDAY) for _ in range(3))
    for plan_id in (a, b, b, c, b):
        act(towns, adopt_plan, plan_id)
    for undone, restored in ((b, [c]), (c, [b]), (b, [a]), (a, [])):
        act(towns, undo_adoption, undone)
        assert in_force(towns) == restored


def test_only_the_plan_in_force_can_be_undone(towns):
    a, b = (plan_what_if(towns, WhatIf(), MONDAY) for _ in range(2))
    act(towns, adopt_plan, a)
    assert act(towns, adopt_plan, b).id == a
    with pytest.raises(InputError, match="not in force"):
        act(towns, undo_adoption, a)
    with pytest.raises(InputError, match="no plan"):
        act(towns, adopt_plan, 10**30)
    assert in_force(towns) == [b]
