"""A destination's agendas: publishing one, cancelling or moving a day, and closing the service."""

from contextlib import suppress
from datetime import date, time

from aiohttp import web
from dateutil.relativedelta import relativedelta

from bot.agenda_words import going_back, hours_text, summary_lines
from bot.web import pages
from bot.web.console import fields
from bot.web.console.desk import HOME, Desk, Refusal, action, done, page
from engine.errors import InputError
from engine.network.options import Destination
from engine.network.text import fold
from engine.referrals.access import allow
from engine.referrals.agenda import MOST_PLACES, Agenda
from engine.referrals.terms import Role
from engine.referrals.visit import Visit
from engine.runtime.paging import matcher, page_of
from engine.services.capacity import agendas, declaring, schedule
from engine.services.capacity.agenda_store import Service
from engine.services.capacity.board import pool_title, pools_at
from engine.services.capacity.calendar import FURTHEST
from engine.services.capacity.ledger import closed_until
from engine.services.capacity.rights import declares_for, publishes, workplaces
from engine.services.queue import whole_day
from engine.sources import moments

routes = web.RouteTableDef()

_PATH = f"{HOME}/agendas"
_PLACE = _PATH + "/{ibge:[0-9]{7}}-{cnes:[0-9A-Za-z]{0,12}}"
_DAY = _PLACE + "/{day:20[0-9][0-9]-[0-9][0-9]-[0-9][0-9]}"
_MOST_MINUTES, _LONGEST_TEXT = 600, 300


@routes.get(_PATH)
@page(publishes)
def places(desk: Desk) -> web.Response:
    network, own = desk.work.network, workplaces(desk.work, desk.staff)
    if len(own) == 1 and not desk.staff.has(Role.REGULATOR):
        return pages.redirect(_path(own[0]))
    matches, known = matcher(desk.search), {*own, *network.destinations, *network.facilities}
    named = {one: network.destination_name(one) for one in known if declares_for(desk.staff, one)}
    found = sorted((one not in own, fold(name), name, one) for one, name in named.items() if matches(name, one.cnes))
    return desk.show("agenda_places", places=page_of([(name, _path(one)) for *_, name, one in found], desk.page))


def overview(desk: Desk, losing: str = "") -> web.Response:
    work, place = desk.work, _place(desk)
    days = schedule.agenda_days(work, desk.staff, place, work.today, work.today + FURTHEST)
    return _show(desk, "agendas", days=page_of(days, desk.page), closed=closed_until(work, place), losing=losing)


def form(desk: Desk, **summary: object) -> web.Response:
    work = desk.work
    first = work.today + relativedelta(months=1, day=1)
    weekdays = [desk.tr.weekday(first + relativedelta(weekday=number)) for number in range(7)]
    offered = [pool_title(work, name) for name in pools_at(work, _place(desk))]
    return _show(
        desk,
        "agenda_form",
        first=first,
        last=first + relativedelta(day=31),
        weekdays=weekdays,
        offered=offered,
        **summary,
    )


def one_day(desk: Desk) -> web.Response:
    work, place, day = desk.work, _place(desk), _day_of(desk)
    listed = schedule.agenda_days(work, desk.staff, place, day, day)
    patients = page_of(schedule.expected_on(work, desk.staff, place, day), desk.page, 100)
    return _show(desk, "agenda_day", day=day, listed=listed, patients=patients)


routes.get(_PLACE)(page(publishes)(overview))
routes.get(f"{_PLACE}/nova")(page(publishes)(form))
routes.get(_DAY)(page(publishes)(one_day))


@routes.post(f"{_PLACE}/nova")
@action(publishes, form)
def publish(desk: Desk) -> web.Response:
    """The first post shows a summary, and the second publishes what it showed."""
    work, place = desk.work, _place(desk)
    if "corrigir" in desk.form:
        return form(desk)
    subjects = {
        str(one): one for one in schedule.subjects_named(work, place, desk.text("procedimento")[:_LONGEST_TEXT])
    }
    if not subjects:
        raise Refusal(desk.tr("I didn't find that procedure. Give its name or its SIGTAP code."), "procedimento")
    agenda = _agenda(desk)
    if "publicar" in desk.form:
        agendas.publish(work, desk.staff, Service(place, fields.one_of(desk, "escolha", subjects)), [agenda])
        return done(_path(place), "agenda")
    preview = agendas.preview(work, desk.staff, Service(place, next(iter(subjects.values()))), [agenda])
    choices = [(key, pool_title(work, key)) for key in subjects]
    return form(desk, summary=summary_lines(desk.tr, agenda, preview), choices=choices)


@routes.post(_DAY)
@action(publishes, one_day)
def change_day(desk: Desk) -> web.Response:
    place, day = _place(desk), _day_of(desk)
    only = fields.whole_if_given(desk, "agenda", 1, 999_999_999)
    if fields.one_of(desk, "acao", {"cancelar": False, "mudar": True}):
        to = Visit(_date(desk, "para"), _time(desk, "hora") if desk.text("hora") else None)
        whole_day.change_day(desk.work, desk.staff, place, day, to, only)
    else:
        whole_day.change_day(desk.work, desk.staff, place, day, None, only)
    return done(_path(place), "dia")


@routes.post(f"{_PLACE}/fechar")
@action(publishes, overview)
def close(desk: Desk) -> web.Response:
    place, last_day = _place(desk), None if "reabrir" in desk.form else _date(desk, "ate")
    if last_day and "ciente" not in desk.form and (booked := declaring.booked_until(desk.work, place, last_day)):
        return overview(desk, losing=going_back(desk.tr, len(booked)))
    declaring.close_until(desk.work, desk.staff, place, last_day)
    return done(_path(place), "fechado" if last_day else "reaberto")


def _agenda(desk: Desk) -> Agenda:
    weekdays = frozenset(number for number in range(7) if f"dia{number}" in desk.form)
    first = _date(desk, "de")
    last = _date(desk, "ate") if desk.text("ate") else first
    if not weekdays and last != first:
        raise Refusal(desk.tr("Tick the weekdays. For a single day, leave the last day blank."), "ate")
    places, minutes = (
        fields.whole(desk, "vagas", 1, MOST_PLACES),
        fields.whole_if_given(desk, "minutos", 0, _MOST_MINUTES),
    )
    return Agenda(first, last, _time(desk, "hora"), places, minutes or 0, weekdays)


def _date(desk: Desk, name: str) -> date:
    try:
        return moments.Days()(fields.required(desk, name)[:_LONGEST_TEXT])
    except InputError as error:
        raise Refusal(desk.tr.say(error), name) from None


def _time(desk: Desk, name: str) -> time:
    try:
        return moments.hour(fields.required(desk, name)[:_LONGEST_TEXT])
    except InputError as error:
        raise Refusal(desk.tr.say(error), name) from None


def _place(desk: Desk) -> Destination:
    place, network = (
        Destination(int(desk.request.match_info["ibge"]), desk.request.match_info["cnes"]),
        desk.work.network,
    )
    if place.ibge not in network.places or (place.cnes and network.by_cnes.get(place.cnes) != place):
        raise web.HTTPNotFound
    allow(declares_for(desk.staff, place))
    return place


def _day_of(desk: Desk) -> date:
    with suppress(ValueError):
        return date.fromisoformat(desk.request.match_info["day"])
    raise web.HTTPNotFound


def _path(place: Destination) -> str:
    return f"{_PATH}/{place.ibge}-{place.cnes}"


def _show(desk: Desk, template: str, **values: object) -> web.Response:
    place = _place(desk)
    return desk.show(template, place=desk.words.destination(place), path=_path(place), hours=hours_text, **values)
