"""A case's request and files: reading, completing, returning for something missing, and triage."""

from aiohttp import web

from bot.dialog.topics.patients import announce_new_papers
from bot.web.console import fields
from bot.web.console.desk import HOME, NUMBER, Desk, Refusal, done
from bot.web.patients.audited import CASE, FILE_LIMITS, audited_action, audited_page, audited_upload, case_at, is_clerk
from engine.referrals.access import allow
from engine.referrals.faults import BadNumber
from engine.referrals.terms import UNPLACED, Pause, Priority, Role
from engine.services.cases.views import CaseView
from engine.services.patients import counter, paperwork, vault
from engine.services.patients.links import may_read
from engine.services.patients.request import read_request
from engine.services.people.rights import sees_procedures
from engine.sources.attachments import Attachment

routes = web.RouteTableDef()

_PATH = f"{CASE}/pedido"
_FILE = f"{_PATH}/arquivos/{{id:{NUMBER}}}"
_SERVED_AS = {"jpg": ("image/jpeg", "inline"), "pdf": ("application/pdf", "attachment")}
# Whatever the file held, nothing in it runs, and it has no access to this site.
_INERT = "default-src 'none'; sandbox; frame-ancestors 'none'"


def papers_page(desk: Desk) -> web.Response:
    work, staff, case = desk.work, desk.staff, case_at(desk)
    papers = paperwork.read_papers(work, staff, case)
    return desk.show(
        "patients/papers",
        case=case,
        request=papers.request,
        files=papers.files,
        patient=vault.read_identity(work, staff, case) if may_read(staff, case) else None,
        record_id=counter.open_record_of(work, staff, case),
        missing=paperwork.what_is_missing(work, case) if staff.steers(case) else "",
        may_change=paperwork.may_change(staff, case),
        may_return=paperwork.may_return(staff, case),
        may_triage=staff.regulates(case) and case.paused_for == Pause.TRIAGE and case.status in UNPLACED,
        limits=FILE_LIMITS,
    )


routes.get(_PATH, allow_head=False)(audited_page(sees_procedures)(papers_page))


@routes.get(_FILE, allow_head=False)
@audited_page(sees_procedures)
def open_file(desk: Desk) -> web.Response:
    case = case_at(desk)
    file = paperwork.read_file(desk.work, desk.staff, case, desk.id)
    content_type, disposition = _SERVED_AS[file.kind]
    headers = {
        "Content-Disposition": f'{disposition}; filename="{case.code}-{desk.id}.{file.kind}"',
        "Content-Security-Policy": _INERT,
        "Cross-Origin-Resource-Policy": "same-origin",
    }
    return web.Response(body=file.content, content_type=content_type, headers=headers)


@routes.post(_PATH)
@audited_upload(is_clerk, papers_page)
def save(desk: Desk, files: list[Attachment]) -> web.Response:
    case = case_at(desk)
    try:
        paperwork.save(desk.work, desk.staff, case, read_request(desk.form), files)
    except BadNumber as fault:
        raise Refusal(desk.tr("A case holds up to {n} files.", n=fault.most), "arquivos") from None
    announce_new_papers(desk.work, case)
    if "reenviar" in desk.form:
        paperwork.send_again(desk.work, desk.staff, case)
    return done(_page_of(case), "pedido")


@routes.post(f"{_FILE}/remover")
@audited_action(is_clerk, papers_page)
def remove_file(desk: Desk) -> web.Response:
    case = case_at(desk)
    paperwork.remove_file(desk.work, desk.staff, case, desk.id)
    return done(_page_of(case), "pedido")


@routes.post(f"{_PATH}/devolver")
@audited_action(lambda staff: staff.has(Role.PROVIDER) or staff.has(Role.REGULATOR), papers_page)
def return_request(desk: Desk) -> web.Response:
    case = case_at(desk)
    paperwork.return_request(desk.work, desk.staff, case, fields.required(desk, "falta"))
    return done(f"{HOME}/casos/{case.code}", "devolvido")


@routes.post(f"{_PATH}/classificar")
@audited_action(lambda staff: staff.has(Role.REGULATOR), papers_page)
def triage(desk: Desk) -> web.Response:
    case = case_at(desk)
    allow(desk.staff.regulates(case))
    priority = fields.member(desk, "prioridade", Priority)
    reason = fields.required(desk, "motivo") if priority != case.priority else ""
    paperwork.triage(desk.work, desk.staff, case, priority, reason)
    return done(f"{HOME}/pacientes", "caso")


def _page_of(case: CaseView) -> str:
    return f"{HOME}/casos/{case.code}/pedido"
