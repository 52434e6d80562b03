"""The page of the demo's second act, and its two steps."""

import asyncio

from aiohttp import web

from bot.app import APP
from bot.demo import second_act
from bot.demo.cast import HOME, Cast
from bot.web.pages import read, redirect, render, write
from engine.runtime.deployment import Work
from engine.services.queue.rounds import run_round

PATH = "/demo/fila"


class SecondAct:
    def __init__(self, cast: Cast, phone: str) -> None:
        self._cast, self._phone = cast, phone
        self._comparison: second_act.Comparison | None = None
        self._one_at_a_time = asyncio.Lock()

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get(PATH, self._page),
            web.post(f"{PATH}/importar", self._bring_the_line),
            web.post(f"{PATH}/rodada", self._publish_and_run),
        ]

    async def _page(self, request: web.Request) -> web.Response:
        network, waiting = await read(request, lambda work: (work.network, second_act.still_waiting(work)))
        step = 3 if self._comparison else 2 if waiting else 1
        return render(
            request,
            "demo/line.html",
            step=step,
            waiting=waiting,
            comparison=self._comparison,
            act=second_act,
            network=network,
            home=network.places[HOME].name,
            phone=self._phone,
        )

    async def _bring_the_line(self, request: web.Request) -> web.Response:
        await write(request, second_act.bring_the_line)
        return redirect(PATH)

    async def _publish_and_run(self, request: web.Request) -> web.Response:
        def publish(work: Work) -> None:
            second_act.bring_the_line(work)
            second_act.publish_agendas(work, self._cast)

        app = request.app[APP]
        async with self._one_at_a_time:
            if self._comparison is None:
                await write(request, publish)
                outcome = await asyncio.to_thread(run_round, app.deployment, None, [second_act.ENDOSCOPY.code])
                app.deliver()
                if placed := [(waiting.origin, placement.option) for waiting, placement in outcome.placed]:
                    self._comparison = await read(request, lambda work: second_act.compare(work, placed))
        return redirect(PATH)
