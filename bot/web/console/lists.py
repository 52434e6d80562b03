"""Lists of cases: answering one whole, giving its dates, and printing its authorizations."""

import asyncio
from datetime import date, time

from aiohttp import web

from bot.dialog.cards import lists as cards
from bot.phrases import fault_text
from bot.reports.authorization import chat_sheet, full_sheet
from bot.reports.authorization_sheet import Sheet
from bot.reports.printing import file_of
from bot.web import pages
from bot.web.console import fields
from bot.web.console.desk import (
    HOME,
    NUMBER,
    Desk,
    Refusal,
    action,
    admit,
    anybody,
    desk_at,
    done,
    page,
    signed_in_only,
)
from engine.referrals.acts import Act
from engine.referrals.faults import NotFound
from engine.referrals.terms import BatchSide, Reason
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases.lookup import case_by_id
from engine.services.cases.views import AttemptView, CaseView
from engine.services.patients import vault
from engine.services.patients.audit import Access
from engine.services.patients.links import may_read
from engine.services.people.rights import sees_procedures
from engine.services.queue import batches
from engine.services.queue.batches import BatchView, RefusedAt
from engine.services.queue.recent_lists import recent_lists

routes = web.RouteTableDef()

_LISTS = f"{HOME}/listas"
_PATH = f"{_LISTS}/{{id:{NUMBER}}}"
_YES, _LATER = "sim", "depois"
_ANSWERS: dict[str, Reason | None] = {_YES: None, _LATER: None, **{reason.value: reason for reason in Reason}}


@routes.get(_LISTS)
@page(sees_procedures)
def index(desk: Desk) -> web.Response:
    return desk.show("lists", lists=recent_lists(desk.work, desk.staff, desk.page), titles=cards.TITLES)


def one_list(desk: Desk) -> web.Response:
    batch = _batch(desk)
    asked = _answerable(batch)
    return desk.show(
        "list",
        batch=batch,
        title=cards.TITLES[batch.kind],
        situation=cards.situation,
        asked={case.id for case, _ in asked},
        deadline=min((request.deadline for _, request in asked), default=None),
        by_phone=any(not request.can(Act.ANSWER) for _, request in asked),
        facility=desk.work.network.facilities.get(batch.place),
        datable={case.id for case in _datable(batch)},
        printable=len(_printable(batch)),
    )


routes.get(_PATH)(page(sees_procedures)(one_list))


@routes.post(_PATH)
@action(sees_procedures, one_list)
def save(desk: Desk) -> web.Response:
    batch, one_date = _batch(desk), _visit(desk, "")
    for_all = dict.fromkeys(cards.for_the_day(batch, one_date), one_date)
    asked, datable = _answerable(batch), _datable(batch)
    # A row that the page showed as open, and that somebody else has answered since, would be passed over in silence.
    shown = {name for name in desk.form if name.startswith("resposta")}
    if shown - {f"resposta{request.id}" for _, request in asked} or not (asked or datable):
        raise Refusal(desk.tr("The list has changed since you opened it. Look at it again before you decide."))
    answered = [(case, one) for case, one in asked if desk.form.get(f"resposta{one.id}", _LATER) != _LATER]
    refused = {one.id: why for _, one in answered if (why := fields.one_of(desk, f"resposta{one.id}", _ANSWERS))}
    dates = {one.id: visit for case, one in answered if (visit := _visit(desk, str(case.id), for_all.get(case.id)))}
    name = fields.required(desk, "quem") if any(not one.can(Act.ANSWER) for _, one in answered) else None
    try:
        if only := {request.id for _, request in answered}:
            instructions = desk.text("orientacoes")
            batches.answer_list(desk.work, desk.staff, batch.id, refused, dates, instructions, phoned=name, only=only)
        moved = {case.id: visit for case in datable if (visit := _new_date(desk, case, for_all.get(case.id)))}
        batches.schedule_many(desk.work, desk.staff, moved)
    except RefusedAt as refusal:
        raise Refusal(f"{refusal.code}: {fault_text(desk.tr, refusal.fault)}") from None
    return done(f"{_LISTS}/{batch.id}", "lista")


@routes.get(f"{_PATH}/autorizacoes.pdf", allow_head=False)
@signed_in_only
async def authorizations(request: web.Request) -> web.Response:
    """It is a write, since each patient's name is read on the record."""

    def compose(work: Work) -> list[Sheet]:
        desk = desk_at(request, work, anybody)
        return [sheet for case in _printable(_batch(desk)) if (sheet := _sheet(desk, case))]

    await admit(request, anybody)
    if not (sheets := await pages.write(request, compose)):
        raise web.HTTPNotFound
    return pages.download(*await asyncio.to_thread(file_of, *sheets))


def _batch(desk: Desk) -> BatchView:
    try:
        return batches.view_batch(desk.work, desk.staff, desk.id)
    except NotFound:
        raise web.HTTPNotFound from None


def _answerable(batch: BatchView) -> list[tuple[CaseView, AttemptView]]:
    asked = cards.unanswered(batch) if batch.side is BatchSide.DESTINATION else []
    return [(case, one) for case, one in asked if one.can(Act.ANSWER) or (one.by_phone and one.can(Act.RECORD_PHONED))]


def _datable(batch: BatchView) -> list[CaseView]:
    return [case for case in cards.booked(batch) if case.can(Act.SCHEDULE) and batch.side is BatchSide.DESTINATION]


def _printable(batch: BatchView) -> list[CaseView]:
    return [case for case in cards.booked(batch) if case.whole and case.can(Act.PRINT_AUTHORIZATION)]


def _sheet(desk: Desk, case: CaseView) -> Sheet | None:
    work, row = desk.work, case_by_id(desk.work, case.id)
    if not may_read(desk.staff, case):
        return chat_sheet(work, desk.tr, row)
    return full_sheet(work, desk.tr, row, vault.read_identity(work, desk.staff, case, Access.PRINTED))


def _new_date(desk: Desk, case: CaseView, for_all: Visit | None) -> Visit | None:
    """Only what was changed on the page, so that an old page moves nobody back."""
    unchanged = f"{desk.text(f'dia{case.id}')} {desk.text(f'hora{case.id}')}".strip() == desk.text(f"era{case.id}")
    if unchanged:
        return None if case.visit else for_all
    return _visit(desk, str(case.id), for_all)


def _visit(desk: Desk, row: str, for_all: Visit | None = None) -> Visit | None:
    """A row that gives only an hour takes the day that was given for all."""
    day, hour = desk.text(f"dia{row}"), desk.text(f"hora{row}")
    if not (day or hour):
        return for_all
    try:
        at = time.fromisoformat(hour[:5]) if hour else None
        return Visit(for_all.day if for_all and not day else date.fromisoformat(day), at)
    except ValueError:
        raise Refusal(desk.tr("Give a day with each hour."), f"dia{row}") from None
