from datetime import UTC, datetime
from urllib.parse import urlsplit

import pytest

from bot.links import console_link
from tests.support.console import staff_up
from tests.support.patients import Town
from tests.support.site import serving


@pytest.fixture
def office(deployment):
    staff_up(deployment)
    return deployment


@pytest.fixture
def town(office):
    return Town(office)


@pytest.fixture
async def site(town):
    """The running service follows the real clock, and has no WhatsApp."""
    town.now, town.deployment.settings.whatsapp_token = datetime.now(UTC), None
    async with serving(town.deployment) as client:
        yield client


@pytest.fixture
def sign_in(site, town):
    async def as_job(job):
        assert (await site.post(urlsplit(town.do(job, console_link)).path)).status == 200

    return as_job
