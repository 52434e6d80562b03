import pytest

from tests.support.site import serving


@pytest.fixture
async def site(example):
    async with serving(example) as client:
        yield client
