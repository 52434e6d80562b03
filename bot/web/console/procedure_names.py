"""Saying what an office's own names for procedures mean, after an import asked."""

from aiohttp import web

from bot.web import pages
from bot.web.console import fields
from bot.web.console.desk import HOME, Desk, Refusal, action, done, page
from engine.errors import InputError
from engine.network.catalogue import Care
from engine.runtime.paging import matcher, page_of
from engine.services.imports import uploads
from engine.services.network import aliases
from engine.services.network.options import find_care
from engine.services.people import jobs, rights

routes = web.RouteTableDef()

_PATH = f"{HOME}/importar/nomes"
_AT_ONCE, _SUGGESTIONS = 20, 6
_LEAVE_OUT = "-"


def names(desk: Desk) -> web.Response:
    work, mapped, matches = desk.work, aliases.aliases(desk.work), matcher(desk.search)
    job = _import_that_asked(desk)
    unmapped = [name for name in job.result.get("unmapped", ()) if aliases.alias_key(name) not in mapped] if job else []
    asked = [
        (name, work.search().find(name, limit=_SUGGESTIONS, offered=work.network.offered))
        for name in unmapped[:_AT_ONCE]
    ]
    listed = page_of([alias for alias in mapped.values() if matches(alias.name, alias.care)], desk.page)
    return desk.show(
        "procedure_names",
        job=job,
        files_kept=job and uploads.can_check_again(desk.work, job),
        asked=asked,
        left=len(unmapped),
        mapped=listed,
        leave_out=_LEAVE_OUT,
    )


routes.get(_PATH)(page(rights.administers)(names))


@routes.post(_PATH)
@action(rights.administers, names)
def save(desk: Desk) -> web.Response:
    if forgotten := desk.text("esquecer"):
        if aliases.alias_key(forgotten) in aliases.aliases(desk.work):
            aliases.forget(desk.work, forgotten)
        return done(_PATH, "nomes")
    answered = [at for at in range(_AT_ONCE) if desk.text(f"codigo{at}") or desk.text(f"escolha{at}")]
    if not answered:
        raise Refusal(desk.tr("Choose a procedure for at least one name."))
    for at in answered:
        if not aliases.alias_key(name := fields.required(desk, f"nome{at}")):
            raise Refusal(desk.tr("Fill in this field."), f"nome{at}")
        aliases.remember(desk.work, name, _meaning(desk, at), desk.staff.name)
    return pages.redirect(_PATH + desk.here(feito="nomes"))


def _meaning(desk: Desk, at: int) -> Care | None:
    written = desk.text(f"codigo{at}") or desk.text(f"escolha{at}")
    try:
        return None if written == _LEAVE_OUT else find_care(desk.work, written[: aliases.LONGEST_NAME])
    except InputError:
        raise Refusal(desk.tr("Give the procedure's SIGTAP code, or its full name."), f"codigo{at}") from None


def _import_that_asked(desk: Desk) -> jobs.Job | None:
    number = desk.request.query.get("tarefa", "")
    if not (number.isascii() and number.isdigit() and len(number) < 10):
        return None
    job = jobs.find_job(desk.work, desk.staff, int(number))
    return job if job and job.kind in jobs.UPLOADS else None
