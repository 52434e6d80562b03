"""The page behind a patient's private link. Like the messages that carry it, it names no person and no procedure."""

from aiohttp import web

from bot.dialog.patients.wording import PATH, patients_language, place_of, when_of
from bot.phrases import visit_text
from bot.web.guards import holds_token
from bot.web.pages import form_fields, read, redirect, render, write
from engine.referrals.faults import Conflict, NotFound
from engine.referrals.terms import SessionState
from engine.runtime.deployment import Work
from engine.services.cases.sessions import list_sessions
from engine.services.cases.views import CaseView
from engine.services.patients import private_link
from engine.services.patients.news import Answer

routes = web.RouteTableDef()

_PATH = PATH + "/{token}"
_SESSIONS_SHOWN = 5
_ANSWERS = {"vou": Answer.GOING, "nao-posso": Answer.IN_DOUBT, "desisto": Answer.GAVE_UP}


@routes.get(_PATH)
@holds_token
async def show(request: web.Request) -> web.Response:
    return await read(request, lambda work: _page(request, work))


@routes.post(_PATH)
@holds_token
async def answer(request: web.Request) -> web.Response:
    token, form = request.match_info["token"], await form_fields(request)
    # A guess never takes the write lock.
    if await read(request, lambda work: private_link.cases_behind(work, token)) is None:
        raise web.HTTPNotFound
    said = _ANSWERS.get(form.get("resposta", ""))
    if said is None:
        raise web.HTTPBadRequest
    code, visit = form.get("caso", ""), form.get("data", "")
    try:
        await write(request, lambda work: private_link.answer_by_link(work, token, code, visit, said))
    except (Conflict, NotFound):
        return await read(request, lambda work: _page(request, work, status=409))
    return redirect(f"{PATH}/{token}" + (f"?desistiu={code}" if said is Answer.GAVE_UP else f"#{code}"))


def _coming_sessions(work: Work, case: CaseView) -> list[str]:
    """The few after the next one."""
    later = [one for one in list_sessions(work, case) if one.day > (case.visit_day or work.today)]
    expected = [one.visit for one in later if one.state == SessionState.EXPECTED]
    return [visit_text(patients_language(work), visit) for visit in expected[:_SESSIONS_SHOWN]]


def _page(request: web.Request, work: Work, status: int = 200) -> web.Response:
    cases = private_link.cases_behind(work, request.match_info["token"])
    if cases is None:
        raise web.HTTPNotFound
    return render(
        request,
        "patients/private.html",
        status=status,
        cases=cases,
        outdated=status != 200,
        gave_up="desistiu" in request.query,
        gave_up_a_session=any(one.case.pattern and one.case.code == request.query.get("desistiu") for one in cases),
        when_of=lambda case: when_of(patients_language(work), case),
        coming=lambda case: _coming_sessions(work, case),
        place_of=lambda case: place_of(work, case),
        facilities=work.network.facilities,
    )
