"""The published totals and waits of each procedure."""

import asyncio
import time
from datetime import date

from aiohttp import web

from bot.app import APP
from bot.web.pages import read, render
from engine.services.patients import totals

routes = web.RouteTableDef()

_KEPT_SECONDS = 600


class Totals:
    """Anybody may ask for them, so they are counted only now and then."""

    def __init__(self) -> None:
        self._counting = asyncio.Lock()
        self._kept: tuple[date, list[totals.LineTotals]] | None = None
        self._until = 0.0

    async def get(self, request: web.Request) -> tuple[date, list[totals.LineTotals]]:
        async with self._counting:
            if self._kept is None or self._until <= time.monotonic():
                self._kept = await read(request, lambda work: (work.today, totals.line_totals(work)))
                self._until = time.monotonic() + _KEPT_SECONDS
            return self._kept


TOTALS = web.AppKey("published-totals", Totals)


@routes.get("/filas")
async def published(request: web.Request) -> web.Response:
    if not request.app[APP].deployment.settings.publish_waits:
        raise web.HTTPNotFound
    day, lines = await request.app[TOTALS].get(request)
    return render(
        request, "patients/totals.html", day=day, lines=lines, smallest=totals.SMALLEST_SHOWN, days=totals.LATELY_DAYS
    )
