from datetime import UTC, datetime

import pytest

from bot.links import identity_link
from tests.support.lived_in import Case, settle
from tests.support.site import serving


@pytest.fixture
def case(deployment):
    return Case.open(settle(deployment))


@pytest.fixture
def present_case(deployment):
    """Opened by the real clock, which is the one that the running service follows."""
    return Case.open(settle(deployment), now=datetime.now(UTC))


@pytest.fixture
async def site(present_case):
    async with serving(present_case.deployment) as client:
        yield client


@pytest.fixture
def link():
    return lambda case, job="clerk", now=None: case.do(job, identity_link, now=now or datetime.now(UTC))
