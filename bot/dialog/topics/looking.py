"""Finding cases: /casos, /pendentes and /viagens."""

from datetime import date, timedelta
from itertools import groupby

from bot.dialog.actions import Rows, Tap, button, in_pairs, one_a_row, page_buttons
from bot.dialog.cards.keys import request_key, status_key
from bot.dialog.cards.menu import case_menu
from bot.dialog.cards.parts import DOTS, paragraphs, title
from bot.dialog.cards.request import request_card
from bot.dialog.cards.status import status_card
from bot.dialog.exchange import Exchange
from bot.dialog.replies import read_when
from bot.dialog.topic import Topic
from bot.history import event_text
from bot.phrases import STATUSES, visit_text
from engine.referrals.access import allow
from engine.referrals.terms import Happened, Outcome, Role
from engine.services.cases import lists
from engine.services.cases.lookup import attempts_of, case_by_id, history_of
from engine.services.cases.records import Attempt, Event, Referral
from engine.services.cases.visits import visit_of

_PAGE = 8
_REQUESTS_REDRAWN = 5
_EVENTS_SHOWN = 40


def cases(exchange: Exchange) -> None:
    if not exchange.text:
        show_page(exchange)
        return
    found = lists.find_cases(exchange.work, exchange.staff, exchange.text, _PAGE)
    if len(found) == 1:
        show_with_history(exchange, found[0])
    elif found:
        exchange.say(paragraphs([exchange.tr("Which of these?")], _lines(exchange, found)), _buttons(exchange, found))
    else:
        exchange.say(exchange.tr("I found no case of yours with that code or label."))


def show_page(exchange: Exchange, page: int = 0) -> None:
    found = lists.cases_of(exchange.work, exchange.staff, limit=_PAGE + 1, offset=page * _PAGE)
    top = exchange.tr("Your open cases, newest first:") if found else exchange.tr("You have no open cases.")
    hint = exchange.tr("To find any case, write /casos and its code or label.")
    buttons = [*_buttons(exchange, found[:_PAGE]), *page_buttons(page, len(found) > _PAGE, Tap.CASES)]
    exchange.show("cases", paragraphs([top], _lines(exchange, found[:_PAGE]), [hint]), buttons)


def pending(exchange: Exchange) -> None:
    work, staff, tr = exchange.work, exchange.staff, exchange.tr
    requests = exchange.requests
    sections = {
        tr("More requests awaiting your answer:"): [
            case_by_id(work, one.referral_id) for one in requests[_REQUESTS_REDRAWN:][:_PAGE]
        ],
        tr("Awaiting your call or your choice:"): lists.awaiting_origin(work, staff)[:_PAGE],
        tr("Awaiting a regulator:"): lists.awaiting_regulator(work, staff, _PAGE) if staff.has(Role.REGULATOR) else [],
    }
    if not requests and not any(sections.values()):
        exchange.say(tr("Nothing awaits you. 👍"))
    for top, found in sections.items():
        if found:
            more = (
                [tr("These are the most urgent. Others may follow once they are settled.")]
                if len(found) == _PAGE
                else []
            )
            exchange.say(paragraphs([top], _lines(exchange, found), more), _buttons(exchange, found))
    for attempt in requests[:_REQUESTS_REDRAWN]:
        _show_request(exchange, case_by_id(work, attempt.referral_id), attempt)


def show_case(exchange: Exchange, case: Referral) -> None:
    hers = lists.own_attempts(exchange.work, exchange.staff, case)
    oversees = exchange.staff.oversees(case)
    if oversees:
        attempts = attempts_of(exchange.work, case)
        exchange.set_subject(case, attempts[-1] if attempts else None)
        exchange.show(status_key(case), *status_card(exchange.work, exchange.staff, case, attempts))
    if hers and (not oversees or hers[-1].outcome is None):
        _show_request(exchange, case, hers[-1])


def show_with_history(exchange: Exchange, case: Referral) -> None:
    exchange.set_subject(case)
    show_history(exchange, case)
    show_case(exchange, case)


def show_history(exchange: Exchange, case: Referral) -> None:
    work, tr, whole = exchange.work, exchange.tr, exchange.staff.oversees(case)
    attempts = {
        one.id: one for one in (attempts_of(work, case) if whole else lists.own_attempts(work, exchange.staff, case))
    }
    events = [event for event in history_of(work, case) if whole or _meant_for_destination(event, attempts)]
    lines = [
        f"{tr.moment(event.at, work.settings.zone)} · "
        + event_text(tr, work.network, event, attempts.get(event.attempt_id or 0))
        for event in events[-_EVENTS_SHOWN:]
    ]
    cut = tr("Only the latest events are shown. The console has them all.") if len(events) > _EVENTS_SHOWN else ""
    exchange.say(paragraphs([tr("🕘 History of case {code}", code=case.code), cut], lines))


def show_menu(exchange: Exchange, case: Referral) -> None:
    name = title(exchange.tr, case, labelled=exchange.staff.requests(case))
    exchange.say(
        f"{name}\n{exchange.tr('What would you like to do?')}",
        case_menu(exchange.staff, case, attempts_of(exchange.work, case)),
    )


def trips(exchange: Exchange) -> None:
    when = read_when(exchange.text, exchange.work.local_now)
    if exchange.text and not when:
        exchange.say(exchange.tr("Give a day from today on, such as “/viagens 14/01”."))
    else:
        show_trips(exchange, when.day if when else exchange.work.today + timedelta(days=1))


def show_trips(exchange: Exchange, day: date) -> None:
    allow(bool(exchange.staff.offices))
    work, tr = exchange.work, exchange.tr
    travelling = lists.travelling_on(work, exchange.staff, day)
    blocks = [
        [f"📍 {work.network.destination_name(place)}", *(_passenger(exchange, case) for case in group)]
        for place, group in groupby(travelling, key=lambda case: case.destination)
        if place
    ]
    top = tr.plural("🚐 {day}: {n} patient travels", "🚐 {day}: {n} patients travel", len(travelling), day=tr.day(day))
    near = [
        max(day, work.today + timedelta(days=1)) - timedelta(days=1),
        min(day, date.max - timedelta(days=1)) + timedelta(days=1),
    ]
    exchange.show(
        "trips",
        paragraphs([top], *blocks),
        in_pairs([button(tr.day(one), Tap.TRIPS, one) for one in near if one != day]),
    )


def _passenger(exchange: Exchange, case: Referral) -> str:
    visit = visit_of(case)
    return " · ".join(filter(None, (f"• {case.code}", case.label, visit_text(exchange.tr, visit) if visit else "")))


def _show_request(exchange: Exchange, case: Referral, attempt: Attempt) -> None:
    exchange.set_subject(case, attempt)
    exchange.show(request_key(attempt), *request_card(exchange.tr, exchange.work, case, attempt))


def _meant_for_destination(event: Event, hers: dict[int, Attempt]) -> bool:
    """Why the origin skipped it, or a regulator changed the priority, may speak of the patient."""
    skipped = event.kind == Happened.ANSWERED and event.detail == Outcome.SKIPPED
    return event.attempt_id in hers and not skipped and event.kind != Happened.REPRIORITIZED


def _name(exchange: Exchange, case: Referral) -> str:
    label = case.label if exchange.staff.requests(case) else ""
    return f"{DOTS[case.priority]} {case.code} · {label or exchange.work.network.places[case.origin].name}"


def _lines(exchange: Exchange, found: list[Referral]) -> list[str]:
    return [f"{_name(exchange, case)} — {exchange.tr(STATUSES[case.status])}" for case in found]


def _buttons(exchange: Exchange, found: list[Referral]) -> Rows:
    return one_a_row([button(_name(exchange, case), Tap.CASE, case) for case in found])


TOPIC = Topic(
    commands={"casos caso cases": cases, "pendentes pending": pending, "viagens trips": trips},
    in_groups=(pending, cases),
    taps={
        Tap.CASE: show_case,
        Tap.MORE: show_menu,
        Tap.HISTORY: show_history,
        Tap.CASES: show_page,
        Tap.PENDING: pending,
        Tap.TRIPS: show_trips,
    },
)
