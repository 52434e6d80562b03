"""What a plan's page shows. A state's plan takes a while to load and draw, and never changes, so it is kept."""

import asyncio
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from bot.i18n import Translator, translator
from bot.jobs.process import run_in_process
from bot.reports.basis import Basis
from bot.reports.maps import Atlas, flow_maps, region_maps
from bot.reports.picture import Picture
from engine.network.regions import Region
from engine.network.text import natural_key
from engine.runtime.deployment import Deployment, Work
from engine.services.plans import comparison
from engine.services.plans.adoption import PlanEntry, PlanKind, find_plan
from engine.services.plans.contrast import against_baseline, contrast, effect_of_change, totals_by_town
from engine.services.plans.division_storage import load_division
from engine.services.plans.profiles import profiles
from engine.services.plans.records import Centre, FlowPlan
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
    whole = load_flow_plan(work, entry.id)
    plan, tr = comparison.for_residents(whole, viewpoint.towns), translator(viewpoint.language)
    basis, effect, closed = Basis(tr, whole), effect_of_change(plan), plan.request.closed
    figures = ("demand", "unserved", "proved", "gap", "baseline_modelled", "capacity_estimated", "distances_estimated")
    opened = [centre.ibge for centre in whole.centres if centre.is_new and centre.load]
    unserved: Counter[int] = Counter()
    for row in (row for problem in plan.problems for row in problem.unserved):
        unserved[row.origin] += row.procedures
    missing = sorted((-centre.slots_missing, centre.ibge) for centre in whole.centres if centre.slots_missing)
    return {
        "figures": {name: getattr(plan, name) for name in figures},
        "slack": plan.request.slack,
        "effect": effect,
        "overall": against_baseline(plan),
        "basis": " ".join(
            filter(None, (basis.sentence(plan.demand), basis.left_out(plan.left_out), basis.not_the_line()))
        ),
        "baseline": basis.baseline_column,
        "maps": _svgs(_flow_maps(Atlas.load(work), tr, plan, basis, opened)),
        "centres": _centres(plan),
        "opened": opened,
        "new_slots": max((centre.capacity or 0 for centre in whole.centres if centre.is_new), default=0),
        "closed": closed,
        "displaced": comparison.displaced(plan),
        "left_at_closed": basis.left_out(row for row in plan.left_out if row.centre in closed),
        "missing": [(ibge, -slots) for slots, ibge in missing],
        "overflow": comparison.overflow(whole),
        "unserved": unserved.most_common(_MOST_LISTED),
        "savings": plan.savings,
        "problems": _most_changed(plan),
    }


def _flow_maps(atlas: Atlas, tr: Translator, plan: FlowPlan, basis: Basis, opened: list[int]) -> Iterable[Picture]:
    if plan.unchanged_request:
        before, titles = plan.unchanged, (tr("Best flows without the change"), tr("Best flows with the change"))
    else:
        before, titles = plan.baseline, (basis.baseline_title, tr("Optimized flows (proposal)"))
    return flow_maps(atlas, tr, before, plan.flows, titles=titles, opened=opened, closed=plan.request.closed)


def _centres(plan: FlowPlan) -> list[tuple[Centre, int]]:
    """Each with the load that it is compared with, the largest change first."""
    before = totals_by_town(plan.unchanged if plan.unchanged_request else plan.baseline, by_origin=False)
    rows = [(centre, before.get(centre.ibge, (0, 0))[0]) for centre in plan.centres]
    rows = [(centre, was) for centre, was in rows if was or centre.load or centre.baseline_load]
    return sorted(rows, key=lambda row: (-abs(row[0].load - row[1]), row[0].ibge))


def _most_changed(plan: FlowPlan) -> list[tuple[str, int, float]]:
    """Each procedure's name, its demand, and the kilometres that the plan, or else the change, adds to it."""
    rows = []
    for problem in plan.problems:
        before = problem.unchanged if plan.unchanged_request else problem.baseline
        rows.append((problem.name, problem.demand, contrast([(before, problem.flows)]).added_km))
    return sorted((row for row in rows if abs(row[2]) >= 1), key=lambda row: -abs(row[2]))[:_MOST_LISTED]


def _division(work: Work, entry: PlanEntry, viewpoint: Viewpoint) -> dict[str, Any]:
    division, places = load_division(work, entry.id), work.network.places
    level = next((each for each in division.levels if each.level == viewpoint.level), division.levels[0])
    proposed = [
        Region(level.level, str(seat), places[seat].name, frozenset(members), seat)
        for seat, members in level.regions.items()
    ]
    today = work.network.hierarchy.at(level.level)
    pair = region_maps(Atlas.load(work), translator(viewpoint.language), today, proposed, focus=viewpoint.towns or ())
    return {
        "division": division,
        "level": level,
        # Once it is in force, today's regions are its own.
        "maps": _svgs(pair if today and not entry.in_force else pair[1:]),
        "regions": profiles(work, level),
        "moves": sorted(level.moves or (), key=lambda move: natural_key(places[move.town].name)),
        "people_moved": sum(places[move.town].population for move in level.moves or ()),
    }


def _svgs(pictures: Iterable[Picture]) -> list[str]:
    return [picture.svg().decode() for picture in pictures]
