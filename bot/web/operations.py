"""What a load balancer and Prometheus ask for."""

import asyncio
import time
from contextlib import suppress
from datetime import datetime

from aiohttp import web
from prometheus_client import generate_latest

from bot.app import APP, App
from bot.metrics import Metrics
from engine.messaging import inbox, outbox
from engine.runtime.deployment import Work
from engine.runtime.storage_faults import storage_fault
from engine.services.operations import health

routes = web.RouteTableDef()

_PATIENCE_SECONDS = 3


@routes.get("/healthz")
async def health_check(request: web.Request) -> web.Response:
    """Telegram's state plays no part: the web chat works without it, and a restart would not mend it."""
    status = await _status(request.app[APP])
    return web.json_response({"status": status}, status=200 if status == "ok" else 503)


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    app = request.app[APP]
    await _measure_reading(app)
    await _measure_writing(app)
    content_type = "text/plain; version=0.0.4; charset=utf-8"
    return web.Response(body=generate_latest(app.metrics.registry), headers={"Content-Type": content_type})


async def _status(app: App) -> str:
    if not app.ready:
        return "not-ready"
    if not await _measure_reading(app):
        return "database-down"
    return "ok" if await _measure_writing(app) else "cannot-write"


async def _measure_reading(app: App) -> bool:
    """Whether the database answered."""

    def measure() -> None:
        with app.deployment.read() as work:
            _measure_backlogs(work, app.metrics)

    answered = True
    try:
        await asyncio.wait_for(asyncio.to_thread(measure), _PATIENCE_SECONDS)
    except Exception as error:
        if not isinstance(error, TimeoutError) and not storage_fault(error):
            raise
        answered = False
    app.metrics.database_up.set(answered)
    return answered


def _measure_backlogs(work: Work, metrics: Metrics) -> None:
    def age(oldest: datetime | None) -> float:
        return max((work.now - (oldest or work.now)).total_seconds(), 0)

    backlogs = {
        "inbox": inbox.backlog(work),
        "outbox": outbox.backlog(work),
        "deadlines": health.overdue_deadlines(work),
    }
    for queue, (count, oldest) in backlogs.items():
        metrics.queue_length.labels(queue).set(count)
        metrics.queue_age.labels(queue).set(age(oldest))
    waiting, paused = health.waiting_jobs(work), health.paused_kinds(work)
    metrics.job_age.clear()
    for kind, backlog in waiting.items():
        metrics.job_age.labels(kind).set(age(backlog.oldest))
    metrics.jobs_paused.clear()
    for kind in paused:
        metrics.jobs_paused.labels(kind).set(1)


async def _measure_writing(app: App) -> bool:
    """Whether the database takes writes. Waiting behind a long write, such as an import's, is no failure."""
    deployment, free = app.deployment, health.free_bytes(app.deployment)
    if deployment.database.write_trouble or (free is not None and free < health.FULL_BELOW_BYTES):
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.to_thread(health.try_writing, deployment), _PATIENCE_SECONDS)
    trouble = deployment.database.write_trouble
    if free is not None:
        app.metrics.disk_free.set(free)
    app.metrics.database_writable.set(trouble is None)
    # What can't be stored waits at its channel, and so is in no queue of ours.
    app.metrics.queue_age.labels("unstored").set(time.monotonic() - trouble.since if trouble else 0)
    return trouble is None
