"""Flow plans in the database."""

from collections.abc import Iterable

from pydantic import TypeAdapter
from sqlalchemy import insert
from sqlmodel import col, select

from engine.errors import InputError
from engine.network.network import Network
from engine.services.deployment import Work
from engine.services.planning.adoption import PlanKind, find_plan
from engine.services.planning.reading import PlannedQuota
from engine.services.planning.records import FlowPlan
from engine.services.planning.what_if import WhatIf
from engine.store.tables.plan_records import FlowDocument
from engine.store.tables.plans import Plan, Quota


def store_flow_plan(
    work: Work, plan: FlowPlan, quotas: Iterable[PlannedQuota], *, month: str | None = None, by: str = ""
) -> int:
    totals = ("demand", "unserved", "baseline_km", "optimal_km", "saving_km", "proved")
    row = Plan(
        kind=PlanKind.FLOWS,
        title=_title(work.network, plan),
        month=month,
        created_at=work.now,
        created_by=by,
        summary={
            "problems": len(plan.problems),
            **{name: getattr(plan, name) for name in totals},
            # So that a list of plans can name each in the reader's language without loading it.
            "name": plan.problems[0].name if len(plan.problems) == 1 else plan.request.procedure,
            "request": TypeAdapter(WhatIf).dump_python(plan.request, mode="json"),
        },
    )
    work.session.add(row)
    work.session.flush()
    work.session.add(FlowDocument(plan_id=row.id, body=TypeAdapter(FlowPlan).dump_json(plan).decode()))
    rows = [
        {"plan_id": row.id, "origin_ibge": origin, "pool": pool, "ibge": ibge, "cnes": cnes, "count": count}
        for origin, pool, ibge, cnes, count in quotas
    ]
    if rows:
        work.session.connection().execute(insert(Quota), rows)
    return row.id


def load_flow_plan(work: Work, plan_id: int) -> FlowPlan:
    """Raises `InputError` if there is no such plan, or if it is of another kind."""
    if find_plan(work, plan_id).kind is not PlanKind.FLOWS:
        raise InputError(f"Plan {plan_id} is not a flow plan. See `encaminha plan list`.")
    return TypeAdapter(FlowPlan).validate_json(work.session.get_one(FlowDocument, plan_id).body)


def monthly_plan_id(work: Work, month: str | None = None) -> int | None:
    """The flow plan that the monthly job last made, for this month (YYYY-MM) or for any."""
    of_month = col(Plan.month).is_not(None) if month is None else col(Plan.month) == month
    query = select(Plan.id).where(Plan.kind == PlanKind.FLOWS, of_month)
    return work.session.exec(query.order_by(col(Plan.id).desc()).limit(1)).first()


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
        limits.longest_trip_km and f"trips up to {limits.longest_trip_km:g} km",
        limits.mean_trip_km and f"mean trip up to {limits.mean_trip_km:g} km",
        limits.minimum_volume and f"at least {limits.minimum_volume} a centre",
        limits.one_centre_per_origin and "one centre per origin",
    ]
    return ", ".join(str(part) for part in parts if part)
