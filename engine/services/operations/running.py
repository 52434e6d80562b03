"""A job's own work, in the process that was started for it."""

import time
from contextlib import suppress
from typing import Any

from engine.runtime import jobs
from engine.runtime.deployment import STORAGE_FAULTS, Deployment
from engine.runtime.jobs import Claim
from engine.services.imports.uploads import run_upload
from engine.services.people.jobs import UPLOADS, JobKind

_SECONDS_BETWEEN_REPORTS = 0.5


def run_job(deployment: Deployment, claim: Claim) -> dict[str, Any]:
    """An import's report, or the `id` of a plan."""
    reported = 0.0

    def progress(share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            with suppress(*STORAGE_FAULTS), deployment.write() as work:
                jobs.advance(work, claim, share)
            reported = time.monotonic()

    if claim.job.kind in UPLOADS:
        return run_upload(deployment, claim.job, progress)
    from engine.services.plans.what_if_jobs import run_division, run_flows

    return {"id": (run_flows if claim.job.kind == JobKind.FLOWS else run_division)(deployment, claim.job, progress)}
