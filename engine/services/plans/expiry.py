"""Deleting the monthly job's old proposals, which take a few megabytes each for a state."""

from datetime import timedelta

from sqlmodel import col, delete, func, select, update

from engine.runtime.deployment import Work
from engine.store.tables.network import RegionRow, RegionTown
from engine.store.tables.plan_records import FlowDocument
from engine.store.tables.plans import Plan, Quota
from engine.store.tables.reports import MonthRun

KEPT = timedelta(days=730)


def prune_plan(work: Work) -> bool:
    """Deletes one, if there is one. A plan that a person asked for, or that was ever adopted, stays."""
    # SQLite would give the newest row's id out again, and people know a plan by its id.
    newest = select(func.max(Plan.id)).correlate(None).scalar_subquery()
    unused = col(Plan.month).is_not(None), col(Plan.adopted_at).is_(None), col(Plan.id) < newest
    plan_id = work.session.exec(select(Plan.id).where(*unused, Plan.created_at < work.now - KEPT).limit(1)).first()
    if plan_id is None:
        return False
    regions = select(RegionRow.id).where(RegionRow.plan_id == plan_id)
    for statement in (
        # Kept reports hold their own figures. One that is first asked for after this plans its month again.
        update(MonthRun).where(col(MonthRun.plan_id) == plan_id).values(plan_id=None, planned=False),
        update(MonthRun).where(col(MonthRun.division_id) == plan_id).values(division_id=None),
        delete(RegionTown).where(col(RegionTown.region_id).in_(regions)),
        *(delete(table).where(col(table.plan_id) == plan_id) for table in (RegionRow, Quota, FlowDocument)),
        delete(Plan).where(col(Plan.id) == plan_id),
    ):
        work.session.connection().execute(statement)
    return True
