"""Chat waits while a plan is written, so everything else happens before the turn is taken."""

from contextlib import contextmanager
from datetime import date

import pytest
from pydantic import TypeAdapter

from engine.planning.regions.proposal import DivisionRequest
from engine.runtime import deployment as deployments
from engine.services.plans.divisions import plan_division, propose_division
from engine.services.plans.flow_plans import plan_month
from engine.services.plans.records import FlowPlan
from tests.support.flows import AGUDO, SANTA_MARIA, add, four_towns, need, offer
from tests.support.moments import MONDAY


@pytest.mark.parametrize(
    "make_plan",
    [
        lambda deployment: plan_month(deployment, "2026-02", MONDAY),
        lambda deployment: propose_division(deployment, date(2026, 2, 1), MONDAY),
        lambda deployment: plan_division(deployment, DivisionRequest({"region": 1}), MONDAY),
    ],
    ids=["flows", "proposal", "division"],
)
def test_a_turn_neither_loads_a_network_that_changed_meanwhile_nor_serialises_flows(deployment, monkeypatch, make_plan):
    add(four_towns(deployment), offer(SANTA_MARIA), need(AGUDO, 5))
    write, load_network, dump_json, steps = deployment.write, deployments.load_network, TypeAdapter.dump_json, []

    @contextmanager
    def write_after_a_change(now):
        with write(now) as work:
            work.network_changed()
        with write(now) as work:
            steps.append("turn")
            yield work

    def loading(*arguments):
        steps.append("network")
        return load_network(*arguments)

    def dumping(adapter, value, **options):
        if isinstance(value, FlowPlan):
            steps.append("document")
        return dump_json(adapter, value, **options)

    monkeypatch.setattr(deployment, "write", write_after_a_change)
    monkeypatch.setattr(deployments, "load_network", loading)
    monkeypatch.setattr(TypeAdapter, "dump_json", dumping)
    assert make_plan(deployment)
    assert steps[steps.index("turn") :] == ["turn"]
