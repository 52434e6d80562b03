import pytest

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.network.options import Order
from engine.network.regions import Tier
from engine.services.network.options import option_list, ranked_options
from engine.services.network.order import choose_order
from engine.services.plans.adoption import adopt_plan, list_plans, undo_adoption
from engine.services.plans.flow_plans import plan_what_if
from engine.services.plans.what_if import WhatIf
from engine.store.tables.network import RegionRow, RegionTown
from engine.store.tables.plans import Plan
from engine.store.tables.production import AgreedReference
from tests.support.flows import (
    AGUDO,
    CACHOEIRA,
    CATARACT,
    HERNIA,
    PORTO_ALEGRE,
    SANTA_MARIA,
    add,
    four_towns,
    need,
    offer,
)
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


def first_option(deployment, procedure=HERNIA):
    with deployment.read(MONDAY) as work:
        return option_list(work, AGUDO, Care(procedure))[0]


def test_a_flow_plan_changes_the_order_only_while_it_is_adopted(towns):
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
    assert (first_option(towns).tier, in_force(towns)) == (Tier.OTHER, [flows])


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


def test_plans_of_different_procedures_stand_side_by_side_until_one_of_all_replaces_them(towns):
    add(towns, offer(SANTA_MARIA, CATARACT), offer(PORTO_ALEGRE, CATARACT), offer(CACHOEIRA, CATARACT))
    add(towns, need(AGUDO, 5, CATARACT))
    asked = WhatIf(HERNIA), WhatIf(CATARACT, closed=(SANTA_MARIA, CACHOEIRA)), WhatIf()
    hernia, cataract, everything = (plan_what_if(towns, request, MONDAY) for request in asked)

    def first_towns():
        return [first_option(towns, procedure).ibge for procedure in (HERNIA, CATARACT)]

    assert [act(towns, adopt_plan, plan_id) for plan_id in (hernia, cataract)] == [None, None]
    assert (first_towns(), in_force(towns)) == ([CACHOEIRA, PORTO_ALEGRE], [cataract, hernia])
    act(towns, adopt_plan, everything)
    assert (first_towns(), in_force(towns)) == ([CACHOEIRA, CACHOEIRA], [everything])
    act(towns, adopt_plan, cataract)
    assert (first_towns(), in_force(towns)) == ([CACHOEIRA, PORTO_ALEGRE], [everything, cataract])
    act(towns, undo_adoption, everything)
    act(towns, undo_adoption, cataract)
    assert (first_towns(), in_force(towns)) == ([CACHOEIRA, SANTA_MARIA], [hernia])


def test_the_setting_overrides_the_stored_choice_and_the_adopted_plan(towns):
    add(towns, offer(PORTO_ALEGRE), AgreedReference(subject=HERNIA, ibge=AGUDO, centre_ibge=PORTO_ALEGRE))
    with towns.write(MONDAY) as work:
        choose_order(work, Order.AGREED, "Regulator")
    assert first_option(towns).ibge == PORTO_ALEGRE
    act(towns, adopt_plan, plan_what_if(towns, WhatIf(), MONDAY))
    with towns.read(MONDAY) as work:
        ranked = ranked_options(work, AGUDO, Care(HERNIA))
    assert [(each.option.ibge, each.planned) for each in ranked] == [
        (CACHOEIRA, 5),
        (PORTO_ALEGRE, 0),
        (SANTA_MARIA, 0),
    ]
    assert ranked[0].rank < ranked[1].rank < ranked[2].rank < ranked[0].unplanned_rank
    for setting, first in (("hierarchy", SANTA_MARIA), ("agreed", PORTO_ALEGRE), ("plan", CACHOEIRA)):
        towns.settings.order = setting
        assert first_option(towns).ibge == first
