import pytest

from tests.support.site import serving
from tests.web.chatting import Chatter


@pytest.fixture
async def site(example):
    async with serving(example) as client:
        yield client


@pytest.fixture
async def chatter(site, example):
    """Makes browsers without the browser: each has cookies of its own."""
    made = []

    def make():
        made.append(Chatter(example))
        return made[-1]

    yield make
    for one in made:
        await one.http.close()
