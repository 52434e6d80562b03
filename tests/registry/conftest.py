import pytest

from tests.support.lived_in import settle
from tests.support.patients import Town


@pytest.fixture
def town(deployment, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_RNDS_REQUESTER_ID", "12345")
    deployment.settings.rnds_requester_id = "12345"
    return Town(settle(deployment))
