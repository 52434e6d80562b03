"""One case: its history, and what its origin and its regulator can do about it."""

from collections.abc import Callable
from datetime import date

from aiohttp import web

from bot.web.console import fields
from bot.web.console.desk import HOME, Desk, Refusal, action, anybody, done, page
from engine.network.options import Destination
from engine.network.scope import ScopeKind
from engine.referrals.access import allow
from engine.referrals.faults import AlreadyAnswered, TooLate
from engine.referrals.terms import OPEN, UNPLACED, CancelReason, Priority, Reason, Status
from engine.referrals.visit import Visit
from engine.services.cases import answering, regulating, requesting, visits
from engine.services.cases import following as cases
from engine.services.cases.following import CaseFile
from engine.services.cases.lookup import open_attempt
from engine.services.cases.records import Referral
from engine.services.cases.waiting import place_in_line

routes = web.RouteTableDef()

_PATH = HOME + "/casos/{code:[0-9A-Za-z]{1,12}}"


def _file(desk: Desk) -> CaseFile:
    if file := cases.case_file(desk.work, desk.staff, desk.request.match_info["code"]):
        return file
    raise web.HTTPNotFound


def case_page(desk: Desk) -> web.Response:
    file = _file(desk)
    case, offered = file.case, _offered(desk, file.case)
    asking = next((attempt for attempt in file.attempts if attempt.outcome is None), None)
    return desk.show(
        "case",
        file=file,
        case=case,
        asking=asking,
        facility=desk.work.network.facilities.get(asking.destination) if asking else None,
        unplaced=case.status in UNPLACED,
        place_in_line=place_in_line(desk.work, case) if file.whole and case.status == Status.WAITING else 0,
        offered=offered,
        choices=cases.destination_choices(desk.work, desk.staff, case) if "destino" in offered else [],
    )


routes.get(_PATH)(page(anybody)(case_page))


def _offered(desk: Desk, case: Referral) -> list[str]:
    """The forms to show. The rules check each again when it is sent."""
    staff, status = desk.staff, case.status
    regulates, steers = staff.regulates(case) and status in UNPLACED, staff.steers(case)
    applies = {
        "assumir": regulates and case.regulator_id != staff.id,
        "destino": regulates,
        "prioridade": regulates,
        "devolver": regulates and status == Status.ESCALATED,
        "telefone": steers and status == Status.SEARCHING,
        "esperar": steers and status == Status.EXHAUSTED,
        "repetir": steers and status in (Status.EXHAUSTED, Status.WAITING),
        "regulador": steers and not regulates and status in UNPLACED and status != Status.ESCALATED,
        "cancelar": steers and status in OPEN,
    }
    return [name for name, shown in applies.items() if shown]


@routes.post(_PATH)
@action(anybody, case_page)
def act(desk: Desk) -> web.Response:
    file = _file(desk)
    allow(desk.staff.steers(file.case))
    step = fields.one_of(desk, "acao", _STEPS)
    # She decided on what she saw. This also makes a second click harmless.
    if desk.text("visto") != str(file.history[-1].event.id):
        raise Refusal(desk.tr("The case has changed since you opened it. Look at it again before you decide."))
    step(desk, file.case)
    return done(f"{HOME}/casos/{file.case.code}", "caso")


def _assign(desk: Desk, case: Referral) -> None:
    offering = [option.destination for option, _ in cases.destination_choices(desk.work, desk.staff, case)]
    if desk.text("local"):
        destination = _named_destination(desk, offering)
    else:
        destination = fields.one_of(desk, "destino", {f"{place.ibge}-{place.cnes}": place for place in offering})
    regulating.assign(desk.work, desk.staff, case, destination, fields.required(desk, "motivo_destino"))


def _named_destination(desk: Desk, offering: list[Destination]) -> Destination:
    """A municipality in which one facility offers the procedure stands for that facility."""
    scope = fields.town_or_facility(desk, "local")
    if scope.kind is ScopeKind.FACILITY:
        return desk.work.network.by_cnes[scope.key]
    there = [place for place in offering if place.ibge == int(scope.key)]
    return there[0] if len(there) == 1 else Destination(int(scope.key))


def _reprioritize(desk: Desk, case: Referral) -> None:
    priority = fields.member(desk, "prioridade", Priority)
    if priority == case.priority:
        raise Refusal(desk.tr("It already has that priority."), "prioridade")
    regulating.reprioritize(desk.work, desk.staff, case, priority, fields.required(desk, "motivo_prioridade"))


def _record_phoned(desk: Desk, case: Referral) -> None:
    if (attempt := open_attempt(desk.work, case)) is None:
        raise AlreadyAnswered
    reason = fields.one_of(desk, "resposta", {"sim": None, **{reason.value: reason for reason in Reason}})
    name = fields.required(desk, "quem")
    if reason:
        answering.refuse(desk.work, desk.staff, attempt, reason, phoned=name)
        return
    try:
        visit = Visit(date.fromisoformat(desk.text("dia"))) if desk.text("dia") else None
    except ValueError:
        raise Refusal(desk.tr("Choose a date, or leave it blank."), "dia") from None
    answering.confirm(desk.work, desk.staff, attempt, visit, phoned=name)


def _escalate(desk: Desk, case: Referral) -> None:
    if case.status == Status.ESCALATED:
        raise TooLate
    requesting.escalate(desk.work, desk.staff, case, desk.text("nota_regulador"))


def _cancel(desk: Desk, case: Referral) -> None:
    reason = fields.member(desk, "causa", CancelReason)
    note = fields.required(desk, "nota_cancelar") if reason is CancelReason.OTHER else desk.text("nota_cancelar")
    visits.cancel(desk.work, desk.staff, case, reason, note)


_STEPS: dict[str, Callable[[Desk, Referral], None]] = {
    "assumir": lambda desk, case: regulating.take(desk.work, desk.staff, case),
    "destino": _assign,
    "prioridade": _reprioritize,
    "devolver": lambda desk, case: regulating.return_to_origin(
        desk.work, desk.staff, case, fields.required(desk, "motivo_devolver")
    ),
    "telefone": _record_phoned,
    "esperar": lambda desk, case: requesting.wait(desk.work, desk.staff, case),
    "repetir": lambda desk, case: requesting.try_again(desk.work, desk.staff, case),
    "regulador": _escalate,
    "cancelar": _cancel,
}
