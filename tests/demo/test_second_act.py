from datetime import UTC, datetime, timedelta

from aiohttp.test_utils import TestClient, TestServer

from bot.demo import second_act
from bot.demo.cast import HOME
from bot.demo.progress import progress
from bot.demo.simulation import simulate
from bot.demo.site import build_demo_site
from bot.messages import Outgoing
from engine.messaging import outbox
from tests.support.databases import sqlite_only


@sqlite_only
async def test_the_round_fills_the_agendas_tells_the_town_once_and_leaves_the_first_act_alone(deployment):
    now = datetime.now(UTC)
    cast = simulate(deployment, now - timedelta(hours=1), now)
    async with TestClient(TestServer(build_demo_site(deployment, cast, now))) as client:
        for step in ("importar", "importar", "rodada", "rodada"):
            page = await client.post(f"/demo/fila/{step}", headers={"Sec-Fetch-Site": "same-origin"})
            assert page.status == 200
        assert 'id="comparison"' in await page.text()
    with deployment.read() as work:
        assert second_act.still_waiting(work) == second_act.WAITING - second_act.SLOTS
        sent = [Outgoing.load(work, row.payload) for row in outbox.owed(work, cast.requesters[HOME].chat)]
        assert [len(message.files) for message in sent if message.card.startswith("list:")] == [1]
        assert progress(work, cast, now).step == 1
