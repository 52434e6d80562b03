import asyncio
import json
import time
from datetime import UTC, datetime

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Sink
from sqlalchemy import text

from engine.messaging import inbox
from engine.store.tables.network import DistanceRow, RegionTown
from tests.support.bot_api import TOKEN, BotApi
from tests.support.lived_in import AGUDO, PORTO_ALEGRE, every_row, settle
from tests.support.ports import free_port

PUBLIC = "https://encaminha.example.org"
OURS = f"{PUBLIC}/telegram/webhook"
on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture
def doctor(cli, monkeypatch):
    """Takes settings, and gives each check's "status: message"."""

    def run(**settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"ENCAMINHA_{name.upper()}", value)
        done = cli("doctor", "--json")
        report = json.loads(done.out)
        assert done.status == (not report["ok"]) == any(each["status"] == "failed" for each in report["checks"])
        assert not any(secret in done.out + done.err for secret in (TOKEN, "hunter2"))
        return {each["check"]: f"{each['status']}: {each['message']}" for each in report["checks"]}

    return run


@pytest.fixture
async def api(monkeypatch):
    async with BotApi() as api:
        for name, value in api.environment.items():
            monkeypatch.setenv(name, value)
        yield api


@pytest.fixture
def smtp_url():
    server = Controller(Sink(), hostname="127.0.0.1", port=free_port(), ready_timeout=30)
    server.start()
    yield f"smtp://127.0.0.1:{server.port}"
    server.stop()


async def test_a_sound_deployment_passes_and_is_only_looked_at(deployment, doctor, api, smtp_url):
    with settle(deployment).write() as work:
        work.session.add(RegionTown(region_id=1, ibge=PORTO_ALEGRE))
        work.session.add(DistanceRow(from_ibge=AGUDO, to_ibge=PORTO_ALEGRE, km=240))
    before = every_row(deployment)
    found = await asyncio.to_thread(
        doctor, public_url=PUBLIC, behind_proxy="true", smtp_url=smtp_url, mail_from="encaminha@example.org"
    )
    # How much disk is free is not this test's to choose.
    del found["folder"]
    assert [verdict for verdict in found.values() if not verdict.startswith("ok")] == []
    assert every_row(deployment) == before
    assert set(api.counts) == {"getMe", "getWebhookInfo"}


def test_before_init_it_says_so_and_creates_nothing(cli, doctor, data_dir):
    found = doctor()
    assert "encaminha init" in found["database"] and not data_dir.exists()
    assert all(found[check].startswith("skipped") for check in ("key", "network", "token", "webhook", "smtp"))
    assert "FAILED   database  There is no database yet." in cli("doctor").out


def test_a_bad_setting_is_named(doctor):
    assert doctor(port="eighty")["settings"].startswith("failed: Bad setting, port")


def test_a_vocabulary_that_cannot_be_read_is_a_bad_setting(doctor, tmp_path):
    assert doctor(vocabulary_file=str(tmp_path / "none.txt"))["settings"].startswith("failed: Cannot read")


def test_an_empty_deployment_is_told_to_import_and_to_invite(deployment, doctor):
    found = doctor()
    assert found["network"].startswith("failed") and "encaminha import" in found["network"]
    assert "staff invite" in found["staff"] and "ENCAMINHA_PUBLIC_URL" in found["address"]


@on_sqlite
def test_a_network_with_gaps_is_sent_to_check(example, doctor):
    assert "neither staff nor phone: 20. Towns that no regulator covers: 497. `encaminha check`" in doctor()["network"]


def test_a_database_that_is_down_is_reported_without_its_password(doctor):
    found = doctor(database_url=f"postgresql://encaminha:hunter2@127.0.0.1:{free_port()}/encaminha")
    assert found["database"].startswith("failed") and "server is running" in found["database"]


@pytest.mark.parametrize(
    ("statement", "remedy"),
    [
        ("UPDATE alembic_version SET version_num = '9999'", "newer release"),
        ("DELETE FROM deployment", "encaminha init"),
        ("DROP TABLE inbox", "inbox"),
    ],
)
def test_a_database_that_this_release_cannot_use_is_reported(deployment, doctor, statement, remedy):
    with deployment.write() as work:
        work.session.exec(text(statement))
    verdict = doctor()["database"]
    assert verdict.startswith("failed") and remedy in verdict


@on_sqlite
def test_a_damaged_file_is_to_be_restored(deployment, doctor):
    deployment.close()
    deployment.database.file.write_bytes(b"rubbish" * 1000)
    assert "encaminha restore" in doctor()["database"]


@on_sqlite
def test_a_key_that_is_exposed_or_another_is_reported(deployment, doctor, data_dir):
    (data_dir / "secret.key").chmod(0o644)
    assert "chmod 600" in doctor()["key"]
    assert doctor(secret_key="hunter2")["key"].startswith("failed")


@on_sqlite
def test_held_up_and_crashed_messages_are_reported(deployment, doctor):
    with deployment.write(datetime.now(UTC)) as work:
        inbox.store(work, [inbox.Arrival("1", "web:clerk", {})])
        inbox.finish(work, 1, set_aside=True)
    assert "crashed their handler: 1" in doctor()["queues"]
    with deployment.write(datetime(2020, 1, 6, 12, tzinfo=UTC)) as work:
        inbox.store(work, [inbox.Arrival("2", "web:clerk", {})])
    assert "since 2020-01-06 09:00: 1 incoming" in doctor()["queues"]


async def test_a_rejected_token_and_a_server_that_is_down_have_different_remedies(doctor, api):
    assert "@BotFather" in (await asyncio.to_thread(doctor, telegram_token="123456:hunter2"))["token"]
    await api.stop()
    assert "firewall" in (await asyncio.to_thread(doctor, telegram_token=TOKEN))["token"]


@pytest.mark.parametrize(
    ("status", "body"), [(200, "<p>PATH</p>"), (502, "PATH"), (200, "{}"), (200, "[]"), (404, "PATH")]
)
async def test_a_server_that_is_not_the_bot_api_cannot_make_it_show_the_token(doctor, caplog, status, body):
    async def echo(request):
        return web.Response(status=status, text=body.replace("PATH", request.path))

    site = web.Application()
    site.router.add_post("/{any:.*}", echo)
    async with TestServer(site) as server:
        found = await asyncio.to_thread(doctor, telegram_token=TOKEN, telegram_api_url=str(server.make_url("")))
    assert found["token"].startswith("failed") and "ENCAMINHA_TELEGRAM_API_URL" in found["token"]
    assert TOKEN not in caplog.text


@pytest.mark.parametrize(
    ("mode", "public_url", "webhook", "error_age", "verdict"),
    [
        ("polling", PUBLIC, f"https://old.example.org/{TOKEN}", None, "failed: Telegram delivers to old.example.org,"),
        ("webhook", "http://127.0.0.1:8080", "", None, "failed: Telegram needs an https address"),
        ("webhook", PUBLIC, "", None, "failed: None is set"),
        ("webhook", PUBLIC, f"https://old.example.org/{TOKEN}", None, "failed: Telegram delivers to another address"),
        ("webhook", PUBLIC, OURS, 60, "failed: A delivery failed in the last hour (Connection refused), and 3 wait"),
        ("webhook", PUBLIC, OURS, 7200, "ok"),
    ],
)
async def test_the_webhook_must_be_the_one_that_the_mode_needs(
    doctor, api, mode, public_url, webhook, error_age, verdict
):
    async def webhook_info(_):
        info = {"url": webhook, "has_custom_certificate": False, "pending_update_count": 3}
        if error_age:
            info |= {"last_error_date": int(time.time()) - error_age, "last_error_message": "Connection refused"}
        return info

    api._do_getWebhookInfo = webhook_info
    assert (await asyncio.to_thread(doctor, telegram_mode=mode, public_url=public_url))["webhook"].startswith(verdict)


def test_each_fault_of_email_names_its_setting(doctor, smtp_url):
    assert "ENCAMINHA_MAIL_FROM" in doctor(smtp_url=smtp_url)["smtp"]
    for url in (f"smtp://127.0.0.1:{free_port()}", smtp_url.replace("//", "//me:hunter2@"), "hunter2"):
        verdict = doctor(smtp_url=url)["smtp"]
        assert verdict.startswith("failed") and "ENCAMINHA_SMTP_URL" in verdict
