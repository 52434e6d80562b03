"""Following a job until it ends."""

from typing import Any

from aiohttp import web

from bot.web import pages
from bot.web.console.desk import HOME, NUMBER, Desk, action, done, page
from engine.services.imports import uploads
from engine.services.people import jobs
from engine.services.people.jobs import Job, JobKind, JobState
from engine.services.people.rights import sees_procedures

routes = web.RouteTableDef()

PATH = f"{HOME}/tarefas/{{id:{NUMBER}}}"
_SECTIONS: dict[str, str] = {
    JobKind.FLOWS: f"{HOME}/planos",
    JobKind.DIVISION: f"{HOME}/planos",
    JobKind.REPORT: f"{HOME}/relatorios",
    JobKind.DRY_RUN: f"{HOME}/importar",
    JobKind.IMPORT: f"{HOME}/importar",
}


def started(desk: Desk, kind: JobKind, request: dict[str, Any]) -> web.Response:
    return follow(jobs.queue(desk.work, desk.staff, kind, request))


def follow(job_id: int) -> web.Response:
    return pages.redirect(f"{HOME}/tarefas/{job_id}")


def _job(desk: Desk) -> Job:
    if job := jobs.find_job(desk.work, desk.staff, desk.id):
        return job
    raise web.HTTPNotFound


def job_page(desk: Desk) -> web.Response:
    job = _job(desk)
    if job.state is JobState.DONE and job.kind not in jobs.UPLOADS:
        return pages.redirect(f"{_SECTIONS[job.kind]}/{job.result['id']}")
    if job.state is JobState.FAILED and "form_path" in job.request:
        return pages.redirect(f"{job.request['form_path']}?tarefa={job.id}")
    return desk.show(
        "job",
        job=job,
        section=_SECTIONS[job.kind],
        ahead=jobs.jobs_ahead(desk.work, job),
        files_kept=uploads.can_check_again(desk.work, job),
        undecided=uploads.awaits_decision(desk.work, job),
    )


routes.get(PATH)(page(sees_procedures)(job_page))


@routes.get(f"{PATH}/andamento")
@page(sees_procedures)
def progress(desk: Desk) -> web.Response:
    job = _job(desk)
    return web.json_response({"state": job.state, "share": job.share})


@routes.post(f"{PATH}/cancelar")
@action(sees_procedures, job_page)
def cancel(desk: Desk) -> web.Response:
    job = _job(desk)
    jobs.cancel(desk.work, desk.staff, job.id)
    return done(_SECTIONS[job.kind], "cancelado")
