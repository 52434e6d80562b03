"""Proposing divisions of the network. Each reads one snapshot, solves with no transaction open, then writes briefly.

Solving takes seconds of processor time, so a server calls these in another process.
"""

from collections.abc import Callable
from datetime import date, datetime

from sqlmodel import col, select

from engine.errors import InputError
from engine.planning.regions.current import current_seats
from engine.planning.regions.proposal import DivisionRequest, propose
from engine.planning.regions.scenario import HIGHEST_FIRST
from engine.runtime.deployment import Deployment, Work
from engine.services.plans.adoption import PlanKind
from engine.services.plans.division_storage import store_division
from engine.services.plans.territories import Territories
from engine.store.tables.plans import Plan


def propose_division(deployment: Deployment, month: date, now: datetime) -> int | None:
    """The monthly job's proposal, with as many regions a level as there are today. None if there are none.

    Asked again for a month, it gives the same plan, unless the network has changed since.
    """
    month_text = f"{month:%Y-%m}"
    with deployment.read(now) as work:
        version = work.facts.network_version
        if known := _proposal(work, month_text, version):
            return known
        if not work.network.hierarchy.towns:
            return None
        territories = Territories.of(work)
    territory = territories.territory(None)
    today = {level: len(current_seats(territory, level)) for level in HIGHEST_FIRST}
    seats = {level: min(count, len(territory.towns)) for level, count in today.items() if count}
    if not seats:
        return None
    division = propose(DivisionRequest(seats), territory)
    with deployment.write(now) as work:
        # Another process may have finished first.
        if known := _proposal(work, month_text, version):
            return known
        plan = work.session.get_one(Plan, store_division(work, division, territories.places, month=month_text))
        plan.summary = {**plan.summary, "network_version": version}
        return plan.id


def plan_division(
    deployment: Deployment,
    request: DivisionRequest,
    now: datetime,
    by: str = "",
    advance: Callable[[float], None] = lambda _share: None,
) -> int:
    """Solves and stores a what-if, and returns its id. `advance` hears what share of the work is done."""
    counts = [request.seats[level] for level in HIGHEST_FIRST if level in request.seats]
    if not counts or len(counts) < len(request.seats):
        raise InputError(f"Give a number of seats for one or more of the levels {', '.join(HIGHEST_FIRST)}.")
    if min(counts) < 1 or counts != sorted(counts):
        raise InputError("A level needs at least one seat, and at least as many as the level above it.")
    with deployment.read(now) as work:
        territories = Territories.of(work)
    division = propose(request, territories.territory(None), advance)
    with deployment.write(now) as work:
        return store_division(work, division, territories.places, by=by)


def _proposal(work: Work, month: str, network_version: int) -> int | None:
    of_month = select(Plan).where(Plan.kind == PlanKind.DIVISION, Plan.month == month)
    latest = work.session.exec(of_month.order_by(col(Plan.id).desc()).limit(1)).first()
    return latest.id if latest and latest.summary.get("network_version") == network_version else None
