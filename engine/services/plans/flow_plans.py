"""Making flow plans. Each reads one snapshot, solves with no transaction open, and then writes briefly.

Solving takes seconds of processor time, so a server calls these in another process.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from engine.errors import InputError, Phrase
from engine.network.network import Network
from engine.planning.flows.problem import Limits, Progress, Solution
from engine.planning.flows.solver import solve
from engine.planning.flows.transport import second_round
from engine.runtime.deployment import Deployment, Work
from engine.services.plans.collector import without_cycle_collection
from engine.services.plans.geography import Geography
from engine.services.plans.layout import Layout
from engine.services.plans.months import month_text, parse_month
from engine.services.plans.production import demand_trend, left_out, require_production
from engine.services.plans.reading import PlannedQuota, quotas, read_flows, read_solution
from engine.services.plans.records import DemandSource, Flow, FlowPlan, LeftOut
from engine.services.plans.savings import best_savings
from engine.services.plans.selection import Selection
from engine.services.plans.storage import store_flow_plan
from engine.services.plans.subjects import Subject, latest_subjects, subjects_of_month
from engine.services.plans.supply import Offers
from engine.services.plans.what_if import WhatIf

SECONDS_BETWEEN_REPORTS = 1
# Of the time limit, the most that the question without its change may take.
_UNCHANGED_SHARE = 1 / 3

# Hears what share of the work is done, from 0 to 1.
Advance = Callable[[float], None]


def _quiet(_progress: object) -> None:
    """Progress that nobody is watching."""


def plan_month(deployment: Deployment, month: str, now: datetime) -> int:
    """Plans every procedure and shared pool for the job of `month` (YYYY-MM), and returns the plan's id.

    A network with no demand gets a plan with no problems in it.
    """
    competence = parse_month(month)
    plan, planned = solve_flows(deployment, WhatIf(), now, referrals_of=competence)
    return store_flow_plan(deployment, plan, planned, now, month=month_text(competence))


def plan_what_if(
    deployment: Deployment, request: WhatIf, now: datetime, *, by: str = "", advance: Advance = _quiet
) -> int:
    """Solves and stores a proposal, and returns its id."""
    plan, planned = solve_flows(deployment, request, now, advance=advance)
    return store_flow_plan(deployment, plan, planned, now, by=by)


def solve_flows(
    deployment: Deployment,
    request: WhatIf,
    now: datetime,
    *,
    referrals_of: int | None = None,
    progress: Progress = _quiet,
    advance: Advance = _quiet,
) -> tuple[FlowPlan, list[PlannedQuota]]:
    """The plan and its quotas, with nothing stored. `progress` gets short lines for the terminal."""
    unchanged_request = request.without_change()
    request = _with_slack(request, deployment)
    unchanged_request = unchanged_request and _with_slack(unchanged_request, deployment)
    competence = parse_month(request.month) if request.month else None
    with without_cycle_collection(), deployment.read(now) as work:
        network, offers = work.network, Offers(work)
        selection = Selection(work, offers, request.procedure)
        subjects = _subjects(work, offers, selection, request, referrals_of)
        trend = demand_trend(work, selection.codes, competence, urgent_too=request.urgent_too)
        otherwise_known = {each.key for each in subjects if each.demand_source is not DemandSource.PRODUCTION}

        def from_production(care: str) -> bool:
            return care in selection and offers.subject(care) not in otherwise_known

        unplanned = left_out(work, selection.codes, competence, from_production, urgent_too=request.urgent_too)
    _check(network, request, subjects, unplanned)

    geography = Geography(network, deployment.settings.local_trip_km)
    deadline = time.monotonic() + request.time_limit_seconds
    unchanged: dict[str, tuple[Flow, ...]] = {}
    if unchanged_request:
        until = deadline - (1 - _UNCHANGED_SHARE) * request.time_limit_seconds
        plain = _solve_all(subjects, unchanged_request, geography, until, _quiet, lambda share: advance(share / 2))
        unchanged = {layout.subject.key: read_flows(layout, solution.flows) for layout, solution in plain}
    done = 0.5 if unchanged_request else 0
    solved = _solve_all(
        subjects, request, geography, deadline, progress, lambda part: advance(done + (1 - done) * part)
    )
    with without_cycle_collection():
        problems = [
            replace(
                read_solution(network, layout, solution, request.limits, _second_round_km(request, layout, solution)),
                unchanged=unchanged.get(layout.subject.key, ()),
            )
            for layout, solution in solved
        ]
        planned = [quota for layout, solution in solved for quota in quotas(layout, solution)]
    plan = FlowPlan(
        request=request,
        problems=tuple(sorted(problems, key=lambda problem: (-problem.demand, problem.subject))),
        savings=best_savings(network, solved, request.limits),
        trend=trend,
        data_months=tuple(map(month_text, sorted({month for subject in subjects for month in subject.months}))),
        unchanged_request=unchanged_request,
        left_out=unplanned,
    )
    return plan, planned


def _with_slack(request: WhatIf, deployment: Deployment) -> WhatIf:
    return replace(request, slack=deployment.settings.plan_slack) if request.slack is None else request


def _subjects(
    work: Work, offers: Offers, selection: Selection, request: WhatIf, referrals_of: int | None
) -> list[Subject]:
    if request.month is None:
        return latest_subjects(work, offers, selection, referrals_of, urgent_too=request.urgent_too)
    require_production(work, competence := parse_month(request.month))
    return subjects_of_month(work, offers, selection, competence, urgent_too=request.urgent_too)


def _check(network: Network, request: WhatIf, subjects: list[Subject], unplanned: tuple[LeftOut, ...]) -> None:
    if request.procedure is not None and not subjects:
        raise InputError(_no_demand(request, sum(row.procedures for row in unplanned if row.residence)))
    if (request.extra_capacity or request.new_centres) and len(subjects) != 1:
        raise InputError(
            Phrase(
                "Extra capacity and new centres are for one procedure or pool, and this plan has {count:,} with "
                "demand. Choose one procedure.",
                count=len(subjects),
            )
        )
    for ibge in (*request.closed, *request.extra_capacity, *request.candidates):
        if ibge not in network.places:
            raise InputError(f"Unknown municipality {ibge}. Give its 7-digit IBGE code.")
    centres = {supply.ibge for subject in subjects for supply in subject.supplies}
    for ibge in request.closed:
        if ibge not in centres:
            town = network.places[ibge]
            raise InputError(Phrase("{town} has no centre to close in this plan. Name one that has.", town=town))


def _no_demand(request: WhatIf, urgent: int) -> Phrase:
    if urgent:
        return Phrase(
            "There is no demand for elective care of this procedure. The month's urgent cases number {count:,}.",
            count=urgent,
        ).hint("Add --urgent to plan those.", Phrase("Count urgent care too in order to plan those."))
    if request.month:
        missing = Phrase("There is no demand for '{name}' in {month}.", name=request.procedure, month=request.month)
    else:
        missing = Phrase("There is no demand for '{name}'.", name=request.procedure)
    return missing.hint(
        "Check the code with `encaminha search`, or add demand with `encaminha import demand` or "
        "`encaminha import production`.",
        Phrase("Demand comes from referrals, or from imported demand or production."),
    )


def _solve_all(
    subjects: list[Subject],
    request: WhatIf,
    geography: Geography,
    deadline: float,
    progress: Progress,
    advance: Advance,
) -> list[tuple[Layout, Solution]]:
    """The smallest first, so that the time they leave over goes to the hard ones."""
    reported = time.monotonic()
    search_progress = progress if len(subjects) == 1 else _quiet
    solved: list[tuple[Layout, Solution]] = []
    for subject in sorted(subjects, key=lambda subject: len(subject.demand) * len(subject.supplies)):
        if not solved or time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
            progress(f"Solving problem {len(solved) + 1:,} of {len(subjects):,}")
            advance(len(solved) / len(subjects))
            reported = time.monotonic()
        layout = Layout(subject, request, geography)
        # Most problems need no search at all, so each may take more than an even share.
        seconds = (deadline - time.monotonic()) / (len(subjects) - len(solved)) ** 0.5
        solved.append((layout, solve(layout.problem, request.limits, layout.new, seconds, search_progress)))
    return solved


def _second_round_km(request: WhatIf, layout: Layout, solution: Solution) -> float | None:
    if not request.slack or request.limits != Limits():
        return None
    return second_round(layout.problem, solution).km if solution.proved else None
