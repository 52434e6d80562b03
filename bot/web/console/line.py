"""The lines by procedure and municipality, and a round's preview."""

import asyncio
from collections import Counter

from aiohttp import web

from bot.app import APP
from bot.history import PASSED_FOR
from bot.jobs.process import run_in_process
from bot.web import pages
from bot.web.console.desk import HOME, Desk, admit, page, signed_in_only
from engine.network.catalogue import Care
from engine.runtime.deployment import Deployment
from engine.runtime.paging import matcher, page_of
from engine.services.cases import line
from engine.services.cases.views import view_case
from engine.services.people import rights
from engine.services.people.rights import sees_procedures
from engine.services.queue import listing, rounds
from engine.services.queue.reasons import reasons_of

routes = web.RouteTableDef()

_PATH = f"{HOME}/fila"
# Starting a process takes longer than a round of so few.
_MOST_IN_A_THREAD = 2000


@routes.get(_PATH)
@page(sees_procedures)
def lines(desk: Desk) -> web.Response:
    work, follows, town = desk.work, rights.follows_cases(desk.staff), _town(desk)
    every = listing.lines_overseen(work, desk.staff) if follows else listing.lines_for_own_services(work, desk.staff)
    shown = listing.lines_overseen(work, desk.staff, town) if follows and town else every
    matches = matcher(desk.search)
    found = [one for one in shown if matches(work.network.catalogue.name(one.care), one.care.code)]
    return desk.show(
        "lines",
        follows=follows,
        by_priority=sum((one.by_priority for one in found), Counter[int]()),
        towns=_choices(desk, {ibge for one in every for ibge in one.by_town}) if follows else [],
        town=town,
        lines=page_of(found, desk.page).map(lambda one: (one, 30 * line.slots_a_day(work, one.care))),
    )


@routes.get(_PATH + "/{care:[0-9A-Za-z._-]{1,20}(?::[0-9A-Z]{1,6})?}/casos")
@page(rights.follows_cases)
def one_line(desk: Desk) -> web.Response:
    work, care, town = desk.work, Care.parse(desk.request.match_info["care"]), _town(desk)
    summary = next((one for one in listing.lines_overseen(work, desk.staff) if one.care == care), None)
    return desk.show(
        "line",
        care=care,
        summary=summary,
        towns=_choices(desk, set(summary.by_town)) if summary else [],
        cases=listing.line_page(work, desk.staff, care, town, desk.page),
    )


@routes.get(f"{_PATH}/rodada")
@page(rights.manages)
def preview(desk: Desk) -> web.Response:
    work, towns = desk.work, rights.managed_towns(desk.staff)
    proposals = [one for plan in rounds.plan_round(work) for one in plan.proposals]
    own = [one for one in proposals if towns is None or one.waiting.origin in towns]
    placed = desk.request.query.get("colocados", "")
    return desk.show(
        "round",
        placed=int(placed) if placed.isascii() and placed.isdigit() and len(placed) < 9 else None,
        elsewhere=len(proposals) - len(own),
        booked=sum(bool(one.placement.place or one.placement.auto_accept) for one in own),
        mean_km=sum(one.placement.option.km for one in own) / max(len(own), 1),
        estimated=any(one.placement.option.estimated for one in own),
        passed_for=PASSED_FOR,
        proposals=page_of(own, desk.page).map(
            lambda one: (view_case(work, desk.staff, one.waiting.id), one.placement, reasons_of(one.placement))
        ),
    )


@routes.post(f"{_PATH}/rodada")
@signed_in_only
async def run(request: web.Request) -> web.Response:
    """A round is many short transactions, so this is no ordinary action. A second click finds nothing left to give."""
    await admit(request, rights.manages)
    app = request.app[APP]
    if await pages.read(request, rounds.count_waiting) < _MOST_IN_A_THREAD:
        placed = await asyncio.to_thread(_run_round, app.deployment)
    else:
        placed = await run_in_process(_run_round, app.deployment)
    app.deliver()
    return pages.redirect(f"{_PATH}/rodada?colocados={placed}")


def _run_round(deployment: Deployment) -> int:
    return len(rounds.run_round(deployment).placed)


def _town(desk: Desk) -> int | None:
    code = desk.request.query.get("municipio", "")
    return int(code) if code.isascii() and code.isdigit() and len(code) == 7 else None


def _choices(desk: Desk, towns: set[int]) -> list[tuple[str, str]]:
    return sorted(((str(ibge), desk.words.town(ibge)) for ibge in towns), key=lambda choice: choice[1])
