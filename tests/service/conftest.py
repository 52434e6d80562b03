"""The service in this process, with a dialog that only echoes, and as real processes with the real one."""

from contextlib import AsyncExitStack, closing
from datetime import UTC, datetime

import pytest

from bot.app import App
from config.settings import load_settings
from engine.services.network.example import load_example
from engine.services.operations.setup import initialize
from tests.support.bot_api import BotApi
from tests.support.echo import Echo
from tests.support.serving import Serve


@pytest.fixture
def paced():
    return False


@pytest.fixture
async def api(paced, monkeypatch):
    async with BotApi(paced=paced) as api:
        for name, value in api.environment.items():
            monkeypatch.setenv(name, value)
        yield api
    assert api.abuses == []


@pytest.fixture
def today(api):
    """A deployment that began just now, so that no month is owed. On SQLite, unless `database` comes before it."""
    with closing(initialize(load_settings(), datetime.now(UTC))) as deployment:
        yield deployment


@pytest.fixture
def network(today):
    with today.write() as work:
        load_example(work)
    return today


@pytest.fixture
async def start(today):
    """Starts an `Echo`, which runs until the test ends."""
    async with AsyncExitStack() as running:

        async def start():
            echo = Echo()
            echo.app = await running.enter_async_context(App(today, echo.respond))
            return echo

        yield start


@pytest.fixture
async def echo(start):
    return await start()


@pytest.fixture
def replica(api, tmp_path):
    """Makes a `Serve`, with settings such as `telegram_mode="webhook"`."""
    made = []

    def make(**settings):
        made.append(Serve(tmp_path, {f"ENCAMINHA_{name.upper()}": value for name, value in settings.items()}))
        return made[-1]

    yield make
    for serve in made:
        serve.kill()
