"""One plan beside today, and putting it in force."""

from typing import Any

from aiohttp import web
from markupsafe import Markup

from bot.app import APP
from bot.web import pages
from bot.web.console.desk import HOME, NUMBER, Desk, action, admit, desk_at, done, signed_in_only
from bot.web.console.plan_views import Viewpoint, Views
from bot.web.console.what_if import plan_list
from engine.errors import InputError
from engine.runtime.paging import page_of
from engine.services.network.order import order_in_force
from engine.services.people import rights
from engine.services.plans import browsing as plans
from engine.services.plans.adoption import PlanEntry, PlanKind, find_plan

routes = web.RouteTableDef()

VIEWS = web.AppKey("console-plans", Views)
_PATH = f"{HOME}/planos/{{id:{NUMBER}}}"


@routes.get(_PATH)
@signed_in_only
async def plan_page(request: web.Request) -> web.Response:
    await admit(request, rights.manages)
    plan, viewpoint = await pages.read(request, lambda work: _asked(desk_at(request, work, rights.manages)))
    view = await request.app[VIEWS].get(request.app[APP].deployment, plan, viewpoint)
    return await pages.read(request, lambda work: _show(desk_at(request, work, rights.manages), plan, view))


def _plan(desk: Desk) -> PlanEntry:
    try:
        return find_plan(desk.work, desk.id)
    except InputError:
        raise web.HTTPNotFound from None


def _asked(desk: Desk) -> tuple[PlanEntry, Viewpoint]:
    plan, towns = _plan(desk), rights.managed_towns(desk.staff)
    level = desk.request.query.get("nivel", "") if plan.kind is PlanKind.DIVISION else ""
    return plan, Viewpoint(plan.id, towns, desk.staff.language, level, desk.work.facts.network_version)


def _show(desk: Desk, plan: PlanEntry, view: dict[str, Any]) -> web.Response:
    # A picture escapes its own text.
    values = {**view, "maps": [Markup(svg) for svg in view["maps"]]}
    if plan.kind is PlanKind.FLOWS:
        values["centres"] = page_of(view["centres"], desk.page)
    else:
        values["moves_page"] = page_of(view["moves"], desk.page)
    values["follows_plans"] = order_in_force(desk.work).follows_plans
    whole = rights.managed_towns(desk.staff) is None
    return desk.show(f"plan_{plan.kind}", plan=plan, whole=whole, adopts=rights.adopts(desk.staff), **values)


@routes.post(f"{_PATH}/adotar")
@action(rights.adopts, plan_list)
def adopt(desk: Desk) -> web.Response:
    plans.adopt(desk.work, desk.staff, _plan(desk).id)
    return done(f"{HOME}/planos/{desk.id}", "adotado")


@routes.post(f"{_PATH}/desfazer")
@action(rights.adopts, plan_list)
def undo(desk: Desk) -> web.Response:
    plans.undo(desk.work, desk.staff, _plan(desk).id)
    return done(f"{HOME}/planos/{desk.id}", "desfeito")
