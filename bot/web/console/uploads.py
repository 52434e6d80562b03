"""Uploading files to import. Each upload is first a dry run, whose outcome an admin then applies or discards."""

import re
from contextlib import ExitStack
from functools import partial

from aiohttp import web

from bot.web import pages
from bot.web.console import fields, job
from bot.web.console.desk import HOME, Desk, Refusal, action, admit, done, page, perform, signed_in_only
from bot.web.guards import accepts_upload
from engine.services.imports import ImportOptions, Kind, spreadsheets, uploads
from engine.services.imports.running import IMPORTERS
from engine.services.imports.uploads import Upload
from engine.services.people import jobs, rights

routes = web.RouteTableDef()

_PATH = f"{HOME}/importar"
_MOST_MONTHS = 1200
_LONGEST_OPTION = 200


def form(desk: Desk) -> web.Response:
    kind = next((kind for kind in Kind if kind == desk.request.query.get("tipo")), None)
    recent = jobs.recent_jobs(desk.work, desk.staff, jobs.UPLOADS)
    return desk.show(
        "upload",
        kind=kind,
        takes=IMPORTERS[kind].takes if kind else (),
        has_spreadsheet=kind and spreadsheets.has_spreadsheet(kind),
        jobs=recent,
        undecided={each.id for each in recent if uploads.awaits_decision(desk.work, each)},
        most_bytes=uploads.MOST_BYTES,
        most_files=uploads.MOST_FILES,
    )


routes.get(_PATH)(page(rights.administers)(form))


@routes.get(_PATH + "/{kind:[a-z]+}/planilha")
@page(rights.administers)
def spreadsheet(desk: Desk) -> web.Response:
    kind = next((kind for kind in Kind if kind == desk.request.match_info["kind"]), None)
    if kind is None or not spreadsheets.has_spreadsheet(kind):
        raise web.HTTPNotFound
    return pages.download(*spreadsheets.spreadsheet(desk.work, desk.staff, kind, blank="modelo" in desk.request.query))


@routes.post(_PATH)
@accepts_upload(uploads.MOST_BYTES)
@signed_in_only
async def upload(request: web.Request) -> web.Response:
    await admit(request, rights.administers)
    typed = await pages.form_fields(request)
    with ExitStack() as closing:
        # aiohttp has spooled each to a temporary file.
        sent = [part for part in (await request.post()).values() if isinstance(part, web.FileField)]
        files = [Upload(part.filename, closing.enter_context(part.file)) for part in sent]
        return await perform(request, rights.administers, typed, partial(_queue, files=files), form)


def _queue(desk: Desk, files: list[Upload]) -> web.Response:
    kind = fields.member(desk, "tipo", Kind)
    if not 0 < len(files) <= uploads.MOST_FILES:
        raise Refusal(desk.tr("Choose from 1 to {n} files.", n=uploads.MOST_FILES), "arquivos")
    states = tuple(re.findall(r"[^\s,;]+", desk.text("uf")[:_LONGEST_OPTION].upper()))
    if not set(states) <= {town.uf for town in desk.work.network.places}:
        raise Refusal(desk.tr("Give a state's two letters, such as RS."), "uf")
    named = {
        name: desk.text(name)[:_LONGEST_OPTION] or None
        for name in ("sheet", "procedure", "column", "system", "facility")
    }
    options = ImportOptions(
        uf=states,
        replace="replace" in desk.form,
        sheet=named["sheet"],
        decimal=fields.one_of(desk, "decimal", {"": None, ",": ",", ".": "."}),
        procedure=named["procedure"],
        column=named["column"],
        months=fields.whole_if_given(desk, "months", 1, _MOST_MONTHS),
        system=named["system"],
        facility=named["facility"],
    )
    return job.follow(uploads.queue_dry_run(desk.work, desk.staff, kind, options, files))


@routes.post(f"{job.PATH}/aplicar")
@action(rights.administers, job.job_page)
def apply(desk: Desk) -> web.Response:
    uploads.apply(desk.work, desk.staff, desk.id)
    return job.follow(desk.id)


@routes.post(f"{job.PATH}/conferir")
@action(rights.administers, job.job_page)
def check_again(desk: Desk) -> web.Response:
    uploads.check_again(desk.work, desk.staff, desk.id, {})
    return job.follow(desk.id)


@routes.post(f"{job.PATH}/descartar")
@action(rights.administers, job.job_page)
def discard(desk: Desk) -> web.Response:
    uploads.discard(desk.work, desk.staff, desk.id)
    return done(_PATH, "cancelado")
