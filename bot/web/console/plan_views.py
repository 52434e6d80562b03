"""What a plan's page shows. A state's plan takes a while to load and draw, and never changes, so it is kept."""

import asyncio
from collections.abc import Iterable
from typing import Any, NamedTuple

from bot.i18n import translator
from bot.jobs.process import run_in_process
from bot.reports.maps import Atlas, flow_maps, region_maps
from bot.reports.picture import Picture
from engine.network.regions import Region
from engine.runtime.deployment import Deployment, Work
from engine.services.plans.adoption import PlanEntry, PlanKind, find_plan
from engine.services.plans.comparison import compare
from engine.services.plans.division_storage import load_division
from engine.services.plans.storage import load_flow_plan

_KEPT = 8
_MOST_LISTED = 10
# Loading a plan with more would hold up the bot, so it is done in another process.
_FEW_PROBLEMS = 50


class Viewpoint(NamedTuple):
    plan_id: int
    # Whose residents count. None for everybody's.
    towns: frozenset[int] | None
    language: str
    # Of a division. Any other text means its highest.
    level: str
    network_version: int


class Views:
    def __init__(self) -> None:
        self._kept: dict[Viewpoint, dict[str, Any]] = {}
        self._drawing = asyncio.Lock()

    async def get(self, deployment: Deployment, plan: PlanEntry, viewpoint: Viewpoint) -> dict[str, Any]:
        if view := self._kept.get(viewpoint):
            return view
        # One at a time, which bounds the memory that drawing takes.
        async with self._drawing:
            if viewpoint not in self._kept:
                run = run_in_process if plan.summary.get("problems", 0) > _FEW_PROBLEMS else asyncio.to_thread
                self._kept[viewpoint] = await run(draw, deployment, viewpoint)
                self._kept = dict(list(self._kept.items())[-_KEPT:])
            return self._kept[viewpoint]


def draw(deployment: Deployment, viewpoint: Viewpoint) -> dict[str, Any]:
    with deployment.read() as work:
        entry = find_plan(work, viewpoint.plan_id)
        return (_flows if entry.kind is PlanKind.FLOWS else _division)(work, entry, viewpoint)


def _flows(work: Work, entry: PlanEntry, viewpoint: Viewpoint) -> dict[str, Any]:
    found = compare(load_flow_plan(work, entry.id), viewpoint.towns)
    plan, tr = found.plan, translator(viewpoint.language)
    totals = ("demand", "unserved", "baseline_km", "optimal_km", "saving_km", "proved", "gap")
    caveats = ("demand_modelled", "baseline_modelled", "capacity_estimated", "distances_estimated")
    largest = sorted(plan.problems, key=lambda problem: -problem.saving_km)[:_MOST_LISTED]
    return {
        "figures": {name: getattr(plan, name) for name in (*totals, *caveats)},
        "maps": _svgs(flow_maps(Atlas.load(work), tr, found.today, found.proposed, modelled=plan.baseline_modelled)),
        "centres": found.centres,
        "opened": found.opened,
        "overflow": found.overflow,
        "unserved": found.unserved[:_MOST_LISTED],
        "savings": plan.savings,
        "problems": [(each.name, each.demand, each.saving_km) for each in largest if each.saving_km > 0],
    }


def _division(work: Work, entry: PlanEntry, viewpoint: Viewpoint) -> dict[str, Any]:
    division = load_division(work, entry.id)
    level = next((each for each in division.levels if each.level == viewpoint.level), division.levels[0])
    proposed = [
        Region(level.level, str(seat), work.network.places[seat].name, frozenset(members), seat)
        for seat, members in level.regions.items()
    ]
    today = work.network.hierarchy.at(level.level)
    pair = region_maps(Atlas.load(work), translator(viewpoint.language), today, proposed, focus=viewpoint.towns or ())
    # Once it is in force, today's regions are its own.
    return {"division": division, "level": level, "maps": _svgs(pair if today and not entry.in_force else pair[1:])}


def _svgs(pictures: Iterable[Picture]) -> list[str]:
    return [picture.svg().decode() for picture in pictures]
