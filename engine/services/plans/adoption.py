"""Listing plans of any kind, putting one in force, and taking that back.

One division is in force at a time, and one flow plan for each procedure, so plans of different procedures stand side
by side. Walks that are already open keep the list that they began with.
The caller checks that the person may do this.
"""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlmodel import col, delete, select

from engine.errors import InputError
from engine.runtime.deployment import Work
from engine.services.plans.supply import Offers
from engine.store.tables.plan_records import Adoption, PlannedPool
from engine.store.tables.plans import Plan, Quota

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

    @property
    def mixes_effects(self) -> bool:
        """Whether it is a what-if that was stored with no measure of its change alone."""
        request = self.summary.get("request", {})
        changes = any(request.get(change) for change in ("closed", "extra_capacity", "new_centres"))
        return changes and "effect" not in self.summary


def list_plans(work: Work, kind: PlanKind | None = None) -> list[PlanEntry]:
    """The newest first."""
    query = select(Plan).order_by(col(Plan.id).desc())
    return [_entry(plan) for plan in work.session.exec(query.where(Plan.kind == kind) if kind else query)]


def find_plan(work: Work, plan_id: int) -> PlanEntry:
    return _entry(_row(work, plan_id))


def adopt_plan(work: Work, plan_id: int, by: str) -> PlanEntry | None:
    """Puts the plan in force, and returns the newest that it wholly replaces. Adopting it again changes nothing."""
    plan = _row(work, plan_id)
    if plan.in_force:
        return None
    plan.adopted_at, plan.adopted_by = work.now, by
    work.session.add(Adoption(plan_id=plan.id, adopted_at=work.now, adopted_by=by))
    replaced, _ = _apply_adoptions(work, plan.kind)
    return _entry(replaced[0]) if replaced else None


def undo_adoption(work: Work, plan_id: int, by: str) -> PlanEntry | None:
    """Takes the plan out of force, and returns the newest of those that are in force again in its place."""
    plan = _row(work, plan_id)
    if not plan.in_force:
        raise InputError(f"Plan {plan_id} is not in force, so there is nothing to undo. See `encaminha plan list`.")
    standing = select(Adoption).where(Adoption.plan_id == plan.id, col(Adoption.undone_at).is_(None))
    restored: list[Plan] = []
    for adoption in work.session.exec(standing.order_by(col(Adoption.id).desc())).all():
        # An earlier adoption of the same plan may be the next in line.
        if plan.in_force:
            adoption.undone_at, adoption.undone_by = work.now, by
            restored += _apply_adoptions(work, plan.kind)[1]
    return _entry(restored[0]) if restored else None


def _apply_adoptions(work: Work, kind: str) -> tuple[list[Plan], list[Plan]]:
    """Brings what is in force into line with the adoptions. Returns the plans that left force and that entered it."""
    standing = select(Plan).join(Adoption).where(Plan.kind == kind, col(Adoption.undone_at).is_(None))
    adopted = list({plan.id: plan for plan in work.session.exec(standing.order_by(col(Adoption.id).desc()))}.values())
    due = {plan.id for plan in adopted[:1]}
    if kind == PlanKind.FLOWS:
        followed = plan_of_each_pool(work, Offers(work), adopted)
        due.update(followed.values())
        work.session.exec(delete(PlannedPool))
        work.session.add_all(PlannedPool(pool=pool, plan_id=plan_id) for pool, plan_id in followed.items())
    in_force = select(Plan).where(Plan.kind == kind, Plan.in_force).order_by(col(Plan.id).desc())
    leaving = [plan for plan in work.session.exec(in_force) if plan.id not in due]
    entering = [plan for plan in adopted if plan.id in due and not plan.in_force]
    for plan in (*leaving, *entering):
        plan.in_force = plan.id in due
        # The index that allows one division in force is checked row by row.
        work.session.flush()
    work.network_changed()
    return leaving, entering


def plan_of_each_pool(work: Work, offers: Offers, latest_first: list[Plan]) -> dict[str, int]:
    """Pools that share capacity follow one plan together. A plan of every procedure replaces all before it."""
    plan_of_subject: dict[str, int] = {}
    followed: dict[str, int] = {}
    for plan in latest_first:
        for pool in work.session.exec(select(Quota.pool).where(Quota.plan_id == plan.id).distinct()):
            if plan_of_subject.setdefault(offers.subject(pool), plan.id) == plan.id:
                followed[pool] = plan.id
        if plan.summary.get("request", {}).get("procedure") is None:
            break
    return followed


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
