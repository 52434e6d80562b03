"""The day's passenger list, as a page and as a PDF."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta

from aiohttp import web

from bot.reports.passengers import seats_text, stops
from bot.web import pages
from bot.web.console.desk import HOME, Desk, admit, desk_at, signed_in_only
from bot.web.patients.audited import audited_page
from engine.services.capacity.calendar import FURTHEST
from engine.services.patients import passengers
from engine.services.people.rights import sees_passengers

routes = web.RouteTableDef()

_PATH = f"{HOME}/viagens"


@routes.get(_PATH, allow_head=False)
@audited_page(sees_passengers)
def list_page(desk: Desk) -> web.Response:
    listed = passengers.passenger_list(desk.work, desk.staff, _day(desk))
    return desk.show(
        "patients/passengers",
        day=listed.day,
        earliest=desk.work.today - passengers.LOOKS_BACK,
        towns=_towns(desk),
        stops=stops(desk.work, desk.tr, listed),
        seats=seats_text(desk.tr, listed.passengers),
        without_sessions=passengers.treatments_without_sessions(desk.work, desk.staff),
    )


@routes.get(f"{_PATH}.pdf", allow_head=False)
@signed_in_only
async def list_file(request: web.Request) -> web.Response:
    """The read is recorded first, and the file is drawn once other writers can go on."""
    await admit(request, sees_passengers)
    name, draw = await pages.write(request, lambda work: _to_print(desk_at(request, work, sees_passengers)))
    return pages.download(name, await asyncio.to_thread(draw))


def _to_print(desk: Desk) -> tuple[str, Callable[[], bytes]]:
    work, tr, day = desk.work, desk.tr, _day(desk)
    listed = passengers.passenger_list(work, desk.staff, day, printing=True)
    title = f"{tr('Passenger list')} · {tr.weekday(day)} {tr.date(day)} · {_towns(desk)}"
    simulated = tr("Simulated data: these cases and people are made up.") if work.facts.simulated else ""
    subtitle = f"{seats_text(tr, listed.passengers)}   {simulated}"
    footnote = tr(
        "Printed by {name}, {moment}. It holds personal data: return it to the health office after the trip.",
        name=desk.staff.name,
        moment=tr.moment(work.now, work.settings.zone),
    )
    found = stops(work, tr, listed)

    def draw() -> bytes:
        from bot.reports import passengers_pdf

        return passengers_pdf.draw(tr, title, subtitle, footnote, found)

    return tr("passengers-{day}.pdf", day=str(day)), draw


def _towns(desk: Desk) -> str:
    return ", ".join(desk.work.network.places[town].name for town in passengers.towns_served(desk.staff))


def _day(desk: Desk) -> date:
    """Tomorrow, unless the address names a day that can have a list."""
    today = desk.work.today
    with suppress(ValueError):
        day = date.fromisoformat(desk.request.query.get("dia", ""))
        if today - passengers.LOOKS_BACK <= day <= today + FURTHEST:
            return day
    return today + timedelta(days=1)
