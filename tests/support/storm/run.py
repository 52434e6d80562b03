"""The fault run: real `serve` processes are killed at random, while everything around them fails."""

import asyncio
import random
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeVar

from aiosmtpd.smtp import SMTP
from sqlmodel import col, select, update

from config.settings import load_settings
from engine.messaging import inbox, outbox
from engine.referrals.terms import Status
from engine.runtime.deployment import STORAGE_FAULTS, Deployment, Work
from engine.runtime.jobs import JobState
from engine.services.network.example import load_example
from engine.services.operations.setup import initialize
from engine.services.reports import emails
from engine.store.tables.jobs import JobPause, JobRow
from engine.store.tables.referrals import Attempt, Referral
from engine.store.tables.reports import EmailRow, MonthRun
from tests.support.bot_api import BotApi
from tests.support.cloud_api import CloudApi
from tests.support.postgresql import PostgreSQL
from tests.support.serving import Serve, until
from tests.support.storm.audit import audit, tallies
from tests.support.storm.people import SUBSCRIBERS, Staff
from tests.support.storm.weather import Weather

_Result = TypeVar("_Result")

_REPLICAS = 2
_KILLS_A_DATABASE_CRASH = 10
_PATIENCE_SECONDS = 300
# Longer than a living process takes to renew its lease on a job.
_DEAD_AFTER = timedelta(seconds=18)


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    tallies: dict[str, int] = field(default_factory=dict)
    # From a lone process's launch to its first message, where one was owed.
    restart_seconds: list[float] = field(default_factory=list)


class Storm:
    """On the deployment that the environment names, which must be new."""

    def __init__(
        self, folder: Path, server: PostgreSQL | None, referrals: int, kills: int, seed: int, channel: str = "telegram"
    ) -> None:
        self._folder, self._server, self._referrals, self._kills = folder, server, referrals, kills
        self._chance = random.Random(seed)
        self._api = BotApi() if channel == "telegram" else CloudApi()
        self._webhook = f"/{channel}/webhook"
        self._weather = Weather(self._api, self._chance)
        self.findings = Findings()

    async def run(self) -> Findings:
        # It began last month, so that month's report is owed.
        began = datetime.now(UTC).replace(day=1) - timedelta(days=2)
        smtp = await asyncio.get_running_loop().create_server(lambda: SMTP(self._weather, hostname="smtp"), "127.0.0.1")
        environment = self._api.environment | {
            "ENCAMINHA_SMTP_URL": f"smtp://127.0.0.1:{smtp.sockets[0].getsockname()[1]}",
            "ENCAMINHA_TELEGRAM_MODE": "webhook" if self._server else "polling",
        }
        self._replicas = [Serve(self._folder, environment) for _ in range(_REPLICAS if self._server else 1)]
        self._api.updates.route = lambda: self._chance.choice(self._replicas).url + self._webhook
        with ExitStack() as cleanup:
            cleanup.callback(smtp.close)
            self.deployment: Deployment = cleanup.enter_context(closing(initialize(load_settings(), began)))
            with self.deployment.write() as work:
                load_example(work)
                self._staff = Staff(work, self._api, self._chance, self._referrals)
            for replica in self._replicas:
                cleanup.callback(replica.kill)
            async with self._api, asyncio.TaskGroup() as group:
                helpers = [group.create_task(job) for job in (self._staff.work(), self._hurry_for_ever())]
                await self._rage_and_settle()
                for helper in helpers:
                    helper.cancel()
            with self.deployment.read() as work:
                self.findings.problems += self.audit(work)
                self.findings.tallies |= tallies(work, self._api, self._weather) | +self._weather.faults
        return self.findings

    def audit(self, work: Work) -> list[str]:
        crashes = [line for replica in self._replicas for line in replica.errors if "traceback" in line]
        return [*audit(work, self._api, self._staff, self._weather), *(f"logged: {line}" for line in crashes)]

    async def _rage_and_settle(self) -> None:
        await asyncio.gather(*(replica.start() for replica in self._replicas))
        try:
            for kill in range(1, self._kills + 1):
                await self._wave(kill)
            self._weather.stormy = False
            await until(self._at_rest, _PATIENCE_SECONDS, lambda: "everything to come to rest")
        except AssertionError as timeout:
            self.findings.problems.append(str(timeout))

    async def _wave(self, kill: int) -> None:
        """Releases some referrals, and kills a process in the middle of them."""
        size = self._referrals * kill // self._kills - len(self._staff.labels)
        self._staff.release(size)
        enough = len(self._staff.labels) - self._chance.randint(0, max(size - 1, 0))
        await until(lambda: self._staff.opened >= enough, _PATIENCE_SECONDS, lambda: f"{enough} cases to open")
        await asyncio.sleep(self._chance.uniform(0, 0.6))
        if self._server and kill % _KILLS_A_DATABASE_CRASH == 1:
            await asyncio.to_thread(self._server.crash)
            await asyncio.sleep(self._chance.uniform(0, 1))
            await asyncio.to_thread(self._server.start)
            self._weather.faults["database crashes"] += 1
        assert all(replica.running for replica in self._replicas), "a process ended by itself"
        victim = self._chance.choice(self._replicas)
        victim.kill()
        self._weather.faults["kills"] += 1
        owed = not self._server and await self._stored(lambda work: outbox.backlog(work)[0])
        launched = time.monotonic()
        await victim.start()
        if owed:
            self.findings.restart_seconds.append(await until(lambda: self._first_send(launched), 60) - launched)

    def _first_send(self, since: float) -> float | None:
        sends = (call.at for call in self._api.calls if call.parameters.keys() & {"chat_id", "to"})
        return next((at for at in sends if at > since + 0.1), None)

    async def _stored(self, use: Callable[[Work], _Result]) -> _Result | None:
        """None while the database is down."""

        def write() -> _Result:
            with self.deployment.write() as work:
                return use(work)

        with suppress(*STORAGE_FAULTS):
            return await asyncio.to_thread(write)
        return None

    async def _hurry_for_ever(self) -> None:
        """Brings forward what takes minutes or days: ignored requests' deadlines, emails' retries, dead leases."""

        def hurry(work: Work) -> None:
            ignored = col(Attempt.id).in_(numbers) & col(Attempt.outcome).is_(None)
            work.session.exec(update(Attempt).where(ignored).values(remind_at=None, deadline=work.now))
            theirs = col(Referral.id).in_(select(Attempt.referral_id).where(ignored))
            work.session.exec(update(Referral).where(theirs).values(due_at=work.now))
            resting = (col(JobRow.kind) == emails.JOB) & (col(JobRow.state) == JobState.QUEUED)
            abandoned = (col(JobRow.state) == JobState.RUNNING) & (col(JobRow.counted_from) < work.now - _DEAD_AFTER)
            work.session.exec(update(JobRow).where(resting | abandoned).values(due_at=work.now))
            work.session.exec(update(JobPause).values(until=work.now))

        while True:
            await asyncio.sleep(1)
            numbers = list(self._staff.ignored)
            await self._stored(hurry)

    async def _at_rest(self) -> bool:
        def busy(work: Work) -> bool:
            walking = select(Referral.id).where(col(Referral.status).in_((Status.SEARCHING, Status.EXHAUSTED)))
            sent = work.session.exec(select(EmailRow.id).where(col(EmailRow.sent_at).is_not(None))).all()
            month_done = work.session.exec(select(MonthRun.finished_at)).first() and len(sent) >= len(SUBSCRIBERS)
            queued = inbox.backlog(work)[0] or outbox.backlog(work)[0]
            return bool(queued or work.session.exec(walking).first() or not month_done)

        # Twice, since somebody may be just about to answer.
        for _ in range(2):
            await asyncio.sleep(0.5)
            on_their_way = self._api.updates.pending or self._weather.holds_updates
            if on_their_way or self._staff.opened < self._referrals or await self._stored(busy) is not False:
                return False
        return True
