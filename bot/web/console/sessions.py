"""A treatment's sessions: setting them, each one's attendance and date, and the discharge."""

from datetime import date, time

from aiohttp import web

from bot.session_words import STATES, pattern_text, summary_lines, weekday_names
from bot.web.console import fields
from bot.web.console.desk import HOME, Desk, Refusal, action, done, page
from engine.referrals.acts import Act
from engine.referrals.faults import Conflict, NotAllowed
from engine.referrals.pattern import LONGEST_INTERVAL, MOST_SESSIONS, Course, Pattern
from engine.referrals.terms import SessionState
from engine.referrals.visit import Visit
from engine.runtime.paging import page_of
from engine.services.cases import sessions, treatments
from engine.services.cases.views import CaseView, view_by_code
from engine.services.people.rights import sees_procedures

routes = web.RouteTableDef()

_PATH = HOME + "/casos/{code:[0-9A-Za-z]{1,12}}/sessoes"
_A_PAGE = 15
_RECORDS = {"veio": True, "faltou": False, "desfazer": None}


def sessions_page(desk: Desk, summary: list[str] | None = None) -> web.Response:
    case = _case(desk)
    listed = sessions.list_sessions(desk.work, case)
    past = sum(session.day <= desk.work.today for session in listed)
    # It opens where today is.
    number = desk.page if "pagina" in desk.request.query else max(past - 1, 0) // _A_PAGE + 1
    return desk.show(
        "sessions",
        case=case,
        sessions=page_of(listed, number, _A_PAGE),
        counts={state: sum(session.state == state for session in listed) for state in SessionState},
        pattern=Pattern.parse(case.pattern) if case.pattern else None,
        pattern_text=pattern_text,
        weekdays=weekday_names(desk.tr),
        states=STATES,
        summary=summary,
    )


routes.get(_PATH)(page(sees_procedures)(sessions_page))


@routes.post(_PATH)
@action(sees_procedures, sessions_page)
def act(desk: Desk) -> web.Response:
    work, staff, case = desk.work, desk.staff, _case(desk)
    match desk.text("acao"):
        case "conferir":
            course = _course(desk)
            preview = treatments.preview(work, staff, case, course)
            return sessions_page(desk, summary_lines(desk.tr, course.pattern, preview))
        case "salvar":
            treatments.set_sessions(work, staff, case, _course(desk))
        case "mudar":
            to = Visit(_required_day(desk, "para"), _hour(desk, "nova_hora"))
            sessions.move_session(work, staff, case, _required_day(desk, "sessao"), to)
        case "desmarcar":
            sessions.move_session(work, staff, case, _required_day(desk, "sessao"), None)
        case "repor":
            day = _required_day(desk, "sessao")
            sessions.move_session(work, staff, case, day, Visit(day))
        case "alta":
            treatments.discharge(work, staff, case)
        case "remover":
            treatments.clear_sessions(work, staff, case)
        case _:
            came = fields.one_of(desk, "acao", _RECORDS)
            sessions.record_session(work, staff, case, _required_day(desk, "sessao"), came=came)
    return done(f"{HOME}/casos/{case.code}/sessoes", "caso")


def _case(desk: Desk) -> CaseView:
    case = view_by_code(desk.work, desk.staff, desk.request.match_info["code"])
    if case is None:
        raise web.HTTPNotFound
    try:
        case.check(Act.RECORD_SESSION if case.pattern else Act.SET_SESSIONS)
    except (Conflict, NotAllowed):
        raise web.HTTPNotFound from None
    return case


def _course(desk: Desk) -> Course:
    pattern = Pattern(
        weekdays=frozenset(number for number in range(7) if f"dia{number}" in desk.form),
        every_days=fields.whole_if_given(desk, "intervalo", 1, LONGEST_INTERVAL) or 0,
        at=_hour(desk, "hora"),
        avoids_holidays="feriados" in desk.form,
    )
    count = fields.whole_if_given(desk, "quantas", 1, MOST_SESSIONS)
    return Course(pattern, _day(desk, "de"), _day(desk, "ate"), count=count)


def _day(desk: Desk, name: str) -> date | None:
    return _required_day(desk, name) if desk.text(name) else None


def _required_day(desk: Desk, name: str) -> date:
    try:
        return date.fromisoformat(fields.required(desk, name))
    except ValueError:
        raise Refusal(desk.tr("Choose a date, or leave it blank."), name) from None


def _hour(desk: Desk, name: str) -> time | None:
    try:
        return time.fromisoformat(desk.text(name)[:5]).replace(tzinfo=None) if desk.text(name) else None
    except ValueError:
        raise Refusal(desk.tr("Write a time such as 09:30, or leave it blank."), name) from None
