"""The service in this process, behind its real web site, with loopback servers for WhatsApp, Telegram and SMS."""

from contextlib import AsyncExitStack, closing
from datetime import UTC, datetime

import pytest

from bot.app import APP
from config.settings import load_settings
from engine.services.network.example import load_example
from engine.services.operations.setup import initialize
from tests.support.bot_api import BotApi
from tests.support.cloud_api import CloudApi
from tests.support.echo import Echo
from tests.support.site import serving
from tests.support.whatsapp_office import Office
from tests.support.zenvia import Zenvia


def _server(kind):
    @pytest.fixture
    async def running(monkeypatch):
        async with kind() as server:
            for name, value in server.environment.items():
                monkeypatch.setenv(name, value)
            yield server
        assert getattr(server, "abuses", []) == []

    return running


# A test takes `database`, `telegram` or `sms` before `office` or `echo`, which then use them.
cloud, telegram, sms = _server(CloudApi), _server(BotApi), _server(Zenvia)


@pytest.fixture
async def start(cloud):
    async with AsyncExitStack() as running:

        async def start(**options):
            deployment = running.enter_context(closing(initialize(load_settings(), datetime.now(UTC))))
            if "respond" not in options:
                with deployment.write() as work:
                    load_example(work)
            site = await running.enter_async_context(serving(deployment, **options))
            cloud.updates.route = lambda: site.make_url("/whatsapp/webhook")
            return Office(site, site.server.app[APP], cloud)

        yield start


@pytest.fixture
async def office(start):
    """With the real dialog, on the example network."""
    return await start()


@pytest.fixture
async def echo(start):
    """With a dialog that only echoes. `echo.heard` is what reached it."""
    dialog = Echo()
    office = await start(respond=dialog.respond)
    office.heard = dialog.heard
    return office
