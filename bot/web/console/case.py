"""One case: its history, and what the reader can do about it."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date, time
from functools import partial
from typing import NamedTuple

from aiohttp import web

from bot.dialog.arguments import whole_number
from bot.history import PASSED_FOR
from bot.web.console import fields
from bot.web.console.desk import HOME, Desk, Refusal, action, done, page
from engine.network.options import Destination
from engine.network.scope import ScopeKind
from engine.referrals.access import Staff, allow
from engine.referrals.acts import Act
from engine.referrals.faults import AlreadyAnswered, Conflict, NotYet
from engine.referrals.terms import UNPLACED, CancelReason, Priority, Reason
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases import answering, corrections, giving_back, line, nearer, regulating, requesting, visits
from engine.services.cases import following as cases
from engine.services.cases.following import CaseFile
from engine.services.cases.views import CaseView
from engine.services.network.options import offers_of
from engine.services.patients import paperwork
from engine.services.people.rights import sees_procedures
from engine.services.queue.positions import move_in_line
from engine.services.queue.reasons import why_placed

routes = web.RouteTableDef()

_PATH = HOME + "/casos/{code:[0-9A-Za-z]{1,12}}"


def _file(desk: Desk) -> CaseFile:
    if file := cases.case_file(desk.work, desk.staff, desk.request.match_info["code"]):
        return file
    raise web.HTTPNotFound


def case_page(desk: Desk) -> web.Response:
    file = _file(desk)
    case, offered = file.case, [name for name, form in _FORMS.items() if form.applies(desk, file.case)]
    return desk.show(
        "case",
        file=file,
        case=case,
        sees_papers=paperwork.may_see(desk.staff, case),
        asking=case.asking,
        facility=desk.work.network.facilities.get(case.asking.destination) if case.asking else None,
        unplaced=case.status in UNPLACED,
        standing=line.standing(desk.work, case) if case.whole and case.status in UNPLACED else None,
        reasons=why_placed(desk.work, desk.staff, current) if (current := case.asking or case.booked) else None,
        passed_for=PASSED_FOR,
        offered=offered,
        choices=cases.destination_choices(desk.work, desk.staff, case) if "destino" in offered else [],
    )


routes.get(_PATH)(page(sees_procedures)(case_page))


@routes.post(_PATH)
@action(sees_procedures, case_page)
def act(desk: Desk) -> web.Response:
    file = _file(desk)
    allow(desk.staff.steers(file.case) or any(desk.staff.answers_for(one.destination) for one in file.case.attempts))
    form = fields.one_of(desk, "acao", _FORMS)
    # Somebody whose role never allows it is told that, whatever else is wrong with the form.
    with suppress(Conflict, NotYet):
        form.check(file.case)
    # The decision was made on what the page showed. This also makes a second click harmless.
    if desk.text("visto") != str(file.history[-1].id):
        raise Refusal(desk.tr("The case has changed since you opened it. Look at it again before you decide."))
    form.check(file.case)
    form.submit(desk, file.case)
    return done(f"{HOME}/casos/{file.case.code}", "caso")


def _assign(desk: Desk, case: CaseView) -> None:
    if desk.text("local"):
        destination = _named_destination(desk, case)
    else:
        offering = offers_of(desk.work, case.care)
        destination = fields.one_of(desk, "destino", {f"{place.ibge}-{place.cnes}": place for place in offering})
    regulating.assign(desk.work, desk.staff, case, destination, fields.required(desk, "motivo_destino"))


def _named_destination(desk: Desk, case: CaseView) -> Destination:
    """A municipality in which one facility offers the procedure stands for that facility."""
    scope = fields.town_or_facility(desk, "local")
    if scope.kind is ScopeKind.FACILITY:
        return desk.work.network.by_cnes[scope.key]
    there = sorted(place for place in offers_of(desk.work, case.care) if place.ibge == int(scope.key))
    if len(there) > 1:
        names = "; ".join(f"{desk.words.destination(place)} ({place.cnes or place.ibge})" for place in there)
        raise Refusal(
            desk.tr("More than one service there offers it. Write the number of one: {names}", names=names), "local"
        )
    return there[0] if there else Destination(int(scope.key))


def _reprioritize(desk: Desk, case: CaseView) -> None:
    priority = fields.member(desk, "prioridade", Priority)
    if priority == case.priority:
        raise Refusal(desk.tr("It already has that priority."), "prioridade")
    regulating.reprioritize(desk.work, desk.staff, case, priority, fields.required(desk, "motivo_prioridade"))


def _answer(desk: Desk, case: CaseView, *, by_phone: bool) -> None:
    assert case.asking
    reason = fields.one_of(desk, "resposta", {"sim": None, **{reason.value: reason for reason in Reason}})
    name = fields.required(desk, "quem") if by_phone else None
    if reason:
        answering.refuse(desk.work, desk.staff, case.asking, reason, phoned=name)
    else:
        visit = _visit(desk, "dia", "hora")
        answering.confirm(desk.work, desk.staff, case.asking, visit, desk.text("orientacoes"), phoned=name)


def _visit(desk: Desk, day_field: str, time_field: str) -> Visit | None:
    if not desk.text(day_field) and not desk.text(time_field):
        return None
    try:
        day = date.fromisoformat(desk.text(day_field))
    except ValueError:
        raise Refusal(desk.tr("Choose a date, or leave it blank."), day_field) from None
    try:
        return Visit(day, time.fromisoformat(desk.text(time_field)[:5]) if desk.text(time_field) else None)
    except ValueError:
        raise Refusal(desk.tr("Write a time such as 09:30, or leave it blank."), time_field) from None


def _schedule(desk: Desk, case: CaseView) -> None:
    fields.required(desk, "novo_dia")
    visits.schedule(desk.work, desk.staff, case, _visit(desk, "novo_dia", "nova_hora"), desk.text("novas_orientacoes"))


def _cancel(desk: Desk, case: CaseView) -> None:
    reason = fields.member(desk, "causa", CancelReason)
    note = fields.required(desk, "nota_cancelar") if reason is CancelReason.OTHER else desk.text("nota_cancelar")
    visits.cancel(desk.work, desk.staff, case, reason, note)


def _limit_distance(desk: Desk, case: CaseView) -> None:
    nearer.limit_distance(desk.work, desk.staff, case, _number(desk, "km") if desk.text("km") else None)


def _move(desk: Desk, case: CaseView) -> None:
    move_in_line(desk.work, desk.staff, case, _number(desk, "posicao"), fields.required(desk, "motivo_posicao"))


def _number(desk: Desk, field: str) -> int:
    if (number := whole_number(desk.text(field))) is None:
        raise Refusal(desk.tr("Write a whole number."), field)
    return number


class _Form(NamedTuple):
    act: Act
    submit: Callable[[Desk, CaseView], None]
    # Whether the act is on the request that awaits an answer, and not on the case.
    on_request: bool = False

    def check(self, case: CaseView) -> None:
        if not self.on_request:
            case.check(self.act)
        elif request := case.asking or next(reversed(case.attempts), None):
            request.check(self.act)
        else:
            raise AlreadyAnswered

    def applies(self, desk: Desk, case: CaseView) -> bool:
        subject = case.asking if self.on_request else case
        # Neither would change anything for this person.
        idle = (self.act is Act.TAKE and case.regulator_id == desk.staff.id) or (
            self.act is Act.ESCALATE and case.can(Act.ASSIGN)
        )
        return subject is not None and subject.can(self.act) and not idle


def _plain(use_case: Callable[[Work, Staff, CaseView], None]) -> Callable[[Desk, CaseView], None]:
    return lambda desk, case: use_case(desk.work, desk.staff, case)


def _with_text(
    use_case: Callable[[Work, Staff, CaseView, str], None], field: str, *, required: bool = False
) -> Callable[[Desk, CaseView], None]:
    return lambda desk, case: use_case(
        desk.work, desk.staff, case, fields.required(desk, field) if required else desk.text(field)
    )


_FORMS = {
    "assumir": _Form(Act.TAKE, _plain(regulating.take)),
    "destino": _Form(Act.ASSIGN, _assign),
    "prioridade": _Form(Act.REPRIORITIZE, _reprioritize),
    "devolver": _Form(Act.RETURN, _with_text(regulating.return_to_origin, "motivo_devolver", required=True)),
    "responder": _Form(Act.ANSWER, partial(_answer, by_phone=False), on_request=True),
    "telefone": _Form(Act.RECORD_PHONED, partial(_answer, by_phone=True), on_request=True),
    "esperar": _Form(Act.WAIT, _plain(requesting.wait)),
    "repetir": _Form(Act.TRY_AGAIN, _plain(requesting.try_again)),
    "regulador": _Form(Act.ESCALATE, _with_text(requesting.escalate, "nota_regulador")),
    "data": _Form(Act.SCHEDULE, _schedule),
    "compareceu": _Form(Act.RECORD_ATTENDED, _plain(partial(visits.record_attendance, came=True))),
    "faltou": _Form(Act.RECORD_NO_SHOW, _plain(partial(visits.record_attendance, came=False))),
    "distancia": _Form(Act.LIMIT_DISTANCE, _limit_distance),
    "dispensar": _Form(Act.DECLINE_SLOT, _with_text(giving_back.decline_slot, "nota_dispensar")),
    "posicao": _Form(Act.MOVE_IN_LINE, _move),
    "apelido": _Form(Act.CORRECT_LABEL, _with_text(corrections.correct_label, "apelido")),
    "cancelar": _Form(Act.CANCEL, _cancel),
}
