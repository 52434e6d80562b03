"""Listing plans of any kind, putting one in force, and taking that back.

At most one plan of each kind is in force. Walks that are already open keep the list that they began with.
The caller checks that the person may do this.
"""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlmodel import col, select

from engine.errors import InputError
from engine.runtime.deployment import Work
from engine.store.tables.plan_records import Adoption
from engine.store.tables.plans import Plan

LARGEST_ID = 2**31 - 1


class PlanKind(StrEnum):
    FLOWS = "flows"
    DIVISION = "division"


@dataclass(frozen=True, slots=True)
class PlanEntry:
    id: int
    kind: PlanKind
    title: str
    # YYYY-MM, for the plans of the monthly job.
    month: str | None
    created_at: datetime
    created_by: str
    # For flows: problems, demand, unserved, baseline_km, optimal_km, saving_km and proved.
    summary: dict[str, Any]
    in_force: bool
    # Of its latest adoption, even if that has ended.
    adopted_at: datetime | None
    adopted_by: str


def list_plans(work: Work, kind: PlanKind | None = None) -> list[PlanEntry]:
    """The newest first."""
    query = select(Plan).order_by(col(Plan.id).desc())
    return [_entry(plan) for plan in work.session.exec(query.where(Plan.kind == kind) if kind else query)]


def find_plan(work: Work, plan_id: int) -> PlanEntry:
    return _entry(_row(work, plan_id))


def adopt_plan(work: Work, plan_id: int, by: str) -> PlanEntry | None:
    """Puts the plan in force, and returns the one that it replaces. Adopting it again changes nothing."""
    plan = _row(work, plan_id)
    if plan.in_force:
        return None
    replaced = work.session.exec(select(Plan).where(Plan.kind == plan.kind, Plan.in_force)).first()
    plan.adopted_at, plan.adopted_by = work.now, by
    work.session.add(Adoption(plan_id=plan.id, adopted_at=work.now, adopted_by=by))
    _hand_over(work, replaced, plan)
    return _entry(replaced) if replaced else None


def undo_adoption(work: Work, plan_id: int, by: str) -> PlanEntry | None:
    """Takes the plan out of force, and returns the one that it had replaced, which is in force again."""
    plan = _row(work, plan_id)
    if not plan.in_force:
        raise InputError(f"Plan {plan_id} is not in force, so there is nothing to undo. See `encaminha plan list`.")
    standing = select(Adoption).join(Plan).where(Plan.kind == plan.kind, col(Adoption.undone_at).is_(None))
    latest = work.session.exec(standing.order_by(col(Adoption.id).desc()).limit(2)).all()
    for adoption in latest[:1]:
        adoption.undone_at, adoption.undone_by = work.now, by
    restored = work.session.get_one(Plan, latest[1].plan_id) if len(latest) > 1 else None
    _hand_over(work, plan, restored)
    return _entry(restored) if restored else None


def _hand_over(work: Work, leaving: Plan | None, entering: Plan | None) -> None:
    if leaving:
        leaving.in_force = False
        # The index that allows one plan in force is checked row by row.
        work.session.flush()
    if entering:
        entering.in_force = True
    work.session.flush()
    work.network_changed()


def _row(work: Work, plan_id: int) -> Plan:
    plan = work.session.get(Plan, plan_id) if 0 < plan_id <= LARGEST_ID else None
    if plan is None:
        raise InputError(f"There is no plan {plan_id}. See `encaminha plan list`.")
    return plan


def _entry(plan: Plan) -> PlanEntry:
    return PlanEntry(
        id=plan.id,
        kind=PlanKind(plan.kind),
        title=plan.title,
        month=plan.month,
        created_at=plan.created_at,
        created_by=plan.created_by,
        summary=plan.summary,
        in_force=plan.in_force,
        adopted_at=plan.adopted_at,
        adopted_by=plan.adopted_by,
    )
