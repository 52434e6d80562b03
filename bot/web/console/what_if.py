"""The list of plans, and asking for a new one."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from aiohttp import web
from pydantic import TypeAdapter

from bot.web.console import fields
from bot.web.console.desk import HOME, Desk, Refusal, action, page
from bot.web.console.job import started
from engine.network.regions import Level
from engine.planning.flows.problem import Limits
from engine.referrals.privacy import one_line
from engine.runtime.paging import page_of
from engine.services.people import jobs, rights
from engine.services.people.jobs import JobKind, JobState
from engine.services.plans import browsing as plans
from engine.services.plans.adoption import list_plans
from engine.services.plans.what_if import MOST_NEW_CENTRES, MOST_SLACK, MOST_SLOTS, WhatIf

routes = web.RouteTableDef()

_FORM = HOME + "/planos/novo/{question:fluxos|capacidade|fechar|abrir|divisao}"
_LONGEST_TRIP_KM = 10_000
_LONGEST_SUBJECT = 150


def plan_list(desk: Desk) -> web.Response:
    every = list_plans(desk.work)
    recent = jobs.recent_jobs(desk.work, desk.staff, (JobKind.FLOWS, JobKind.DIVISION))
    return desk.show(
        "plans",
        plans=page_of(sorted(every, key=lambda plan: not plan.in_force), desk.page),
        jobs=[job for job in recent if job.unfinished or (job.state is JobState.FAILED and job is recent[0])],
    )


routes.get(f"{HOME}/planos")(page(rights.manages)(plan_list))


def form(desk: Desk) -> web.Response:
    typed = _typed_subject(desk)
    pools = plans.shared_pools(desk.work)
    return desk.show(
        "what_if",
        question=desk.request.match_info["question"],
        suggestions=plans.subjects_like(desk.work, typed) if typed else [],
        pools=pools,
        levels=Counter(region.level.value for region in desk.work.network.hierarchy.regions),
    )


routes.get(_FORM)(page(rights.manages)(form))


@routes.post(_FORM)
@action(rights.manages, form)
def ask(desk: Desk) -> web.Response:
    question = desk.request.match_info["question"]
    if not desk.work.network.towns:
        raise Refusal(desk.tr("There is no network to plan yet. An admin must import it first."))
    if question == "divisao":
        return started(desk, JobKind.DIVISION, {"seats": _seats(desk)})
    subject, name = _subject(desk)
    trip = fields.whole_if_given(desk, "limite", 1, _LONGEST_TRIP_KM)
    request = _CHANGES[question](desk, WhatIf(subject, limits=Limits(longest_trip_km=trip)))
    return started(desk, JobKind.FLOWS, {**TypeAdapter(WhatIf).dump_python(request, mode="json"), "name": name})


def _typed_subject(desk: Desk) -> str:
    return one_line(desk.text("procedimento"), _LONGEST_SUBJECT)


def _subject(desk: Desk) -> tuple[str | None, str | None]:
    if not (typed := _typed_subject(desk)):
        return None, None
    found = plans.subjects_like(desk.work, typed)
    for key, name in found:
        if len(found) == 1 or key == desk.text("escolha"):
            return key, name
    if found:
        raise Refusal(desk.tr("That may mean several procedures. Choose one."), "escolha")
    raise Refusal(desk.tr("Nobody in the network offers a procedure by that name or code."), "procedimento")


def _of_one_subject(desk: Desk, request: WhatIf) -> WhatIf:
    if request.procedure is None:
        raise Refusal(desk.tr("New slots are for one procedure. Say which."), "procedimento")
    return request


def _more_capacity(desk: Desk, request: WhatIf) -> WhatIf:
    percent = fields.whole_if_given(desk, "aumento", 1, 100 * MOST_SLACK)
    if desk.text("municipio") or desk.text("vagas") or not percent:
        extra = {fields.town(desk, "municipio"): fields.whole(desk, "vagas", 1, MOST_SLOTS)}
        request = replace(_of_one_subject(desk, request), extra_capacity=extra)
    return replace(request, slack=percent / 100) if percent else request


def _closed(desk: Desk, request: WhatIf) -> WhatIf:
    ibge = fields.town(desk, "municipio")
    if not plans.has_centre(desk.work, ibge, request.procedure):
        raise Refusal(desk.tr("{town} has no such centre to close.", town=desk.words.town(ibge)), "municipio")
    percent = fields.whole_if_given(desk, "aumento", 1, 100 * MOST_SLACK)
    return replace(request, closed=(ibge,), slack=percent and percent / 100)


def _opened(desk: Desk, request: WhatIf) -> WhatIf:
    return replace(
        _of_one_subject(desk, request),
        new_centres=fields.whole(desk, "centros", 1, MOST_NEW_CENTRES),
        new_centre_capacity=fields.whole_if_given(desk, "vagas", 1, MOST_SLOTS),
        candidates=fields.towns(desk, "candidatos"),
    )


def _seats(desk: Desk) -> dict[str, int]:
    seats: dict[str, int] = {}
    most = len(desk.work.network.towns)
    # A level has no more regions than the one below it.
    for level in Level:
        if count := fields.whole_if_given(desk, level.value, 1, most):
            seats[level.value] = most = count
    if not seats:
        raise Refusal(desk.tr("Say how many regions at least one level should have."), Level.REGION.value)
    return seats


_CHANGES: dict[str, Callable[[Desk, WhatIf], WhatIf]] = {
    "fluxos": lambda _desk, request: request,
    "capacidade": _more_capacity,
    "fechar": _closed,
    "abrir": _opened,
}
