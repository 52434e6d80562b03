from datetime import timedelta

import pytest

from bot.registry.sender import Sender
from config.settings import load_settings
from engine.services.export.rira import chains, overview
from tests.support.console import staff_up
from tests.support.patients import Town
from tests.support.rnds import REQUESTER, running_registry


class ReportingTown(Town):
    sender = None

    def follow(self):
        with self.deployment.read(self.now) as work:
            more = chains.anything_changed(work)
        while more:
            with self.deployment.write(self.now) as work:
                more = chains.follow_changes(work)

    async def send(self, **span):
        """One tick of each of the service's two jobs, so much later."""
        self.now += timedelta(seconds=20) + timedelta(**span)
        self.sender = self.sender or Sender(self.deployment)
        self.follow()
        await self.sender.tick(self.now)

    def states(self):
        with self.deployment.read() as work:
            return {state: count for state, count in overview.counts(work, None).items() if count}


@pytest.fixture
def town(deployment, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_RNDS_REQUESTER_ID", REQUESTER)
    deployment.settings.rnds_requester_id = REQUESTER
    staff_up(deployment)
    return ReportingTown(deployment)


@pytest.fixture
async def registry(town, tmp_path, monkeypatch):
    async with running_registry(tmp_path) as registry:
        for name, value in registry.settings.items():
            monkeypatch.setenv(f"ENCAMINHA_{name.upper()}", value)
            setattr(town.deployment.settings, name, getattr(load_settings(), name))
        yield registry
