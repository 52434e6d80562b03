"""Making flow plans. Each reads one snapshot, solves with no transaction open, and then writes briefly.

Solving takes seconds of processor time, so a server calls these in another process.
"""

import time
from dataclasses import replace
from datetime import datetime

from engine.errors import InputError
from engine.network.network import Network
from engine.planning.flows.problem import Limits, Progress, Solution
from engine.planning.flows.solver import solve
from engine.planning.flows.transport import second_round
from engine.runtime.deployment import Deployment, Work
from engine.services.plans.collector import without_cycle_collection
from engine.services.plans.geography import Geography
from engine.services.plans.layout import Layout
from engine.services.plans.months import month_text, parse_month
from engine.services.plans.production import demand_trend, require_production
from engine.services.plans.reading import PlannedQuota, quotas, read_solution
from engine.services.plans.records import FlowPlan
from engine.services.plans.savings import best_savings
from engine.services.plans.selection import Selection
from engine.services.plans.storage import store_flow_plan
from engine.services.plans.subjects import Subject, latest_subjects, subjects_of_month
from engine.services.plans.supply import Offers
from engine.services.plans.what_if import WhatIf

SECONDS_BETWEEN_REPORTS = 1


def _quiet(_message: str) -> None:
    """Progress that nobody is watching."""


def plan_month(deployment: Deployment, month: str, now: datetime) -> int:
    """Plans every procedure and shared pool for the job of `month` (YYYY-MM), and returns the plan's id.

    A network with no demand gets a plan with no problems in it.
    """
    competence = parse_month(month)
    plan, planned = solve_flows(deployment, WhatIf(), now, referrals_of=competence)
    return store_flow_plan(deployment, plan, planned, now, month=month_text(competence))


def plan_what_if(
    deployment: Deployment, request: WhatIf, now: datetime, *, by: str = "", progress: Progress = _quiet
) -> int:
    """Solves and stores a proposal, and returns its id. `progress` gets short lines in English."""
    plan, planned = solve_flows(deployment, request, now, progress=progress)
    return store_flow_plan(deployment, plan, planned, now, by=by)


def solve_flows(
    deployment: Deployment,
    request: WhatIf,
    now: datetime,
    *,
    referrals_of: int | None = None,
    progress: Progress = _quiet,
) -> tuple[FlowPlan, list[PlannedQuota]]:
    """The plan and its quotas, with nothing stored."""
    if request.slack is None:
        request = replace(request, slack=deployment.settings.plan_slack)
    competence = parse_month(request.month) if request.month else None
    with without_cycle_collection(), deployment.read(now) as work:
        network, offers = work.network, Offers(work)
        selection = Selection(work, offers, request.procedure)
        subjects = _subjects(work, offers, selection, competence, referrals_of)
        trend = demand_trend(work, selection.codes, competence)
    _check(network, request, subjects)

    solved = _solve_all(subjects, request, Geography(network, deployment.settings.local_trip_km), progress)
    with without_cycle_collection():
        problems = [
            read_solution(network, layout, solution, request.limits, _second_round_km(request, layout, solution))
            for layout, solution in solved
        ]
        planned = [quota for layout, solution in solved for quota in quotas(layout, solution)]
    plan = FlowPlan(
        request=request,
        problems=tuple(sorted(problems, key=lambda problem: (-problem.demand, problem.subject))),
        savings=best_savings(network, solved, request.limits),
        trend=trend,
        data_months=tuple(map(month_text, sorted({month for subject in subjects for month in subject.months}))),
    )
    return plan, planned


def _subjects(
    work: Work, offers: Offers, selection: Selection, competence: int | None, referrals_of: int | None
) -> list[Subject]:
    if competence is None:
        return latest_subjects(work, offers, selection, referrals_of)
    require_production(work, competence)
    return subjects_of_month(work, offers, selection, competence)


def _check(network: Network, request: WhatIf, subjects: list[Subject]) -> None:
    if request.procedure is not None and not subjects:
        when = f" in {request.month}" if request.month else ""
        raise InputError(
            f"There is no demand for {request.procedure!r}{when}. Check the code with `encaminha search`, "
            "or add demand with `encaminha import demand` or `encaminha import production`."
        )
    if (request.extra_capacity or request.new_centres) and len(subjects) != 1:
        raise InputError(
            "Extra capacity and new centres are for one procedure or pool, and this plan has "
            f"{len(subjects)} with demand. Choose one procedure."
        )
    for ibge in (*request.closed, *request.extra_capacity, *request.candidates):
        if ibge not in network.places:
            raise InputError(f"Unknown municipality {ibge}. Give its 7-digit IBGE code.")
    centres = {supply.ibge for subject in subjects for supply in subject.supplies}
    for ibge in request.closed:
        if ibge not in centres:
            raise InputError(f"{network.places[ibge]} has no centre to close in this plan. Name one that has.")


def _solve_all(
    subjects: list[Subject], request: WhatIf, geography: Geography, progress: Progress
) -> list[tuple[Layout, Solution]]:
    """The smallest first, so that the time they leave over goes to the hard ones."""
    reported = time.monotonic()
    deadline = reported + request.time_limit_seconds
    alone = len(subjects) == 1
    solved: list[tuple[Layout, Solution]] = []
    for subject in sorted(subjects, key=lambda subject: len(subject.demand) * len(subject.supplies)):
        if not solved or time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
            progress(f"Solving problem {len(solved) + 1:,} of {len(subjects):,}")
            reported = time.monotonic()
        layout = Layout(subject, request, geography)
        # Most problems need no search at all, so each may take more than an even share.
        seconds = (deadline - time.monotonic()) / (len(subjects) - len(solved)) ** 0.5
        solved.append(
            (
                layout,
                solve(layout.problem, request.limits, layout.new, seconds, progress if alone else _quiet),
            )
        )
    return solved


def _second_round_km(request: WhatIf, layout: Layout, solution: Solution) -> float | None:
    if not request.slack or request.limits != Limits():
        return None
    return second_round(layout.problem, solution).km if solution.proved else None
