"""/viagens: who travels on a day. Names stay on the passenger list, behind a link."""

from datetime import date, timedelta
from itertools import groupby

from bot.dialog.actions import Tap, button, in_pairs
from bot.dialog.cards.parts import paragraphs, procedure
from bot.dialog.cards.rows import arrows, count_line
from bot.dialog.exchange import Exchange
from bot.dialog.replies import read_when
from bot.dialog.topic import Topic
from bot.links import console_link
from bot.phrases import visit_text
from engine.referrals.terms import Role
from engine.referrals.visit import Visit
from engine.runtime.paging import page_of
from engine.services.patients.passengers import Trip, trips_on
from engine.services.people.links import LINK_MINUTES

_PASSENGERS_A_PAGE = 20


def trips(exchange: Exchange) -> None:
    when = read_when(exchange.text, exchange.work.local_now)
    if exchange.text and not when:
        exchange.say(exchange.tr("Give a day from today on, such as “/viagens 14/01”."))
    else:
        show_trips(exchange, when.day if when else exchange.work.today + timedelta(days=1))


def show_trips(exchange: Exchange, day: date, page_number: int = 0) -> None:
    work, tr = exchange.work, exchange.tr
    page = page_of(trips_on(work, exchange.staff, day), page_number + 1, _PASSENGERS_A_PAGE)
    blocks = [
        [f"📍 {work.network.destination_name(place)}", *(_passenger(exchange, day, trip) for trip in group)]
        for place, group in groupby(page.items, key=lambda trip: trip.destination)
    ]
    top = tr.plural("🚐 {day}: {n} patient travels", "🚐 {day}: {n} patients travel", page.total, day=tr.day(day))
    near = [
        max(day, work.today + timedelta(days=1)) - timedelta(days=1),
        min(day, date.max - timedelta(days=1)) + timedelta(days=1),
    ]
    pages = arrows(page, Tap.TRIPS, day)
    other_days = in_pairs([button(tr.day(one), Tap.TRIPS, one) for one in near if one != day])
    to_print = [[button(tr("🔒 Passenger list"), Tap.PASSENGERS, day)]] if page.total else []
    text = paragraphs([top, count_line(tr, page) if pages else ""], *blocks)
    exchange.show("trips", text, [*pages, *other_days, *to_print])


def send_link(exchange: Exchange, day: date) -> None:
    exchange.require_role(Role.REQUESTER, Role.TRANSPORT)
    text = exchange.tr(
        "Your link to the passenger list. It works once, for {minutes} minutes, and each look is recorded:",
        minutes=LINK_MINUTES,
    )
    exchange.say_privately(f"{text}\n{console_link(exchange.work, exchange.staff, f'/viagens?dia={day}')}")


def _passenger(exchange: Exchange, day: date, trip: Trip) -> str:
    """Only the case's own clerk is shown its label and procedure."""
    when = visit_text(exchange.tr, Visit(day, trip.at, trip.part))
    if not trip.is_own:
        return f"• {trip.code} · {when}"
    case = exchange.view(trip.case_id)
    care = procedure(exchange.tr, exchange.work, case.care, case.procedure_name, exchange.incoming.chat)
    return " · ".join(filter(None, (f"• {case.code}", case.label, when, care)))


TOPIC = Topic(commands={"viagens trips": trips}, taps={Tap.TRIPS: show_trips, Tap.PASSENGERS: send_link})
