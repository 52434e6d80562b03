import socket
from datetime import timedelta

import pytest

from bot.demo.settings import demo_settings
from bot.demo.simulation import simulate
from config.settings import BadSettings
from tests.support.moments import MONDAY
from tests.support.site import serving


@pytest.fixture
def database():
    """The demo is always on SQLite."""
    return "sqlite"


async def test_demo_sign_in_does_not_exist_under_serve_even_on_the_demos_data(deployment):
    cast = simulate(deployment, MONDAY, MONDAY + timedelta(hours=4))
    async with serving(deployment) as site:
        for path in (
            "/demo",
            "/demo/emails",
            "/demo/paciente/messages",
            "/demo/celular/solicitante",
            "/demo/celular/solicitante/messages",
        ):
            assert (await site.get(path)).status == 404
        for path in (
            "/demo/console",
            "/demo/fechar-o-mes",
            "/demo/paciente/messages",
            "/demo/celular/solicitante/messages",
        ):
            assert (await site.post(path)).status == 404
        for cookie in (cast.regulator.chat, cast.regulator.chat.removeprefix("web:")):
            assert (await site.get("/chat/messages", headers={"Cookie": f"encaminha_chat={cookie}"})).status == 401


def test_the_demo_takes_only_its_address_and_language_from_the_environment(monkeypatch, tmp_path):
    ignored = {"DATABASE_URL": "x", "TELEGRAM_TOKEN": "x", "SMTP_URL": "x", "PUBLIC_URL": "x", "SECRET_KEY": "x"}
    for name, value in {**ignored, "HOST": "::1", "PORT": "8123", "LANGUAGE": "en"}.items():
        monkeypatch.setenv(f"ENCAMINHA_{name}", value)
    settings = demo_settings(tmp_path / "demo")
    assert [getattr(settings, name.lower()) for name in ignored] == [None] * len(ignored)
    assert (settings.data_dir, settings.base_url, settings.language) == (tmp_path / "demo", "http://[::1]:8123", "en")


def test_a_bad_port_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("ENCAMINHA_PORT", "eighty")
    with pytest.raises(BadSettings, match="ENCAMINHA_PORT"):
        demo_settings(tmp_path)


def test_when_the_usual_port_is_taken_any_free_one_is_used(monkeypatch, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setattr("bot.demo.settings.USUAL_PORT", taken.getsockname()[1])
        assert demo_settings(tmp_path).port == 0
