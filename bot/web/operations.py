"""What a load balancer and Prometheus ask for."""

import asyncio

from aiohttp import web
from prometheus_client import generate_latest

from bot.app import APP, App
from engine.messaging import inbox, outbox
from engine.runtime.storage_faults import storage_fault

routes = web.RouteTableDef()

_PATIENCE_SECONDS = 3


@routes.get("/healthz")
async def health(request: web.Request) -> web.Response:
    """Telegram's state plays no part: the web chat works without it, and a restart would not mend it."""
    app = request.app[APP]
    status = "not-ready" if not app.ready else "ok" if await _measure_queues(app) else "database-down"
    return web.json_response({"status": status}, status=200 if status == "ok" else 503)


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    app = request.app[APP]
    await _measure_queues(app)
    content_type = "text/plain; version=0.0.4; charset=utf-8"
    return web.Response(body=generate_latest(app.metrics.registry), headers={"Content-Type": content_type})


async def _measure_queues(app: App) -> bool:
    """Whether the database answered."""

    def measure() -> None:
        with app.deployment.read() as work:
            for queue, (count, oldest) in {"inbox": inbox.backlog(work), "outbox": outbox.backlog(work)}.items():
                app.metrics.queue_length.labels(queue).set(count)
                app.metrics.queue_age.labels(queue).set((work.now - (oldest or work.now)).total_seconds())

    answered = True
    try:
        await asyncio.wait_for(asyncio.to_thread(measure), _PATIENCE_SECONDS)
    except Exception as error:
        if not isinstance(error, TimeoutError) and not storage_fault(error):
            raise
        answered = False
    app.metrics.database_up.set(answered)
    return answered
