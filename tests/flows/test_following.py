"""An adopted plan at work: the walk and the line go where it says, month by month."""

from datetime import date, timedelta

import pytest

from engine.services.cases import answering
from engine.services.plans.adoption import adopt_plan
from engine.services.plans.flow_plans import plan_what_if
from engine.services.plans.what_if import WhatIf
from tests.support.flows import add, need
from tests.support.lived_in import AGUDO, HERNIA, SANTA_MARIA
from tests.support.office import Office
from tests.support.slots import CAPITAL, HOSPITAL

APRIL = date(2026, 4, 1)


@pytest.fixture
def office(deployment):
    """The plan sends two a month to the capital, though the hospital is nearer."""
    office = Office(deployment)
    add(deployment, need(AGUDO, 2, HERNIA.code))
    for destination in (HOSPITAL, CAPITAL):
        office.declare(5, destination)
    plan_id = plan_what_if(deployment, WhatIf(closed=(SANTA_MARIA,)), office.now)
    with deployment.write(office.now) as work:
        adopt_plan(work, plan_id, "Regulator")
    return office


def asked(office, ids):
    return [office.case(case_id).asking.destination for case_id in ids]


def test_the_walk_follows_the_plan_for_as_many_as_it_plans(office):
    assert asked(office, [office.refer() for _ in range(3)]) == [CAPITAL, CAPITAL, HOSPITAL]


def test_a_round_follows_next_months_plan_after_this_months_is_used_up(office):
    for case_id in [office.refer() for _ in range(2)]:
        office.answer(case_id, answering.confirm)
    office.this_month(2, CAPITAL)
    office.this_month(1, HOSPITAL)
    ids = office.bring({}, {}, {}, {})
    office.round()
    assert asked(office, ids) == [HOSPITAL, CAPITAL, CAPITAL, HOSPITAL]

    for case_id in ids:
        office.answer(case_id, answering.confirm)
    office.wait(timedelta(days=24) + office.now)
    assert (office.now.date().replace(day=1), asked(office, [office.refer()])) == (APRIL, [HOSPITAL])
