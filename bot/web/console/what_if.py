"""The list of plans, and asking for a new one."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from aiohttp import web
from pydantic import TypeAdapter

from bot.web.console import fields
from bot.web.console.desk import HOME, NUMBER, Desk, Refusal, action, page
from bot.web.console.job import started
from engine.network.regions import Level
from engine.planning.flows.problem import Limits
from engine.planning.regions.proposal import DivisionRequest
from engine.referrals.privacy import one_line
from engine.runtime.paging import page_of
from engine.services.network.order import order_in_force
from engine.services.people import jobs, rights
from engine.services.people.jobs import JobKind, JobState
from engine.services.plans import browsing as plans
from engine.services.plans.adoption import list_plans
from engine.services.plans.months import first_day_of
from engine.services.plans.what_if import MOST_NEW_CENTRES, MOST_SLACK, MOST_SLOTS, WhatIf

routes = web.RouteTableDef()

_FORM = HOME + "/planos/novo/{question:fluxos|capacidade|fechar|abrir|divisao}"
_LONGEST_TRIP_KM = 10_000
_LONGEST_SUBJECT = 150
_MOST_PEOPLE = 999_999_999
_MOST_FIELDS, _LONGEST_FIELD = 30, 5000


def plan_list(desk: Desk) -> web.Response:
    every = list_plans(desk.work)
    recent = jobs.recent_jobs(desk.work, desk.staff, (JobKind.FLOWS, JobKind.DIVISION))
    return desk.show(
        "plans",
        plans=page_of(sorted(every, key=lambda plan: not plan.in_force), desk.page),
        follows_plans=order_in_force(desk.work).follows_plans,
        months=lambda months: ", ".join(desk.tr.month(first_day_of(month)) for month in months),
        jobs=[job for job in recent if job.unfinished or (job.state is JobState.FAILED and job is recent[0])],
    )


routes.get(f"{HOME}/planos")(page(rights.manages)(plan_list))


def form(desk: Desk) -> web.Response:
    failed = None if desk.refusal else _failed_job(desk)
    desk = replace(desk, form=failed.request.get("form", {})) if failed else desk
    typed = _typed_subject(desk)
    pools = plans.shared_pools(desk.work)
    return desk.show(
        "what_if",
        question=desk.request.match_info["question"],
        suggestions=plans.subjects_like(desk.work, typed) if typed else [],
        pools=pools,
        failure=failed and desk.tr.say(failed.error),
        filled=[name for name in desk.form if desk.text(name) or (desk.refusal and desk.refusal.field == name)],
        assumed=_assumed_percent(desk),
        levels=Counter(region.level.value for region in desk.work.network.hierarchy.regions),
    )


def _failed_job(desk: Desk) -> jobs.Job | None:
    """The job that the address names, so that its question can be corrected and asked again."""
    number = desk.request.query.get("tarefa", "")
    job = jobs.find_job(desk.work, desk.staff, int(number)) if re.fullmatch(NUMBER, number) else None
    return job if job and job.state is JobState.FAILED and "form" in job.request else None


def _assumed_percent(desk: Desk) -> int:
    return round(100 * desk.work.settings.plan_slack)


routes.get(_FORM)(page(rights.manages)(form))


@routes.post(_FORM)
@action(rights.manages, form)
def ask(desk: Desk) -> web.Response:
    question = desk.request.match_info["question"]
    if not desk.work.network.towns:
        raise Refusal(desk.tr("There is no network to plan yet. An admin must import it first."))
    if question == "divisao":
        return _start(desk, JobKind.DIVISION, TypeAdapter(DivisionRequest).dump_python(_division(desk), mode="json"))
    subject, name = _subject(desk)
    trip = fields.whole_if_given(desk, "limite", 1, _LONGEST_TRIP_KM)
    request = WhatIf(subject, limits=Limits(longest_trip_km=trip), urgent_too=bool(desk.text("urgencias")))
    request = _CHANGES[question](desk, request)
    return _start(desk, JobKind.FLOWS, {**TypeAdapter(WhatIf).dump_python(request, mode="json"), "name": name})


def _start(desk: Desk, kind: JobKind, request: dict[str, Any]) -> web.Response:
    typed = {
        one_line(name, 30): one_line(text, _LONGEST_FIELD) for name, text in list(desk.form.items())[:_MOST_FIELDS]
    }
    return started(desk, kind, {**request, "form": typed, "form_path": desk.request.path})


def _with_assumption(desk: Desk, request: WhatIf) -> WhatIf:
    percent = fields.whole_if_given(desk, "aumento", 0, 100 * MOST_SLACK)
    return request if percent in (None, _assumed_percent(desk)) else replace(request, slack=(percent or 0) / 100)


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
    return replace(_with_assumption(desk, request), closed=(ibge,))


def _opened(desk: Desk, request: WhatIf) -> WhatIf:
    return replace(
        _with_assumption(desk, _of_one_subject(desk, request)),
        new_centres=fields.whole(desk, "centros", 1, MOST_NEW_CENTRES),
        new_centre_capacity=fields.whole_if_given(desk, "vagas", 1, MOST_SLOTS),
        candidates=fields.towns(desk, "candidatos"),
    )


def _division(desk: Desk) -> DivisionRequest:
    seats, towns = _seats(desk), len(desk.work.network.towns)

    def by_level(name: str, most: int) -> dict[Level, int]:
        given = {level: fields.whole_if_given(desk, f"{name}_{level}", 1, most) for level in seats}
        return {level: number for level, number in given.items() if number}

    return DivisionRequest(
        seats,
        fixed={level: fields.towns(desk, f"sedes_{level}") for level in seats},
        barred=fields.towns(desk, "vetados"),
        fewest_towns=by_level("minimo", towns),
        most_towns=by_level("maximo", towns),
        most_people=by_level("populacao", _MOST_PEOPLE),
    )


def _seats(desk: Desk) -> dict[Level, int]:
    seats: dict[Level, int] = {}
    most = len(desk.work.network.towns)
    # A level has no more regions than the one below it.
    for level in Level:
        if count := fields.whole_if_given(desk, level.value, 1, most):
            seats[level] = most = count
    if not seats:
        raise Refusal(desk.tr("Say how many regions at least one level should have."), Level.REGION.value)
    return seats


_CHANGES: dict[str, Callable[[Desk, WhatIf], WhatIf]] = {
    "fluxos": _with_assumption,
    "capacidade": _more_capacity,
    "fechar": _closed,
    "abrir": _opened,
}
