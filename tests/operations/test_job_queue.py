"""The rules of the one job queue, with jobs that do nothing themselves."""

from datetime import timedelta

import pytest

from bot.jobs.worker import GiveUp, ServiceTrouble, Worker
from engine.errors import InputError, Phrase
from engine.runtime import job_pauses, jobs
from engine.runtime.jobs import LEASE, RETRY_PAUSES, JobState
from tests.support.databases import sqlite_only
from tests.support.moments import MONDAY

KIND, HOUR, SECOND = "errand", timedelta(hours=1), timedelta(seconds=1)


def queued(deployment, now=MONDAY, **options):
    with deployment.write(now) as work:
        return jobs.enqueue(work, KIND, **options)


def job(deployment, job_id):
    with deployment.read() as work:
        return jobs.job_by_id(work, job_id)


def raising(error, **options):
    async def run(transactions, claim):
        raise error

    return Worker({KIND: run}, pauses=RETRY_PAUSES, **options)


def test_a_key_is_queued_once_until_its_job_has_ended(deployment):
    first = queued(deployment, key="a")
    assert queued(deployment, key="a") == first != queued(deployment, key="b")
    with deployment.write(MONDAY) as work:
        jobs.finish(work, jobs.claim(work, [KIND]), {})
    assert queued(deployment, key="a") != first


def test_a_killed_replica_s_job_is_taken_over_and_its_late_answer_ignored(deployment):
    job_id = queued(deployment)
    with deployment.write(MONDAY) as work:
        lost = jobs.claim(work, [KIND])
    with deployment.write(MONDAY + LEASE / 2) as work:
        assert jobs.claim(work, [KIND]) is None
    with deployment.write(MONDAY + LEASE) as work:
        taken = jobs.claim(work, [KIND])
        assert not jobs.finish(work, lost, {"id": 1})
        jobs.advance(work, taken, 0.4)
        assert not jobs.renew(work, lost) and jobs.renew(work, taken)
    assert (job(deployment, job_id).state, job(deployment, job_id).share) == (JobState.RUNNING, 0.4)


def test_a_clock_set_back_holds_up_no_job_and_hurries_none_that_has_its_own_time(deployment):
    at_once, _ = queued(deployment), queued(deployment, at=MONDAY + HOUR)
    with deployment.write(MONDAY - 3 * HOUR) as work:
        assert jobs.claim(work, [KIND]).job.id == at_once
        assert jobs.claim(work, [KIND]) is None


@sqlite_only
@pytest.mark.parametrize(("error", "tries"), [(InputError("no"), 8), (RuntimeError(), 8), (GiveUp("never"), 1)])
async def test_a_failing_job_is_tried_after_each_pause_and_then_given_up(deployment, error, tries):
    job_id, now = queued(deployment), MONDAY
    while now:
        await raising(error).tick(deployment, now)
        now = job(deployment, job_id).due_at
    assert (job(deployment, job_id).state, job(deployment, job_id).tries) == (JobState.FAILED, tries)


@sqlite_only
async def test_a_failed_job_s_error_can_still_be_translated(deployment):
    job_id, phrase = queued(deployment), Phrase("{n:,} rows", n=1200)
    await raising(GiveUp(phrase)).tick(deployment, MONDAY)
    assert job(deployment, job_id).error.wording == phrase.wording


async def test_a_service_s_trouble_pauses_the_kind_for_longer_each_time_and_costs_no_try(deployment):
    ids, told, now, waits = [queued(deployment) for _ in range(3)], [], MONDAY, []
    worker = raising(ServiceTrouble("down"), on_pause=lambda work, pause: told.append(pause.reason))
    for _ in range(9):
        await worker.tick(deployment, now)
        with deployment.read(now + 30 * SECOND) as work:
            assert not jobs.any_due(work, [KIND])
            until = job_pauses.pause_of(work, KIND).until
        waits.append((until - now) // timedelta(minutes=1))
        now = until
    assert (waits, told) == ([1, 5, 15, 60, 240, 720, 1440, 1440, 1440], ["down"])
    assert {(job(deployment, each).state, job(deployment, each).tries) for each in ids} == {(JobState.QUEUED, 0)}
