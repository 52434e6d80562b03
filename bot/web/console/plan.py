"""One plan beside today, and putting it in force."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from aiohttp import web
from markupsafe import Markup

from bot.reports.maps import Atlas, flow_maps, region_maps
from bot.reports.picture import Picture
from bot.web.console.desk import HOME, NUMBER, Desk, action, done, page
from engine.errors import InputError
from engine.network.regions import Region
from engine.services.console import plans, rights
from engine.services.console.comparison import compare
from engine.services.console.paging import page_of
from engine.services.planning.adoption import PlanEntry, PlanKind, find_plan
from engine.services.planning.division_storage import load_division
from engine.services.planning.storage import load_flow_plan

routes = web.RouteTableDef()

_PATH = f"{HOME}/planos/{{id:{NUMBER}}}"
_MOST_LISTED = 10


class Drawn:
    """The plans that were last looked at. A state's takes a while to load and draw, and plans never change."""

    _KEPT = 8

    def __init__(self) -> None:
        self._views: OrderedDict[Hashable, dict[str, Any]] = OrderedDict()
        # One at a time, which also bounds the memory that drawing takes.
        self._drawing = threading.Lock()

    def get(self, key: Hashable, draw: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        with self._drawing:
            self._views[key] = self._views.pop(key, None) or draw()
            if len(self._views) > self._KEPT:
                self._views.popitem(last=False)
            return self._views[key]


DRAWN = web.AppKey("console-plans", Drawn)


def _plan(desk: Desk) -> PlanEntry:
    try:
        return find_plan(desk.work, desk.id)
    except InputError:
        raise web.HTTPNotFound from None


def plan_page(desk: Desk) -> web.Response:
    plan, towns = _plan(desk), rights.managed_towns(desk.staff)
    flows = plan.kind is PlanKind.FLOWS
    key = (plan.id, towns, desk.staff.language, desk.work.facts.network_version)
    view = desk.request.app[DRAWN].get(key, lambda: (_flows if flows else _division)(desk, plan, towns))
    if flows:
        view = {**view, "centres": page_of(view["centres"], desk.page)}
    return desk.show(
        "plan_flows" if flows else "plan_division",
        plan=plan,
        whole=towns is None,
        adopts=rights.adopts(desk.staff),
        **view,
    )


routes.get(_PATH)(page(rights.manages)(plan_page))


def _flows(desk: Desk, entry: PlanEntry, towns: frozenset[int] | None) -> dict[str, Any]:
    found = compare(load_flow_plan(desk.work, entry.id), towns)
    plan = found.plan
    maps = flow_maps(Atlas.load(desk.work), desk.tr, found.today, found.proposed, modelled=plan.baseline_modelled)
    totals = ("demand", "unserved", "baseline_km", "optimal_km", "saving_km", "proved", "gap")
    caveats = ("demand_modelled", "baseline_modelled", "capacity_estimated", "distances_estimated")
    largest = sorted(plan.problems, key=lambda problem: -problem.saving_km)[:_MOST_LISTED]
    return {
        "figures": {name: getattr(plan, name) for name in (*totals, *caveats)},
        "maps": _inline(maps),
        "centres": found.centres,
        "overflow": found.overflow,
        "one_problem": entry.summary["problems"] == 1,
        "unserved": found.unserved[:_MOST_LISTED],
        "savings": plan.savings,
        "problems": [(each.name, each.demand, each.saving_km) for each in largest if each.saving_km > 0],
    }


def _division(desk: Desk, entry: PlanEntry, towns: frozenset[int] | None) -> dict[str, Any]:
    division, atlas, maps = load_division(desk.work, entry.id), Atlas.load(desk.work), {}
    for level in division.levels:
        proposed = [
            Region(level.level, str(seat), desk.words.town(seat), frozenset(members), seat)
            for seat, members in level.regions.items()
        ]
        today = desk.work.network.hierarchy.at(level.level)
        pair = region_maps(atlas, desk.tr, today, proposed, focus=towns or ())
        maps[level.level] = _inline(pair if today and not entry.in_force else pair[1:])
    return {"division": division, "maps": maps}


def _inline(pictures: Iterable[Picture]) -> list[Markup]:
    # A picture escapes its own text.
    return [Markup(picture.svg().decode()) for picture in pictures]


@routes.post(f"{_PATH}/adotar")
@action(rights.adopts, plan_page)
def adopt(desk: Desk) -> web.Response:
    plans.adopt(desk.work, desk.staff, _plan(desk).id)
    return done(f"{HOME}/planos/{desk.id}", "adotado")


@routes.post(f"{_PATH}/desfazer")
@action(rights.adopts, plan_page)
def undo(desk: Desk) -> web.Response:
    plans.undo(desk.work, desk.staff, _plan(desk).id)
    return done(f"{HOME}/planos/{desk.id}", "desfeito")
