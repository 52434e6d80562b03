"""Jobs are rows, so that replicas and restarts neither lose nor double them."""

import asyncio
from datetime import UTC, datetime
from unittest.mock import patch

import pytest

from bot.jobs import console_jobs, worker
from engine.referrals.faults import Conflict
from engine.runtime.deployment import Deployment
from engine.runtime.jobs import LEASE, claim
from engine.services.people import jobs
from engine.services.people.jobs import JobKind, JobState
from engine.services.plans.adoption import list_plans
from tests.support.console import staff_up
from tests.support.lived_in import who
from tests.support.moments import MONDAY
from tests.support.serving import until


@pytest.fixture
def job_id(deployment):
    staff_up(deployment)
    with deployment.write(MONDAY) as work:
        return jobs.queue(work, who(work, "regulator"), JobKind.DIVISION, {"seats": {"region": 2}})


def look(deployment, job_id):
    with deployment.read() as work:
        return jobs.find_job(work, who(work, "admin"), job_id).state, len(list_plans(work))


async def started(deployment):
    """A tick that has gone on from its claim to the job's process."""
    with patch.object(console_jobs, "run_in_process", wraps=console_jobs.run_in_process) as run_in_process:
        running = asyncio.create_task(console_jobs.tick(deployment))
        await until(lambda: run_in_process.called)
    return running


async def test_two_replicas_run_a_job_once(deployment, job_id):
    replica = Deployment(deployment.settings)
    await asyncio.gather(console_jobs.tick(deployment), console_jobs.tick(replica))
    replica.close()
    assert look(deployment, job_id) == (JobState.DONE, 1)


async def test_a_job_cut_short_by_a_stop_runs_again_at_once(deployment, job_id):
    running = await started(deployment)
    running.cancel()
    await asyncio.gather(running, return_exceptions=True)
    assert look(deployment, job_id) == (JobState.RUNNING, 0)
    await console_jobs.tick(deployment, datetime.now(UTC))
    assert look(deployment, job_id) == (JobState.DONE, 1)


async def test_cancelling_ends_a_running_job_s_process(deployment, job_id, monkeypatch):
    monkeypatch.setattr(worker, "_RENEW_SECONDS", 0.02)
    running = await started(deployment)
    with deployment.write() as work:
        jobs.cancel(work, who(work, "regulator"), job_id)
    await running
    assert look(deployment, job_id) == (JobState.CANCELLED, 0)


async def test_a_job_that_crashes_fails_and_blocks_no_other(deployment):
    staff_up(deployment)
    with deployment.write() as work:
        broken, sound = (
            jobs.queue(work, who(work, "regulator"), JobKind.DIVISION, request)
            for request in ({}, {"seats": {"region": 2}})
        )
    await console_jobs.tick(deployment)
    assert [look(deployment, each)[0] for each in (broken, sound)] == [JobState.FAILED, JobState.DONE]


async def test_a_job_that_keeps_killing_its_server_is_given_up(deployment, job_id):
    for attempt in range(worker.MOST_STARTS):
        with deployment.write(MONDAY + attempt * LEASE) as work:
            assert claim(work, JobKind)
    await console_jobs.tick(deployment)
    assert look(deployment, job_id) == (JobState.FAILED, 0)
    with deployment.write() as work, pytest.raises(Conflict):
        jobs.cancel(work, who(work, "regulator"), job_id)


async def test_a_second_click_is_the_same_job_and_one_person_can_not_fill_the_queue(console):
    regulator = await console.enter("regulator")
    replies = [await regulator.post("/planos/novo/divisao", region=count) for count in (1, 1, 2, 3, 4)]
    assert replies[0].path == replies[1].path != replies[2].path
    assert "Há 2 tarefas na frente" in replies[3].text
    assert replies[4].status == 422 and "3 tarefas em andamento" in replies[4].text
