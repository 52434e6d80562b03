from dataclasses import asdict
from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json, print_table
from engine.services.plans import adoption
from engine.services.plans.adoption import PlanEntry, PlanKind
from engine.services.plans.storage import load_flow_plan

PlanId = Annotated[int, typer.Argument(metavar="ID", help="As `plan list` shows it.")]
By = Annotated[str, typer.Option(metavar="NAME", help="Who decided, for the record.")]


def list_plans(as_json: AsJson = False) -> None:
    """List the stored plans, the newest first."""
    with open_deployment() as deployment, deployment.read() as work:
        plans, zone = adoption.list_plans(work), work.settings.zone
    if as_json:
        print_json({"plans": [_document(plan) for plan in plans]})
    elif not plans:
        print("There are no plans yet. Make one with `encaminha plan flows` or `encaminha plan regions`.")
    else:
        rows = (
            (
                plan.id,
                plan.kind,
                f"{plan.created_at.astimezone(zone):%Y-%m-%d %H:%M}",
                f"the job of {plan.month}" if plan.month else plan.created_by,
                "in force" if plan.in_force else "was adopted" if plan.adopted_at else "proposed",
                plan.title,
            )
            for plan in plans
        )
        print_table(("ID", "Kind", "Made", "By", "State", "Title"), rows)


def adopt(plan_id: PlanId, by: By = "command line", as_json: AsJson = False) -> None:
    """Put a plan in force: flows become quotas, and a division becomes the hierarchy."""
    with open_deployment() as deployment:
        with deployment.write() as work:
            replaced = adoption.adopt_plan(work, plan_id, by)
            plan, order = adoption.find_plan(work, plan_id), work.settings.order
        with deployment.read() as work:
            centres = load_flow_plan(work, plan_id).centres if plan.kind is PlanKind.FLOWS else ()
            missing = [f"{work.network.places[c.ibge].name} ({c.slots_missing:,})" for c in centres if c.slots_missing]
    if as_json:
        print_json({"plan": _document(plan), "replaced": replaced.id if replaced else None})
        return
    instead = f", in place of plan {replaced.id}" if replaced else ""
    print(f"Plan {plan.id} is in force{instead}. Open cases keep their lists.")
    if plan.kind is PlanKind.FLOWS and order not in (None, "plan"):
        print(f'Referrals will not follow it while the setting order = "{order}" stands. Remove that setting.')
    if missing:
        print(f"It uses slots that don't exist today, and opens none. A month: {', '.join(missing)}.")
    print(f"To take it back: encaminha plan undo {plan.id}")


def undo(plan_id: PlanId, by: By = "command line", as_json: AsJson = False) -> None:
    """Take a plan out of force, and bring back the one that it replaced."""
    with open_deployment() as deployment, deployment.write() as work:
        restored = adoption.undo_adoption(work, plan_id, by)
        plan = adoption.find_plan(work, plan_id)
    if as_json:
        print_json({"plan": _document(plan), "restored": restored.id if restored else None})
        return
    nothing = "Its quotas no longer apply." if plan.kind is PlanKind.FLOWS else "The imported regions apply again."
    print(f"Plan {plan.id} is no longer in force.", f"Plan {restored.id} is back." if restored else nothing)


def _document(plan: PlanEntry) -> dict[str, object]:
    adopted_at = plan.adopted_at.isoformat() if plan.adopted_at else None
    return {**asdict(plan), "created_at": plan.created_at.isoformat(), "adopted_at": adopted_at}
