"""A case's identity page: entering the patient, reading the identity with an audit, printing and erasing.

A link from the chat is exchanged, by a tap, for a pass in a cookie that opens this one case for a few minutes.
"""

import asyncio
from datetime import timedelta
from typing import Any

from aiohttp import web

from bot.i18n import later, translator
from bot.links import IDENTITY
from bot.phrases import STATUSES, fault_text
from bot.reports.authorization import full_sheet
from bot.reports.authorization_sheet import Sheet
from bot.reports.printing import file_of
from bot.web.guards import holds_token
from bot.web.pages import download, form_fields, notice, read, redirect, render, set_cookie, write
from bot.web.patients.names import ACCESSES
from engine.referrals.faults import Conflict
from engine.runtime.deployment import Work
from engine.services.cases.authorization import stands
from engine.services.patients import erasure, links, vault
from engine.services.patients.audit import Access, accesses_to
from engine.services.patients.patient import LONGEST_NAME, BadIdentity, read_patient
from engine.services.people.links import LINK_MINUTES

routes = web.RouteTableDef()

_LINK, _CASE = IDENTITY + "/{token}", IDENTITY + "/caso/{code}"
_COOKIE = "identity"


@routes.get(_LINK)
@holds_token
async def landing(request: web.Request) -> web.Response:
    """Chat apps open links to preview them, so this spends nothing and shows nothing."""
    holder = await read(request, lambda work: links.link_holder(work, request.match_info["token"]))
    if holder is None:
        raise web.HTTPGone
    staff, case = holder
    return render(request, "identity/landing.html", language=staff.language, code=case.code, minutes=LINK_MINUTES)


@routes.post(_LINK)
@holds_token
async def open_page(request: web.Request) -> web.Response:
    token = request.match_info["token"]
    holder = await read(request, lambda work: links.link_holder(work, token))
    # A guess never takes the write lock.
    granted = await write(request, lambda work: links.exchange_link(work, token)) if holder else None
    if not (holder and granted):
        raise web.HTTPGone
    address = _CASE.format(code=holder[1].code)
    response = redirect(address)
    set_cookie(request, response, _COOKIE, granted, timedelta(minutes=LINK_MINUTES), path=address)
    return response


@routes.get(_CASE, allow_head=False)
@holds_token
async def case_page(request: web.Request) -> web.Response:
    return await _show(request)


@routes.post(_CASE)
@holds_token
async def save(request: web.Request) -> web.Response:
    form = await form_fields(request)
    try:
        await write(
            request, lambda work: vault.enter_identity(work, *_holder(request, work), read_patient(form, work.today))
        )
    except BadIdentity as fault:
        return await _show(request, status=422, form=form, wrong=fault.fields)
    except Conflict as fault:
        return await _show(request, status=409, refusal=fault)
    return redirect(f"{request.path}?salvo")


@routes.get(_CASE + "/autorizacao.pdf", allow_head=False)
@holds_token
async def full_authorization(request: web.Request) -> web.Response:
    def compose(work: Work) -> Sheet | None:
        staff, case = _holder(request, work)
        patient = vault.read_identity(work, staff, case, Access.PRINTED) if stands(case) else None
        return full_sheet(work, translator(staff.language), case, patient)

    sheet = await write(request, compose)
    if sheet is None:
        return await _show(request, status=409, refusal=Conflict())
    return download(*await asyncio.to_thread(file_of, sheet))


@routes.post(_CASE + "/apagar")
@holds_token
async def erase(request: web.Request) -> web.Response:
    await write(request, lambda work: erasure.erase(work, *_holder(request, work)))
    return redirect(f"{_CASE.format(**request.match_info)}?apagado")


@routes.post(_CASE + "/sair")
@holds_token
async def leave(request: web.Request) -> web.Response:
    """For a computer that others use."""

    def give_up(work: Work) -> str:
        staff, _ = _holder(request, work)
        links.give_up_pass(work, request.cookies[_COOKIE])
        return staff.language

    language = await write(request, give_up)
    text = later("To open it again, ask for a new link in the chat.")
    return notice(request, later("The page is closed"), text, language=language)


def _holder(request: web.Request, work: Work) -> links.Holder:
    """With no pass, a real case and a made-up one get the same answer."""
    holder = links.pass_holder(work, request.cookies.get(_COOKIE, ""))
    if holder is None or holder[1].code != request.match_info["code"]:
        raise web.HTTPGone
    return holder


async def _show(
    request: web.Request,
    *,
    status: int = 200,
    form: dict[str, str] | None = None,
    wrong: list[str] | None = None,
    refusal: Conflict | None = None,
) -> web.Response:
    values = await write(request, lambda work: _facts(work, _holder(request, work)))
    refused = refusal and fault_text(translator(values["language"]), refusal)
    done = request.query.keys() if status == 200 else ()
    return render(
        request, "identity/case.html", status=status, form=form, wrong=wrong or [], refused=refused, done=done, **values
    )


def _facts(work: Work, holder: links.Holder) -> dict[str, Any]:
    staff, case = holder
    at_origin = staff.requests(case)
    # Before this visit is added to them.
    accesses = accesses_to(work, case) if at_origin else []
    return {
        "language": staff.language,
        "address": _CASE.format(code=case.code),
        "case": case,
        "situation": STATUSES[case.status],
        "town": str(work.network.places[case.origin]),
        "at_origin": at_origin,
        "may_enter": links.may_enter(staff, case),
        "authorized": stands(case),
        "patient": vault.read_identity(work, staff, case),
        "duplicates": vault.duplicates_of(work, staff, case),
        "accesses": [(access.at, access.actor, ACCESSES[access.kind]) for access in accesses],
        "zone": work.settings.zone,
        "retention_days": work.settings.retention_days,
        "longest_name": LONGEST_NAME,
    }
