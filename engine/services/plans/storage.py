"""Flow plans in the database."""

from collections.abc import Iterable
from datetime import datetime

from pydantic import TypeAdapter

from engine.errors import InputError
from engine.network.network import Network
from engine.runtime import bulk
from engine.runtime.deployment import Deployment, Work
from engine.services.plans.adoption import PlanKind, find_plan
from engine.services.plans.collector import without_cycle_collection
from engine.services.plans.contrast import effect_of_change
from engine.services.plans.reading import PlannedQuota
from engine.services.plans.records import FlowPlan
from engine.services.plans.what_if import WhatIf
from engine.store.tables.plan_records import FlowDocument
from engine.store.tables.plans import Plan, Quota

_QUOTA_COLUMNS = ("plan_id", "origin_ibge", "pool", "ibge", "cnes", "count")


def store_flow_plan(
    deployment: Deployment,
    plan: FlowPlan,
    quotas: Iterable[PlannedQuota],
    now: datetime,
    *,
    month: str | None = None,
    by: str = "",
) -> int:
    """A state's plan is megabytes and chat waits for each writer, so all is made ready before the write begins."""
    with deployment.read(now) as work:
        title = _title(work.network, plan)
    row = Plan(kind=PlanKind.FLOWS, title=title, month=month, created_at=now, created_by=by, summary=_summary(plan))
    body = TypeAdapter(FlowPlan).dump_json(plan).decode()
    in_key_order = sorted(quotas)
    with without_cycle_collection(), deployment.write(now) as work:
        work.session.add(row)
        work.session.flush()
        plan_id = row.id
        work.session.add(FlowDocument(plan_id=plan_id, body=body))
        bulk.insert(work, Quota, _QUOTA_COLUMNS, ((plan_id, *quota) for quota in in_key_order))
    return plan_id


def load_flow_plan(work: Work, plan_id: int) -> FlowPlan:
    """Raises `InputError` if there is no such plan, or if it is of another kind."""
    if find_plan(work, plan_id).kind is not PlanKind.FLOWS:
        raise InputError(f"Plan {plan_id} is not a flow plan. See `encaminha plan list`.")
    return TypeAdapter(FlowPlan).validate_json(work.session.get_one(FlowDocument, plan_id).body)


def _summary(plan: FlowPlan) -> dict[str, object]:
    totals = ("demand", "unserved", "baseline_km", "optimal_km", "saving_km", "proved", "capacity_estimated")
    effect, as_json = effect_of_change(plan), TypeAdapter[WhatIf | None](WhatIf | None).dump_python
    return {
        "problems": len(plan.problems),
        **{name: getattr(plan, name) for name in totals},
        # So that a list of plans can name each in the reader's language without loading it.
        "name": plan.problems[0].name if len(plan.problems) == 1 else plan.request.procedure,
        "request": as_json(plan.request, mode="json"),
        "data_months": list(plan.data_months),
        "unchanged_request": as_json(plan.unchanged_request, mode="json"),
        "effect": effect and {"added_km": round(effect.added_km, 3), "more_served": effect.more_served},
    }


def _title(network: Network, plan: FlowPlan) -> str:
    """For the command line. Pages and reports word `plan.request` in the reader's language."""
    request, limits, places = plan.request, plan.request.limits, network.places
    alone = len(plan.problems) == 1
    parts = [
        plan.problems[0].name if alone else request.procedure or "all procedures",
        request.month and f"production of {request.month}",
        request.slack and f"slack {request.slack:g}",
        *(f"{slots} more in {places[ibge].name}" for ibge, slots in request.extra_capacity.items()),
        *(f"{places[ibge].name} closed" for ibge in request.closed),
        request.new_centres and f"{request.new_centres} new",
        request.urgent_too and "urgent care too",
        limits.longest_trip_km and f"trips up to {limits.longest_trip_km:g} km",
        limits.mean_trip_km and f"mean trip up to {limits.mean_trip_km:g} km",
        limits.minimum_volume and f"at least {limits.minimum_volume} a centre",
        limits.one_centre_per_origin and "one centre per origin",
    ]
    return ", ".join(str(part) for part in parts if part)
