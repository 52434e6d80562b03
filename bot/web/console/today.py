"""The lists of cases, and a destination's list of requests."""

from aiohttp import web

from bot.i18n import later
from bot.web import pages
from bot.web.console.desk import HOME, Desk, anybody, page
from engine.referrals.privacy import MASK
from engine.services.administration.first_steps import next_step
from engine.services.cases import following as cases
from engine.services.cases.following import CaseTab, RequestTab
from engine.services.operations import set_aside
from engine.services.people import rights
from engine.services.reports import browsing as reports

routes = web.RouteTableDef()

# Each one's word in the address, and its name.
_CASE_TABS = {
    CaseTab.OPEN: ("abertos", later("Open cases")),
    CaseTab.OVERDUE: ("atrasados", later("Overdue")),
    CaseTab.ESCALATED: ("regulador", later("With the regulator")),
    CaseTab.WAITING: ("espera", later("Waiting list")),
    CaseTab.CONFIRMED: ("confirmados", later("With a slot")),
    CaseTab.ENDED: ("encerrados", later("Ended in 30 days")),
}
_REQUEST_TABS = {
    RequestTab.UNANSWERED: ("pendentes", later("Awaiting your answer")),
    RequestTab.BOOKED: ("confirmados", later("With a slot")),
    RequestTab.CLOSED: ("encerrados", later("Ended in 30 days")),
}


@routes.get(HOME)
@routes.get(f"{HOME}/")
@page(anybody)
def today(desk: Desk) -> web.Response:
    work, staff = desk.work, desk.staff
    if not rights.sees_procedures(staff):
        return pages.redirect(f"{HOME}/viagens")
    if file := desk.search and cases.case_file(work, staff, desk.search.lstrip("#")):
        return pages.redirect(f"{HOME}/casos/{file.case.code}")
    if not rights.follows_cases(staff):
        return pages.redirect(f"{HOME}/pedidos")
    if not work.network.offered and next_step(work, staff):
        return pages.redirect(f"{HOME}/comecar")
    tab = next((key for key, (word, _) in _CASE_TABS.items() if word == desk.request.query.get("ver")), CaseTab.OPEN)
    admin = rights.administers(staff)
    return desk.show(
        "today",
        tabs=_CASE_TABS,
        tab=tab,
        counts=cases.case_counts(work, staff),
        lines=cases.search_cases(work, staff, desk.search, desk.page)
        if desk.search
        else cases.cases_under(work, staff, tab, desk.page),
        document_typed=MASK in desk.search,
        no_network=admin and not work.network.offered,
        failing=len(reports.failing(work, staff)),
        set_aside=set_aside.messages_set_aside(work, staff, 1).total if admin else 0,
    )


@routes.get(f"{HOME}/pedidos")
@page(rights.provides)
def requests(desk: Desk) -> web.Response:
    tab = next(
        (key for key, (word, _) in _REQUEST_TABS.items() if word == desk.request.query.get("ver")),
        RequestTab.UNANSWERED,
    )
    return desk.show(
        "requests",
        tabs=_REQUEST_TABS,
        tab=tab,
        counts=cases.request_counts(desk.work, desk.staff),
        lines=cases.requests_under(desk.work, desk.staff, tab, desk.page),
    )
