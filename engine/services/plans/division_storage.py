"""Divisions in the database: regions as rows that adoption puts in force, and the figures as the plan's summary."""

from collections import defaultdict

from pydantic import TypeAdapter
from sqlmodel import col, select

from engine.errors import InputError
from engine.network.places import Places
from engine.planning.regions.division import Division
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.plans.adoption import PlanKind, find_plan
from engine.store.tables.network import RegionRow, RegionTown
from engine.store.tables.plans import Plan


def store_division(work: Work, division: Division, places: Places, *, month: str | None = None, by: str = "") -> int:
    """`places` are those it was drawn with: loading a network that has changed since would hold up every writer."""
    summary = TypeAdapter(Division).dump_python(division, mode="json", exclude={"levels": {"__all__": {"seat_of"}}})
    plan = Plan(
        kind=PlanKind.DIVISION,
        title=division.title,
        month=month,
        created_at=work.now,
        created_by=by,
        summary={**summary, "total_km": division.total_km, "proved": division.proved},
    )
    work.session.add(plan)
    work.session.flush()
    # The code holds the plan's id, so that a role given for this region never passes to another plan's.
    regions = [
        (
            RegionRow(
                level=level.level, code=f"plan{plan.id}-{seat}", name=places[seat].name, seat_ibge=seat, plan_id=plan.id
            ),
            towns,
        )
        for level in division.levels
        for seat, towns in level.regions.items()
    ]
    work.session.add_all(region for region, _ in regions)
    work.session.flush()
    members = [(region.id, town) for region, towns in regions for town in towns]
    bulk.insert(work, RegionTown, ("region_id", "ibge"), members)
    return plan.id


def load_division(work: Work, plan_id: int) -> Division:
    """Raises `InputError` if there is no such plan, or if it is of another kind."""
    plan = find_plan(work, plan_id)
    if plan.kind is not PlanKind.DIVISION:
        raise InputError(f"Plan {plan_id} is not a division. See `encaminha plan list`.")
    seat_of: dict[str, dict[int, int | None]] = defaultdict(dict)
    members = select(RegionRow.level, RegionTown.ibge, RegionRow.seat_ibge).join(RegionTown)
    for level, town, seat in work.session.exec(
        members.where(RegionRow.plan_id == plan_id).order_by(col(RegionTown.ibge))
    ):
        seat_of[level][town] = seat
    levels = [{**level, "seat_of": seat_of[level["level"]]} for level in plan.summary["levels"]]
    return TypeAdapter(Division).validate_python({**plan.summary, "levels": levels})
