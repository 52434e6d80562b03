"""/agenda: a destination sees a day, publishes an agenda in a sentence, and cancels or moves a day."""

from datetime import date, timedelta
from enum import StrEnum

from dateutil.relativedelta import relativedelta

from bot.agenda_words import going_back, hours_text, summary_lines
from bot.dialog.actions import button, one_a_row, page_buttons
from bot.dialog.cards.board import pool_key
from bot.dialog.cards.parts import paragraphs
from bot.dialog.exchange import Exchange
from bot.dialog.replies import read_when
from bot.dialog.replies.agenda import StatedAgenda, read_agenda, states_places
from bot.dialog.topic import Topic
from bot.messages import Button
from bot.phrases import STATUSES, discreet_name, visit_text
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.faults import BadDate, Conflict
from engine.referrals.terms import Role
from engine.referrals.visit import Visit
from engine.services.capacity import agendas, schedule
from engine.services.capacity.agenda_store import Service
from engine.services.capacity.board import pool_title, pools_at
from engine.services.capacity.calendar import FURTHEST, last_open_day
from engine.services.capacity.ledger import closed_until
from engine.services.capacity.rights import check_declares_for, workplaces
from engine.services.queue.whole_day import change_day

_CARD = "agenda"
_PAGE, _MOST_PLACES, _ALTERNATIVES = 25, 8, 3
# Stands in a button for a procedure's code, before a shared pool's key.
_POOL = "pool"


class AgendaTap(StrEnum):
    AT = "agenda-at"
    DAY = "agenda-day"
    FOR = "agenda-for"
    PUBLISH = "agenda-publish"
    CANCEL = "agenda-cancel"
    CANCEL_NOW = "agenda-cancel-now"
    MOVE = "agenda-move"
    MOVE_TO = "agenda-move-to"


class AgendaAsk(StrEnum):
    MOVE = "agenda-new-day"


def agenda(exchange: Exchange) -> None:
    work, tr, staff = exchange.work, exchange.tr, exchange.staff
    exchange.require_role(Role.PROVIDER, Role.REGULATOR)
    places = workplaces(work, staff)
    if len(places) == 1:
        at_place(exchange, places[0])
    elif 1 < len(places) <= _MOST_PLACES:
        buttons = [button(work.network.destination_name(place), AgendaTap.AT, place) for place in places]
        exchange.say(tr("Which destination?"), one_a_row(buttons), held=exchange.text)
    else:
        exchange.say(tr("Choose the destination in the console, under Agendas. /painel opens it."))


def at_place(exchange: Exchange, destination: Destination) -> None:
    check_declares_for(exchange.staff, destination)
    if states_places(exchange.text):
        _summarize(exchange, destination)
    elif not exchange.text:
        show_day(exchange, destination, exchange.work.today)
    elif when := read_when(exchange.text, exchange.work.local_now):
        show_day(exchange, destination, when.day)
    else:
        exchange.say(_how_to(exchange))


def show_day(exchange: Exchange, destination: Destination, day: date, page: int = 0) -> None:
    work, tr = exchange.work, exchange.tr
    if abs(day - work.today) > FURTHEST:
        raise BadDate
    coming = schedule.agenda_days(work, exchange.staff, destination, day, day + timedelta(days=62))
    listed = [one for one in coming if one.day == day]
    patients = schedule.expected_on(work, exchange.staff, destination, day)
    closed = closed_until(work, destination)
    text = paragraphs(
        [f"📅 {work.network.destination_name(destination)} · {tr.day(day)}"],
        [tr("🚧 Closed until {day}.", day=tr.date(closed)) if closed and work.today <= day <= closed else ""],
        [
            tr(
                "{name}: {hours} · booked: {taken}",
                name=one.title,
                hours=hours_text(tr, one.starts, one.places, one.minutes),
                taken=tr.number(one.taken),
            )
            for one in listed[:_PAGE]
        ],
        [_patient_line(exchange, one) for one in patients[page * _PAGE :][:_PAGE]] or [tr("Nobody is booked.")],
        [] if coming else [_how_to(exchange)],
    )
    after = next((one.day for one in coming if one.day > day), None)
    days = dict.fromkeys(filter(None, (day - timedelta(days=1), day + timedelta(days=1), after)))
    rows = [
        *page_buttons(page, len(patients) > (page + 1) * _PAGE, AgendaTap.DAY, destination, day),
        [button(tr.day(other), AgendaTap.DAY, destination, other) for other in days],
    ]
    if (listed or patients) and day >= work.today:
        changes = {AgendaTap.MOVE: tr("Move this day…"), AgendaTap.CANCEL: tr("Cancel this day…")}
        rows.append([button(label, tap, destination, day) for tap, label in changes.items()])
    exchange.show(_CARD, text, rows)


def summarize_for(exchange: Exchange, destination: Destination, code: str, detail: str = "") -> None:
    _summarize(exchange, destination, _subject(exchange, destination, code, detail))


def publish(exchange: Exchange, destination: Destination, code: str, detail: str = "") -> None:
    service = Service(destination, _subject(exchange, destination, code, detail))
    if not exchange.text:
        raise Conflict
    changes = agendas.publish(exchange.work, exchange.staff, service, _stated(exchange).agendas)
    lines = [
        exchange.tr.plural(
            "✅ Published: {n} slot for {name}. You will be told who is booked.",
            "✅ Published: {n} slots for {name}. You will be told who is booked.",
            changes.places,
            name=pool_title(exchange.work, str(service.subject)),
        ),
        _back_in_line(exchange, changes.displaced),
    ]
    exchange.say(paragraphs(lines))


def ask_to_cancel(exchange: Exchange, destination: Destination, day: date) -> None:
    tr = exchange.tr
    lines = [tr("Cancel every agenda of {day}?", day=tr.day(day)), _would_lose(exchange, destination, day)]
    exchange.confirm(paragraphs(lines), button(tr("Yes, cancel the day"), AgendaTap.CANCEL_NOW, destination, day))


def cancel(exchange: Exchange, destination: Destination, day: date) -> None:
    displaced = change_day(exchange.work, exchange.staff, destination, day, None)
    done = exchange.tr("The agenda of {day} is cancelled.", day=exchange.tr.day(day))
    exchange.say(paragraphs([done, _back_in_line(exchange, displaced)]))


def ask_for_the_new_day(exchange: Exchange, destination: Destination, day: date) -> None:
    check_declares_for(exchange.staff, destination)
    text = exchange.tr("To which day does the agenda of {day} move? You may add a new hour.", day=exchange.tr.day(day))
    exchange.ask(text, AgendaAsk.MOVE, destination, day)


def take_the_new_day(exchange: Exchange, destination: Destination, day: date) -> None:
    tr, warning = exchange.tr, _would_lose(exchange, destination, day)
    if (when := read_when(exchange.text, exchange.work.local_now)) is None:
        raise BadDate
    to = Visit(when.day, when.time)
    question = tr("Move the agenda of {day} to {to}?", day=tr.day(day), to=visit_text(tr, to))
    exchange.confirm(
        paragraphs([question, warning]), button(tr("Yes, move it"), AgendaTap.MOVE_TO, destination, day, to)
    )


def move(exchange: Exchange, destination: Destination, day: date, to: Visit) -> None:
    displaced = change_day(exchange.work, exchange.staff, destination, day, to)
    done = exchange.tr("The agenda has moved to {to}.", to=visit_text(exchange.tr, to))
    exchange.say(paragraphs([done, _back_in_line(exchange, displaced)]))


def _stated(exchange: Exchange) -> StatedAgenda:
    today = exchange.work.today
    return read_agenda(exchange.text, today, max(last_open_day(exchange.work), today + relativedelta(months=1, day=31)))


def _summarize(exchange: Exchange, destination: Destination, chosen: Care | str | None = None) -> None:
    work, tr, stated = exchange.work, exchange.tr, _stated(exchange)
    subjects = schedule.subjects_named(work, destination, stated.subject)
    if not (subject := chosen or next(iter(subjects), None)):
        exchange.say(
            paragraphs([tr("I didn't find that procedure. Give its name or its SIGTAP code.")], [_how_to(exchange)])
        )
        return
    preview = agendas.preview(work, exchange.staff, Service(destination, subject), stated.agendas)
    text = paragraphs(
        [tr("Publish this agenda?"), work.network.destination_name(destination), pool_title(work, str(subject))],
        summary_lines(tr, stated.agendas[0], preview),
    )
    others = [
        _subject_button(tr("It is for: {name}", name=pool_title(work, str(other))), AgendaTap.FOR, destination, other)
        for other in subjects
        if other != subject
    ]
    yes = _subject_button(tr("✅ Yes, publish"), AgendaTap.PUBLISH, destination, subject)
    exchange.confirm(text, yes, *others[:_ALTERNATIVES], held=exchange.text)


def _subject_button(label: str, tap: AgendaTap, destination: Destination, subject: Care | str) -> Button:
    return button(label, tap, destination, *(subject if isinstance(subject, Care) else (_POOL, pool_key(subject))))


def _subject(exchange: Exchange, destination: Destination, code: str, detail: str) -> Care | str:
    check_declares_for(exchange.staff, destination)
    if code != _POOL:
        return Care(code, detail)
    for name in pools_at(exchange.work, destination):
        if pool_key(name) == detail:
            return name
    raise Conflict


def _patient_line(exchange: Exchange, patient: schedule.Expected) -> str:
    work, tr = exchange.work, exchange.tr
    parts = (
        tr.time(patient.at) if patient.at else tr("no hour"),
        patient.code,
        work.network.places[patient.origin].name,
        discreet_name(tr, work, patient.care, patient.procedure_name),
        tr("session") if patient.is_session else "",
        "" if patient.awaits_the_visit else tr(STATUSES[patient.status]),
    )
    return "• " + " · ".join(filter(None, parts))


def _would_lose(exchange: Exchange, destination: Destination, day: date) -> str:
    booked = sum(one.taken for one in schedule.agenda_days(exchange.work, exchange.staff, destination, day, day))
    expected = schedule.expected_on(exchange.work, exchange.staff, destination, day)
    others = sum(one.awaits_the_visit for one in expected) - booked
    lines = [
        going_back(exchange.tr, booked) if booked else "",
        exchange.tr("Sessions and visits dated by hand go with the day: {n}.", n=others) if others > 0 else "",
    ]
    return paragraphs(lines) or exchange.tr("Nobody is booked.")


def _back_in_line(exchange: Exchange, displaced: list[int]) -> str:
    if not displaced:
        return ""
    return exchange.tr.plural(
        "{n} patient went back to the line.", "{n} patients went back to the line.", len(displaced)
    )


def _how_to(exchange: Exchange) -> str:
    return exchange.tr(
        "To see a day: /agenda 14/01\n"
        "To publish: /agenda endoscopia segunda e quarta 7h, 15 vagas\n"
        "You may add “em janeiro”, “até 31/01” or “a cada 20 min”."
    )


TOPIC = Topic(
    commands={"agenda agendas": agenda},
    taps={
        AgendaTap.AT: at_place,
        AgendaTap.DAY: show_day,
        AgendaTap.FOR: summarize_for,
        AgendaTap.PUBLISH: publish,
        AgendaTap.CANCEL: ask_to_cancel,
        AgendaTap.CANCEL_NOW: cancel,
        AgendaTap.MOVE: ask_for_the_new_day,
        AgendaTap.MOVE_TO: move,
    },
    answers={AgendaAsk.MOVE: take_the_new_day},
)
