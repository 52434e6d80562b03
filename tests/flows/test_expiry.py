from datetime import date, timedelta

from engine.services.plans.adoption import adopt_plan, list_plans, undo_adoption
from engine.services.plans.divisions import propose_division
from engine.services.plans.expiry import KEPT, prune_plan
from engine.services.plans.flow_plans import plan_month, plan_what_if
from engine.services.plans.what_if import WhatIf
from engine.services.reports import runs
from tests.support.flows import AGUDO, SANTA_MARIA, add, four_towns, need, offer
from tests.support.moments import MONDAY


def left_after_pruning(deployment, now):
    with deployment.write(now) as work:
        while prune_plan(work):
            pass
        return sorted(plan.id for plan in list_plans(work))


def test_only_the_jobs_unadopted_plans_expire(deployment):
    add(four_towns(deployment), offer(SANTA_MARIA), need(AGUDO, 5))
    month = date(2026, 1, 1)
    unused = runs.Plans(plan_month(deployment, "2026-01", MONDAY), propose_division(deployment, month, MONDAY))
    adopted, asked_for = plan_month(deployment, "2026-02", MONDAY), plan_what_if(deployment, WhatIf(), MONDAY)
    newest = plan_month(deployment, "2026-03", MONDAY)
    with deployment.write(MONDAY) as work:
        runs.record_plans(work, month, unused)
        adopt_plan(work, adopted, "Regulator")
        undo_adoption(work, adopted, "Regulator")
    assert left_after_pruning(deployment, MONDAY + KEPT) == [*unused, adopted, asked_for, newest]
    assert left_after_pruning(deployment, MONDAY + KEPT + timedelta(days=1)) == [adopted, asked_for, newest]
    with deployment.read(MONDAY) as work:
        assert runs.plans_of(work, month) is None
