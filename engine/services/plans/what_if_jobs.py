"""Running a what-if that was asked for in the console."""

import re
from collections.abc import Callable
from datetime import UTC, datetime

from pydantic import TypeAdapter

from engine.planning.regions.scenario import HIGHEST_FIRST
from engine.runtime.deployment import Deployment
from engine.services.people.jobs import Job
from engine.services.plans.divisions import plan_division
from engine.services.plans.flow_plans import plan_what_if, solve_flows
from engine.services.plans.what_if import WhatIf
from engine.store.tables.plans import Plan

_COUNTED = re.compile(r"([0-9,]+) of ([0-9,]+)")


def run_flows(deployment: Deployment, job: Job, progress: Callable[[float], None]) -> int:
    """Also solves the network as it stands, so that a change is not credited with what better flows alone save."""
    request, now = TypeAdapter(WhatIf).validate_python(job.request), datetime.now(UTC)
    plain = WhatIf(request.procedure)
    unchanged = None
    if request != plain:
        plan, _ = solve_flows(deployment, plain, now, progress=_shares(lambda share: progress(share / 2)))
        unchanged = {"optimal_km": plan.optimal_km, "unserved": plan.unserved}
        progress(0.5)
    rest = _shares(lambda share: progress(0.5 + share / 2) if unchanged else progress(share))
    plan_id = plan_what_if(deployment, request, now, by=job.by, progress=rest)
    if unchanged:
        with deployment.write() as work:
            row = work.session.get_one(Plan, plan_id)
            row.summary = {**row.summary, "unchanged": unchanged}
    return plan_id


def run_division(deployment: Deployment, job: Job, progress: Callable[[float], None]) -> int:
    seats: dict[str, int] = job.request["seats"]
    levels = [level.value for level in HIGHEST_FIRST if level in seats]

    def hear(line: str) -> None:
        if (level := line.partition(":")[0]) in levels:
            progress(levels.index(level) / len(levels))

    return plan_division(deployment, seats, datetime.now(UTC), by=job.by, progress=hear)


def _shares(progress: Callable[[float], None]) -> Callable[[str], None]:
    """Planners report in lines such as "Solving problem 3 of 891"."""

    def hear(line: str) -> None:
        if counted := _COUNTED.search(line):
            started, total = (int(number.replace(",", "")) for number in counted.groups())
            progress((started - 1) / max(total, 1))

    return hear
