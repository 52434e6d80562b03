"""Proposing divisions of the network. Each reads one snapshot, solves with no transaction open, then writes briefly.

Solving takes seconds of processor time, so a server calls these in another process.
"""

from collections.abc import Mapping
from datetime import date, datetime

from sqlmodel import col, select

from engine.errors import InputError
from engine.network.regions import Level
from engine.planning.regions.current import current_seats
from engine.planning.regions.drawing import divide
from engine.planning.regions.scenario import HIGHEST_FIRST, LevelRules, Order, Scenario, Weight
from engine.planning.regions.steps import Progress
from engine.runtime.deployment import Deployment, Work
from engine.services.plans.adoption import PlanKind
from engine.services.plans.division_storage import store_division
from engine.services.plans.territories import Atlas
from engine.store.tables.plans import Plan

SECONDS = 60.0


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
        atlas = Atlas.of(work)
    territory = atlas.territory(None)
    today = {level: len(current_seats(territory, level)) for level in HIGHEST_FIRST}
    seats = {level: min(count, len(territory.towns)) for level, count in today.items() if count}
    if not seats:
        return None
    nests = list(seats.values()) == sorted(seats.values())
    division = divide(_scenario(seats, Order.BOTTOM_UP if nests else Order.INDEPENDENT), territory)
    with deployment.write(now) as work:
        # Another process may have finished first.
        if known := _proposal(work, month_text, version):
            return known
        plan = work.session.get_one(Plan, store_division(work, division, atlas.places, month=month_text))
        plan.summary = {**plan.summary, "network_version": version}
        return plan.id


def plan_division(
    deployment: Deployment,
    seats_by_level: Mapping[Level, int] | Mapping[str, int],
    now: datetime,
    by: str = "",
    progress: Progress | None = None,
) -> int:
    """Solves and stores a what-if, and returns its id. `progress` gets short lines in English."""
    asked = {str(level): count for level, count in seats_by_level.items()}
    if not asked or not asked.keys() <= set(Level):
        raise InputError(f"Give a number of seats for one or more of the levels {', '.join(HIGHEST_FIRST)}.")
    if min(asked.values()) < 1:
        raise InputError("A level needs at least one seat. Ask for more, or leave the level out.")
    with deployment.read(now) as work:
        atlas = Atlas.of(work)
    seats = {level: asked[level] for level in HIGHEST_FIRST if level in asked}
    division = divide(_scenario(seats, Order.BOTTOM_UP), atlas.territory(None), progress)
    with deployment.write(now) as work:
        return store_division(work, division, atlas.places, by=by)


def _scenario(seats: Mapping[Level, int], order: Order) -> Scenario:
    """By population, so that seats fall on towns able to be one.

    Nested levels go bottom-up: top-down shares seats by towns, which starves a crowded parent region and can
    leave its residents farther from their seats than today.
    """
    title = ", ".join(f"{count} {level}" for level, count in seats.items()) + " seats, by population"
    levels = tuple(LevelRules(level, count, weight=Weight.POPULATION) for level, count in seats.items())
    return Scenario(title, levels, order=order, time_limit=SECONDS)


def _proposal(work: Work, month: str, network_version: int) -> int | None:
    of_month = select(Plan).where(Plan.kind == PlanKind.DIVISION, Plan.month == month)
    latest = work.session.exec(of_month.order_by(col(Plan.id).desc()).limit(1)).first()
    return latest.id if latest and latest.summary.get("network_version") == network_version else None
