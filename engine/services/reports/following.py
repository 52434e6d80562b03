"""How far the month's referrals followed the adopted flow plans, and what that saved."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cache
from typing import NamedTuple

import sqlalchemy as sa
from sqlmodel import col, select

from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.services.plans.adoption import plan_of_each_pool
from engine.services.plans.contrast import totals_by_town
from engine.services.plans.storage import load_flow_plan
from engine.services.plans.supply import Offers
from engine.services.reports.activity import BOOKED_ELSEWHERE
from engine.services.reports.window import Window
from engine.store.tables.plan_records import Adoption
from engine.store.tables.plans import Plan
from engine.store.tables.referrals import Attempt, Referral


class Placement(NamedTuple):
    """A referral that got its slot while a plan covered its town and its care."""

    plan_id: int
    origin: int
    # It went to a town to which the plan sends its town's patients.
    followed: bool
    # The town's mean round trip before the plan, less this one. None where the town had no trips before.
    saved_km: float | None


class Following(NamedTuple):
    plan_id: int
    referrals: int
    followed: int
    saved_km: float


class _Route(NamedTuple):
    planned_towns: set[int]
    km_before: float | None


def add_up(placements: Iterable[Placement]) -> list[Following]:
    """By plan."""
    referrals, followed, saved = Counter[int](), Counter[int](), Counter[int]()
    for placement in placements:
        referrals[placement.plan_id] += 1
        followed[placement.plan_id] += placement.followed
        saved[placement.plan_id] += round(placement.saved_km or 0)
    return [Following(plan, referrals[plan], followed[plan], saved[plan]) for plan in sorted(referrals)]


def read_placements(work: Work, window: Window, offers: Offers) -> list[Placement]:
    """Each is judged by the plan that was in force when it was confirmed."""
    adoptions = select(Adoption, Plan).join(Plan).where(Plan.kind == "flows", Adoption.adopted_at < window.ends)
    latest_first = work.session.exec(adoptions.order_by(col(Adoption.id).desc())).all()
    if not latest_first:
        return []

    @cache
    def plan_of_subject(standing: tuple[int, ...]) -> dict[str, int]:
        pools = plan_of_each_pool(work, offers, [latest_first[position][1] for position in standing])
        return {offers.subject(pool): plan_id for pool, plan_id in pools.items()}

    routes_of = cache(lambda plan_id: dict(_routes(work, plan_id)))
    placements = []
    for origin, at, town, pool, km in _confirmed(work, window):
        standing = tuple(
            position
            for position, (adoption, _) in enumerate(latest_first)
            if adoption.adopted_at <= at and not (adoption.undone_at and adoption.undone_at <= at)
        )
        subject = offers.subject(pool)
        if (plan_id := plan_of_subject(standing).get(subject)) and (route := routes_of(plan_id).get((subject, origin))):
            round_trip = work.settings.local_trip_km if town == origin else 2 * km
            saved = None if route.km_before is None else route.km_before - round_trip
            placements.append(Placement(plan_id, origin, town in route.planned_towns, saved))
    return placements


def _confirmed(work: Work, window: Window) -> list[tuple[int, datetime, int, str, float]]:
    at = col(Referral.confirmed_at)
    query = (
        sa.select(col(Referral.origin), at, col(Attempt.ibge), col(Attempt.pool), col(Attempt.km))
        .join(Attempt, col(Attempt.id) == col(Referral.confirmed_attempt_id))
        .where(at >= window.starts, at < window.ends, at <= window.seen_at, col(Referral.status) != Status.CANCELLED)
        .where(~BOOKED_ELSEWHERE)
    )
    rows = work.session.connection().execute(query)
    return [(origin, when, town, pool, km) for origin, when, town, pool, km in rows if when]


def _routes(work: Work, plan_id: int) -> Iterator[tuple[tuple[str, int], _Route]]:
    """By subject and origin."""
    for problem in load_flow_plan(work, plan_id).problems:
        before = {town: km / count for town, (count, km) in totals_by_town(problem.baseline).items()}
        routes: dict[int, _Route] = {}
        for flow in problem.flows:
            routes.setdefault(flow.origin, _Route(set(), before.get(flow.origin))).planned_towns.add(flow.destination)
        yield from (((problem.subject, origin), route) for origin, route in routes.items())
