"""Console routes that show patients' data. Reading it is recorded, so even showing a page is a write."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import ExitStack

from aiohttp import web

from bot.i18n import translator
from bot.phrases import fault_text
from bot.web import pages
from bot.web.console.desk import HOME, NUMBER, Desk, Refusal, Right, Route, View, admit, desk_at, signed_in_only
from bot.web.guards import accepts_upload
from bot.web.patients.names import FIELD_FAULTS
from engine.referrals.access import Staff
from engine.referrals.faults import NotAllowed, NotFound, RuleError
from engine.runtime.deployment import Work
from engine.services.cases.views import CaseView, view_by_code
from engine.services.patients.paperwork import MOST_FILES
from engine.services.patients.patient import BadIdentity
from engine.services.patients.request import BadRequest
from engine.sources.attachments import MOST_MEGABYTES, Attachment, BadAttachment, read_attachment

PATIENTS = f"{HOME}/pacientes"
RECORD = f"{PATIENTS}/{{id:{NUMBER}}}"
CASE = HOME + "/casos/{code:[0-9A-Za-z]{1,12}}"
MEGABYTES_AT_ONCE = 30
FILE_LIMITS = {"files": MOST_FILES, "each": MOST_MEGABYTES, "all": MEGABYTES_AT_ONCE}
_FILES = "arquivos"

TakesFiles = Callable[[Desk, list[Attachment]], web.Response]


def is_clerk(staff: Staff) -> bool:
    return bool(staff.offices)


def case_at(desk: Desk) -> CaseView:
    if case := view_by_code(desk.work, desk.staff, desk.request.match_info["code"]):
        return case
    raise web.HTTPNotFound


def audited_page(right: Right) -> Callable[[View], Route]:
    def decorate(view: View) -> Route:
        async def route(request: web.Request) -> web.Response:
            await admit(request, right)
            return await _run(request, right, view)

        return signed_in_only(route)

    return decorate


def audited_action(right: Right, back: View) -> Callable[[View], Route]:
    """If it is refused nothing changes, and `back` is shown with the reason and what was typed."""

    def decorate(act: View) -> Route:
        async def route(request: web.Request) -> web.Response:
            staff = await admit(request, right)
            return await _perform(request, right, staff, await pages.form_fields(request), act, back)

        return signed_in_only(route)

    return decorate


def audited_upload(right: Right, back: View) -> Callable[[TakesFiles], Route]:
    """An action that also gets the form's files, which are checked and rebuilt before any transaction."""

    def decorate(act: TakesFiles) -> Route:
        async def route(request: web.Request) -> web.Response:
            staff = await admit(request, right)
            form = await pages.form_fields(request)
            sent = [part for part in (await request.post()).values() if isinstance(part, web.FileField)]
            try:
                files = await asyncio.to_thread(_read_files, staff, sent)
            except Refusal as refusal:
                return await _run(request, right, back, form, refusal)
            return await _perform(request, right, staff, form, lambda desk: act(desk, files), back)

        # A little more, for the form's other fields.
        return accepts_upload((MEGABYTES_AT_ONCE + 1) * 1024 * 1024)(signed_in_only(route))

    return decorate


def _read_files(staff: Staff, sent: list[web.FileField]) -> list[Attachment]:
    tr, files = translator(staff.language), []
    with ExitStack() as closing:
        # aiohttp has spooled each to a temporary file.
        spooled = [closing.enter_context(part.file) for part in sent]
        if len(sent) > MOST_FILES:
            raise Refusal(tr("A case holds up to {n} files.", n=MOST_FILES), _FILES)
        for part, file in zip(sent, spooled, strict=True):
            try:
                files.append(read_attachment(file))
            except BadAttachment as fault:
                name = part.filename.encode(errors="replace").decode()[:80]
                text = tr("The file “{name}” can't be attached. {why}", name=name, why=tr.say(fault))
                raise Refusal(text, _FILES) from None
    return files


async def _perform(
    request: web.Request, right: Right, staff: Staff, form: Mapping[str, str], act: View, back: View
) -> web.Response:
    tr = translator(staff.language)
    try:
        return await _run(request, right, act, form)
    except NotAllowed:
        raise
    except Refusal as fault:
        refusal = fault
    except RuleError as fault:
        refusal = Refusal(fault_text(tr, fault))
    except (BadIdentity, BadRequest) as fault:
        refusal = Refusal(tr(FIELD_FAULTS[fault.fields[0]]), fault.fields[0])
    return await _run(request, right, back, form, refusal)


async def _run(
    request: web.Request,
    right: Right,
    view: View,
    form: Mapping[str, str] | None = None,
    refusal: Refusal | None = None,
) -> web.Response:
    def job(work: Work) -> web.Response:
        return view(desk_at(request, work, right, form, refusal))

    try:
        return await pages.write(request, job)
    except NotFound:
        raise web.HTTPNotFound from None
