"""The patient's phone, over HTTP, with the service running as it does in the demo."""

import asyncio
from contextlib import closing
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from aiohttp.test_utils import TestClient, TestServer

from bot.app import APP
from bot.demo import second_act
from bot.demo.progress import EXAMPLE_REQUEST
from bot.demo.settings import demo_settings
from bot.demo.simulation import simulate
from bot.demo.site import build_demo_site
from engine.services.operations.setup import initialize

CLERK, PATIENT = "/demo/celular/solicitante", "/demo/paciente"


class Newcomer:
    def __init__(self, client):
        self.client = client

    async def says(self, phone, text, kind="text"):
        answer = await self.client.post(f"{phone}/messages", json={"id": uuid4().hex, "kind": kind, "text": text})
        assert answer.status == 204

    async def reads(self, phone, *words):
        """Waits for a message with these words, and returns it."""
        async with asyncio.timeout(60):
            while True:
                shown = await (await self.client.get(f"{phone}/messages")).json()
                for message in shown if phone == PATIENT else shown["messages"]:
                    if all(word in message["text"] for word in words) and not message["mine"]:
                        return message
                await asyncio.sleep(0.2)

    async def refers(self, request):
        await self.says(CLERK, request)
        summary = await self.reads(CLERK, request.split()[1].rstrip(";"), "JS")
        await self.says(CLERK, summary["buttons"][0][0]["action"], "tap")

    async def progress(self):
        return await (await self.client.get("/demo/progresso")).json()


@pytest.fixture
async def newcomer(tmp_path):
    now = datetime.now(UTC)
    start = now - timedelta(hours=1)
    with closing(initialize(demo_settings(tmp_path / "demo"), start)) as deployment:
        site = build_demo_site(deployment, simulate(deployment, start, now), now)
        async with site[APP] as app, TestClient(TestServer(site), headers={"Sec-Fetch-Site": "same-origin"}) as client:
            app.schedule.start()
            yield Newcomer(client)


async def test_the_patient_is_told_her_date_gives_it_up_and_is_told_her_place_in_another_line(newcomer):
    centre = (await newcomer.progress())["in_view"]
    await newcomer.refers(EXAMPLE_REQUEST)
    await newcomer.reads(centre, "0304020010")
    await newcomer.says(centre, "sim, amanhã 9h")
    told = await newcomer.reads(PATIENT, "Cachoeira do Sul")
    assert told["text"].count("Responda 1") == 1 and "\n1. " not in told["text"]

    await newcomer.says(PATIENT, "1")
    await newcomer.reads(PATIENT, "Confirmado")
    await newcomer.says(PATIENT, "Joana pergunta se tem van")
    assert "Joana" not in (await newcomer.reads(CLERK, "se tem van"))["text"]
    await newcomer.says(PATIENT, "2")
    await newcomer.says(PATIENT, "sim")
    await newcomer.reads(CLERK, "voltou para a fila")
    await newcomer.reads("/demo/celular/4316808", "0304020010")
    first_act = await newcomer.progress()

    await newcomer.client.post("/demo/fila/rodada")
    await newcomer.refers(second_act.EXAMPLE_REQUEST)
    await newcomer.reads(PATIENT, "Seu lugar é o número")
    assert await newcomer.progress() == first_act
