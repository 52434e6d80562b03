"""Failures that raise no error by themselves each show in a metric and in `doctor`."""

import asyncio
import json
import resource
import shutil
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from unittest.mock import Mock

import psycopg
import pytest
from prometheus_client.parser import text_string_to_metric_families

from bot.jobs import schedule
from config.settings import Settings
from engine.runtime import jobs
from engine.runtime.deployment import STORAGE_FAULTS
from engine.services.patients import erase_expired
from tests.support.databases import sqlite_only
from tests.support.lived_in import Case, settle
from tests.support.serving import until
from tests.support.site import serving


def verdict(cli, check):
    (found,) = (each for each in json.loads(cli("doctor", "--json").out)["checks"] if each["check"] == check)
    return f"{found['status']}: {found['message']}"


async def figures(site):
    families = text_string_to_metric_families(await (await site.get("/metrics")).text())
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


async def health(site):
    response = await site.get("/healthz")
    return response.status, (await response.json())["status"]


@contextmanager
def no_file_may_grow_past(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@sqlite_only
async def test_writes_that_fail_show_until_there_is_room_again(deployment, cli, data_dir):
    async with serving(deployment) as site:
        assert await health(site) == (200, "ok")
        with no_file_may_grow_past((data_dir / "encaminha.db-wal").stat().st_size + 50_000):
            with pytest.raises(STORAGE_FAULTS), deployment.write() as work:
                jobs.enqueue(work, "large", {"text": "x" * 100_000})
            during, measured = await health(site), await figures(site)
            found = await asyncio.to_thread(verdict, cli, "writing")
        assert during == (503, "cannot-write") and found.startswith("failed")
        assert measured["encaminha_database_writable",] == 0 < measured["encaminha_queue_age_seconds", "unstored"]
        assert await health(site) == (200, "ok")


@sqlite_only
async def test_a_full_disk_shows_before_any_write_has_failed(deployment, monkeypatch):
    async with serving(deployment) as site:
        monkeypatch.setattr(shutil, "disk_usage", lambda _folder: Mock(free=4096))
        assert await health(site) == (503, "cannot-write")
        assert (await figures(site))["encaminha_disk_free_bytes",] == 4096


async def test_overdue_deadlines_and_jobs_are_shown(deployment, cli):
    Case.open(settle(deployment))
    with deployment.write(datetime.now(UTC) - timedelta(hours=2)) as work:
        jobs.enqueue(work, "forgotten")
    async with serving(deployment) as site:
        measured = await figures(site)
    assert measured["encaminha_queue_length", "deadlines"] == 1
    assert (
        min(measured["encaminha_queue_age_seconds", "deadlines"], measured["encaminha_job_age_seconds", "forgotten"])
        > 7000
    )
    for check in ("deadlines", "jobs"):
        found = await asyncio.to_thread(verdict, cli, check)
        assert found.startswith("warning") and "encaminha serve" in found


@sqlite_only
async def test_ticks_go_on_when_the_system_clock_is_set_back(deployment, monkeypatch):
    monkeypatch.setattr(schedule, "_FIRST_AFTER_SECONDS", 0)
    ticks, real = [], time.time

    async def tick():
        ticks.append(None)
        monkeypatch.setattr(time, "time", lambda: real() - 3 * 3600 * len(ticks))
        raise RuntimeError("which stops no later tick")

    clock = schedule.Schedule(deployment, Mock(), Mock())
    clock.jobs = {"tick": (0.01, tick)}
    clock.start()
    await until(lambda: len(ticks) >= 3)
    await clock.stop()


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_init_refuses_a_postgresql_database_that_is_not_utf8(postgresql, cli, monkeypatch, encoding):
    url = postgresql.create_database()
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE in_{encoding.lower()} ENCODING '{encoding}' TEMPLATE template0")
    monkeypatch.setenv("ENCAMINHA_DATABASE_URL", f"{url.rpartition('/')[0]}/in_{encoding.lower()}")
    refused = cli("init")
    assert refused.status == 1 and encoding in refused.err and "UTF8" in refused.err
    assert encoding in verdict(cli, "database")


@sqlite_only
def test_a_huge_number_of_days_or_minutes_means_a_very_long_time(deployment):
    huge = Settings(retention_days=999_999, invitation_days=10**12, answer_minutes={"red": 10**15})
    assert datetime.now(UTC) + timedelta(days=huge.invitation_days, minutes=huge.answer_minutes.red)
    deployment.settings.retention_days = huge.retention_days
    Case.open(settle(deployment)).cancel()
    with deployment.write(datetime.now(UTC) + timedelta(days=3650)) as work:
        assert not erase_expired(work)
