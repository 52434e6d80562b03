import pytest

from tests.support.lived_in import settle
from tests.support.smtp import smtp_server


@pytest.fixture
def settled(deployment):
    return settle(deployment)


@pytest.fixture
def mailbox(monkeypatch):
    with smtp_server() as mailbox:
        monkeypatch.setenv("ENCAMINHA_SMTP_URL", mailbox.url)
        yield mailbox
