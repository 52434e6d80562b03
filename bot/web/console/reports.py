"""Kept reports: finding, opening and sending them again, and drawing one that nobody subscribes to."""

from aiohttp import web

from bot.reports.letter import PDF_TYPE, WORKBOOK_TYPE
from bot.web.console import fields
from bot.web.console.desk import HOME, NUMBER, Desk, Refusal, action, done, page
from bot.web.console.job import started
from bot.web.pages import download
from engine.services.people import rights
from engine.services.people.jobs import JobKind
from engine.services.people.rights import sees_procedures
from engine.services.reports import browsing as reports
from engine.services.reports.archive import ReportEntry, open_report

routes = web.RouteTableDef()

_PATH = f"{HOME}/relatorios/{{id:{NUMBER}}}"
# An email styles itself inline. It is shown with no script, no form and no origin of its own.
_EMAIL_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"


def report_list(desk: Desk) -> web.Response:
    months = reports.months(desk.work)
    month = next((month for month in months if f"{month:%Y-%m}" == desk.request.query.get("mes")), None)
    return desk.show(
        "reports",
        reports=reports.reports(desk.work, desk.staff, desk.search, month, desk.page),
        months=months,
        scopes=reports.wide_scopes(desk.work, desk.staff),
        manages=rights.manages(desk.staff),
        failing=reports.failing(desk.work, desk.staff),
    )


routes.get(f"{HOME}/relatorios")(page(sees_procedures)(report_list))


@routes.post(f"{HOME}/relatorios")
@action(sees_procedures, report_list)
def draw(desk: Desk) -> web.Response:
    scope = fields.scope(desk, reports.wide_scopes(desk.work, desk.staff))
    if not rights.reads_report(desk.staff, scope):
        raise Refusal(desk.tr("That place is outside your area."), "local")
    month = fields.one_of(desk, "periodo", {f"{month:%Y-%m}": month for month in reports.months(desk.work)})
    request = {"month": month.isoformat(), "scope": str(scope), "language": desk.staff.language}
    return started(desk, JobKind.REPORT, request)


def _report(desk: Desk) -> ReportEntry:
    if report := reports.readable_report(desk.work, desk.staff, desk.id):
        return report
    raise web.HTTPNotFound


def report_page(desk: Desk) -> web.Response:
    report = _report(desk)
    return desk.show("report", report=report, recipients=reports.recipients(desk.work, desk.staff, report))


routes.get(_PATH)(page(sees_procedures)(report_page))


@routes.get(_PATH + ".{format:html|pdf|xlsx}")
@page(sees_procedures)
def document(desk: Desk) -> web.Response:
    report, wanted = _report(desk), desk.request.match_info["format"]
    documents = open_report(desk.work, report.id)
    if wanted == "html":
        headers = {"Content-Security-Policy": _EMAIL_POLICY}
        response = web.Response(text=documents.html, content_type="text/html", headers=headers)
        response.enable_compression()
        return response
    body, content_type = (documents.pdf, PDF_TYPE) if wanted == "pdf" else (documents.workbook, WORKBOOK_TYPE)
    return download(f"{report.file_stem}.{wanted}", body, content_type)


@routes.post(f"{_PATH}/reenviar")
@action(sees_procedures, report_page, sends_email=True)
def resend(desk: Desk) -> web.Response:
    report = _report(desk)
    recipients = {str(row.id): row.id for row, _ in reports.recipients(desk.work, desk.staff, report)}
    reports.resend(desk.work, desk.staff, report, fields.one_of(desk, "para", recipients))
    return done(f"{HOME}/relatorios/{report.id}", "reenviado")
