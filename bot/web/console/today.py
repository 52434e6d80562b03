"""The lists of cases, and a destination's list of requests."""

from aiohttp import web

from bot.i18n import later
from bot.web import pages
from bot.web.console.desk import HOME, Desk, anybody, page
from engine.services.cases import following as cases
from engine.services.cases.following import Shelf, Tray
from engine.services.operations import set_aside
from engine.services.people import rights
from engine.services.reports import browsing as reports

routes = web.RouteTableDef()

# Each one's word in the address, and its name.
_SHELVES = {
    Shelf.OPEN: ("abertos", later("Open cases")),
    Shelf.OVERDUE: ("atrasados", later("Overdue")),
    Shelf.ESCALATED: ("regulador", later("With the regulator")),
    Shelf.WAITING: ("espera", later("Waiting list")),
    Shelf.CONFIRMED: ("confirmados", later("With a slot")),
    Shelf.ENDED: ("encerrados", later("Ended in 30 days")),
}
_TRAYS = {
    Tray.UNANSWERED: ("pendentes", later("Awaiting your answer")),
    Tray.BOOKED: ("confirmados", later("With a slot")),
    Tray.CLOSED: ("encerrados", later("Ended in 30 days")),
}


@routes.get(HOME)
@routes.get(f"{HOME}/")
@page(anybody)
def today(desk: Desk) -> web.Response:
    work, staff = desk.work, desk.staff
    if file := desk.search and cases.case_file(work, staff, desk.search.lstrip("#")):
        return pages.redirect(f"{HOME}/casos/{file.case.code}")
    if not rights.follows_cases(staff):
        return pages.redirect(f"{HOME}/pedidos")
    shelf = next((key for key, (word, _) in _SHELVES.items() if word == desk.request.query.get("ver")), Shelf.OPEN)
    admin = rights.administers(staff)
    return desk.show(
        "today",
        shelves=_SHELVES,
        shelf=shelf,
        counts=cases.shelf_counts(work, staff),
        lines=cases.cases_on(work, staff, shelf, desk.search, desk.page),
        no_network=admin and not work.network.offered,
        failing=len(reports.failing(work, staff)),
        set_aside=set_aside.messages_set_aside(work, staff, 1).total if admin else 0,
    )


@routes.get(f"{HOME}/pedidos")
@page(rights.provides)
def requests(desk: Desk) -> web.Response:
    tray = next((key for key, (word, _) in _TRAYS.items() if word == desk.request.query.get("ver")), Tray.UNANSWERED)
    return desk.show(
        "requests",
        trays=_TRAYS,
        tray=tray,
        counts=cases.tray_counts(desk.work, desk.staff),
        lines=cases.requests_in(desk.work, desk.staff, tray, desk.page),
    )
