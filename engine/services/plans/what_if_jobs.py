"""Running a what-if that was asked for in the console."""

from collections.abc import Callable
from datetime import UTC, datetime

from pydantic import TypeAdapter

from engine.planning.regions.proposal import DivisionRequest
from engine.runtime.deployment import Deployment
from engine.services.people.jobs import Job
from engine.services.plans.divisions import plan_division
from engine.services.plans.flow_plans import plan_what_if
from engine.services.plans.what_if import WhatIf


def run_flows(deployment: Deployment, job: Job, advance: Callable[[float], None]) -> int:
    request = TypeAdapter(WhatIf).validate_python(job.request)
    return plan_what_if(deployment, request, datetime.now(UTC), by=job.by, advance=advance)


def run_division(deployment: Deployment, job: Job, advance: Callable[[float], None]) -> int:
    request = TypeAdapter(DivisionRequest).validate_python(job.request)
    return plan_division(deployment, request, datetime.now(UTC), by=job.by, advance=advance)
