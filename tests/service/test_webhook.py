"""Telegram's webhook, and what a load balancer and Prometheus ask for."""

import sqlite3
import time

import pytest
from aiohttp.test_utils import TestClient, TestServer
from sqlalchemy.exc import OperationalError

from bot.app import WEBHOOK_PATH
from bot.web.server import build_web_app
from engine.errors import InputError
from engine.messaging import inbox
from engine.runtime.keys import KEY_FILE
from tests.support.bot_api import Silence
from tests.support.echo import started
from tests.support.serving import until

HEADER = "X-Telegram-Bot-Api-Secret-Token"


@pytest.fixture(autouse=True)
def by_webhook(monkeypatch):
    monkeypatch.setenv("ENCAMINHA_TELEGRAM_MODE", "webhook")


@pytest.fixture
async def site(api, echo):
    async with TestClient(TestServer(build_web_app(echo.app))) as client:
        api.updates.route = lambda: client.make_url(WEBHOOK_PATH)
        await until(lambda: api.updates.secret)
        yield client


def update_from(api):
    return {"update_id": 1, "message": api.person("Ana").message(text="oi")}


async def test_the_webhook_is_registered_with_a_secret_and_nothing_polls(database, api, echo, site):
    assert api.updates.webhook == echo.app.deployment.settings.base_url + WEBHOOK_PATH
    assert len(api.updates.secret) >= 22
    await api.person("Ana").ask("oi", "heard text oi")
    assert api.counts["getUpdates"] == 0


@pytest.mark.parametrize("headers", [{}, {HEADER: "wrong"}, {HEADER: "çã"}])
async def test_the_secret_is_checked_before_the_body_is_read(api, echo, site, headers):
    assert (await site.post(WEBHOOK_PATH, json=update_from(api), headers=headers)).status == 403
    assert (await site.post(WEBHOOK_PATH, data="{", headers=headers)).status == 403
    await echo.settled(api)
    assert echo.heard == []


async def test_what_is_not_an_update_is_refused(api, site):
    for body, status in (
        ("{", 400),
        ("[]", 400),
        (b"\xff", 400),
        ("[" * 99_999, 400),
        (" " * 300_000, 413),
        ("{}", 200),
    ):
        assert (await site.post(WEBHOOK_PATH, data=body, headers={HEADER: api.updates.secret})).status == status


async def test_200_is_said_only_after_the_commit_and_a_redelivery_counts_once(api, echo, site, monkeypatch):
    def full(work, arrivals):
        raise OperationalError("", None, sqlite3.OperationalError("database or disk is full"))

    post = {"json": update_from(api), "headers": {HEADER: api.updates.secret}}
    with monkeypatch.context() as broken:
        broken.setattr(inbox, "store", full)
        assert (await site.post(WEBHOOK_PATH, **post)).status == 503
    assert [(await site.post(WEBHOOK_PATH, **post)).status for _ in range(2)] == [200, 200]
    await echo.settled(api)
    assert len(echo.heard) == 1


async def test_there_is_no_webhook_while_polling(api, echo, site):
    echo.app.deployment.settings.telegram_mode = "polling"
    assert (await site.post(WEBHOOK_PATH, json=update_from(api), headers={HEADER: api.updates.secret})).status == 404


async def test_an_address_that_telegram_refuses_is_explained(today, start, caplog):
    today.settings.public_url = "http://intranet.invalid"
    await start()
    await until(lambda: "Set ENCAMINHA_PUBLIC_URL to an https address" in caplog.text)


@pytest.fixture
def bad_secret(monkeypatch):
    monkeypatch.setenv("ENCAMINHA_TELEGRAM_WEBHOOK_SECRET", "não pode")


async def test_a_secret_that_telegram_would_refuse_stops_the_start(bad_secret, start):
    with pytest.raises(InputError, match="ENCAMINHA_TELEGRAM_WEBHOOK_SECRET"):
        await start()


async def test_a_replica_without_the_key_does_not_start(data_dir, start):
    (data_dir / KEY_FILE).write_text("another key")
    with pytest.raises(InputError, match="secret key is not here"):
        await start()


async def test_metrics_show_queue_age_failures_and_latency(api, echo, site):
    await api.person("Ana").ask("boom", "Desculpe")
    await echo.settled(api)
    bia = started(api, "Bia")
    api.fail("sendMessage", Silence(arrived=False, seconds=60), chat=bia.chat)
    echo.queue(bia.chat, "presa")
    queued = time.monotonic()
    await until(lambda: time.monotonic() > queued + 0.1)
    lines = (await (await site.get("/metrics")).text()).splitlines()
    figures = {name: float(value) for name, _, value in (line.rpartition(" ") for line in lines if line[0] != "#")}
    assert figures['encaminha_queue_length{queue="outbox"}'] == 1
    assert figures['encaminha_queue_age_seconds{queue="outbox"}'] >= 0.1
    assert figures['encaminha_failures_total{part="handler"}'] == 1
    assert figures['encaminha_latency_seconds_count{queue="outbox"}'] == 1
    assert (await site.get("/healthz")).status == 200
    await api.stop()
    await api.start()
