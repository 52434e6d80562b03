"""Finding cases: /casos, /pendentes and /viagens."""

from datetime import date, timedelta
from itertools import groupby

from bot.dialog.actions import Rows, Tap, button, in_pairs, one_a_row, page_buttons
from bot.dialog.cards.keys import request_key, status_key
from bot.dialog.cards.menu import case_menu
from bot.dialog.cards.parts import DOTS, paragraphs, title
from bot.dialog.cards.request import request_card
from bot.dialog.cards.status import status_card
from bot.dialog.replies import read_when
from bot.dialog.topic import Topic
from bot.dialog.turn import Turn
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


def cases(turn: Turn) -> None:
    if not turn.text:
        show_page(turn)
        return
    found = lists.find_cases(turn.work, turn.staff, turn.text, _PAGE)
    if len(found) == 1:
        show_with_history(turn, found[0])
    elif found:
        turn.say(paragraphs([turn.tr("Which of these?")], _lines(turn, found)), _buttons(turn, found))
    else:
        turn.say(turn.tr("I found no case of yours with that code or label."))


def show_page(turn: Turn, page: int = 0) -> None:
    found = lists.cases_of(turn.work, turn.staff, limit=_PAGE + 1, offset=page * _PAGE)
    top = turn.tr("Your open cases, newest first:") if found else turn.tr("You have no open cases.")
    hint = turn.tr("To find any case, write /casos and its code or label.")
    buttons = [*_buttons(turn, found[:_PAGE]), *page_buttons(page, len(found) > _PAGE, Tap.CASES)]
    turn.show("cases", paragraphs([top], _lines(turn, found[:_PAGE]), [hint]), buttons)


def pending(turn: Turn) -> None:
    work, staff, tr = turn.work, turn.staff, turn.tr
    requests = turn.requests
    sections = {
        tr("More requests awaiting your answer:"): [
            case_by_id(work, one.referral_id) for one in requests[_REQUESTS_REDRAWN:][:_PAGE]
        ],
        tr("Awaiting your call or your choice:"): lists.awaiting_origin(work, staff)[:_PAGE],
        tr("Awaiting a regulator:"): lists.awaiting_regulator(work, staff, _PAGE) if staff.has(Role.REGULATOR) else [],
    }
    if not requests and not any(sections.values()):
        turn.say(tr("Nothing awaits you. 👍"))
    for top, found in sections.items():
        if found:
            more = (
                [tr("These are the most urgent. Others may follow once they are settled.")]
                if len(found) == _PAGE
                else []
            )
            turn.say(paragraphs([top], _lines(turn, found), more), _buttons(turn, found))
    for attempt in requests[:_REQUESTS_REDRAWN]:
        _show_request(turn, case_by_id(work, attempt.referral_id), attempt)


def show_case(turn: Turn, case: Referral) -> None:
    hers = lists.own_attempts(turn.work, turn.staff, case)
    oversees = turn.staff.oversees(case)
    if oversees:
        attempts = attempts_of(turn.work, case)
        turn.concerns(case, attempts[-1] if attempts else None)
        turn.show(status_key(case), *status_card(turn.work, turn.staff, case, attempts))
    if hers and (not oversees or hers[-1].outcome is None):
        _show_request(turn, case, hers[-1])


def show_with_history(turn: Turn, case: Referral) -> None:
    turn.concerns(case)
    show_history(turn, case)
    show_case(turn, case)


def show_history(turn: Turn, case: Referral) -> None:
    work, tr, whole = turn.work, turn.tr, turn.staff.oversees(case)
    attempts = {
        one.id: one for one in (attempts_of(work, case) if whole else lists.own_attempts(work, turn.staff, case))
    }
    events = [event for event in history_of(work, case) if whole or _meant_for_destination(event, attempts)]
    lines = [
        f"{tr.moment(event.at, work.settings.zone)} · "
        + event_text(tr, work.network, event, attempts.get(event.attempt_id or 0))
        for event in events[-_EVENTS_SHOWN:]
    ]
    cut = tr("Only the latest events are shown. The console has them all.") if len(events) > _EVENTS_SHOWN else ""
    turn.say(paragraphs([tr("🕘 History of case {code}", code=case.code), cut], lines))


def show_menu(turn: Turn, case: Referral) -> None:
    name = title(turn.tr, case, labelled=turn.staff.requests(case))
    turn.say(
        f"{name}\n{turn.tr('What would you like to do?')}", case_menu(turn.staff, case, attempts_of(turn.work, case))
    )


def trips(turn: Turn) -> None:
    when = read_when(turn.text, turn.work.local_now)
    if turn.text and not when:
        turn.say(turn.tr("Give a day from today on, such as “/viagens 14/01”."))
    else:
        show_trips(turn, when.day if when else turn.work.today + timedelta(days=1))


def show_trips(turn: Turn, day: date) -> None:
    allow(bool(turn.staff.offices))
    work, tr = turn.work, turn.tr
    travelling = lists.travelling_on(work, turn.staff, day)
    blocks = [
        [f"📍 {work.network.destination_name(place)}", *(_passenger(turn, case) for case in group)]
        for place, group in groupby(travelling, key=lambda case: case.destination)
        if place
    ]
    top = tr.plural("🚐 {day}: {n} patient travels", "🚐 {day}: {n} patients travel", len(travelling), day=tr.day(day))
    near = [
        max(day, work.today + timedelta(days=1)) - timedelta(days=1),
        min(day, date.max - timedelta(days=1)) + timedelta(days=1),
    ]
    turn.show(
        "trips",
        paragraphs([top], *blocks),
        in_pairs([button(tr.day(one), Tap.TRIPS, one) for one in near if one != day]),
    )


def _passenger(turn: Turn, case: Referral) -> str:
    visit = visit_of(case)
    return " · ".join(filter(None, (f"• {case.code}", case.label, visit_text(turn.tr, visit) if visit else "")))


def _show_request(turn: Turn, case: Referral, attempt: Attempt) -> None:
    turn.concerns(case, attempt)
    turn.show(request_key(attempt), *request_card(turn.tr, turn.work, case, attempt))


def _meant_for_destination(event: Event, hers: dict[int, Attempt]) -> bool:
    """Why the origin skipped it, or a regulator changed the priority, may speak of the patient."""
    skipped = event.kind == Happened.ANSWERED and event.detail == Outcome.SKIPPED
    return event.attempt_id in hers and not skipped and event.kind != Happened.REPRIORITIZED


def _name(turn: Turn, case: Referral) -> str:
    label = case.label if turn.staff.requests(case) else ""
    return f"{DOTS[case.priority]} {case.code} · {label or turn.work.network.places[case.origin].name}"


def _lines(turn: Turn, found: list[Referral]) -> list[str]:
    return [f"{_name(turn, case)} — {turn.tr(STATUSES[case.status])}" for case in found]


def _buttons(turn: Turn, found: list[Referral]) -> Rows:
    return one_a_row([button(_name(turn, case), Tap.CASE, case) for case in found])


TOPIC = Topic(
    commands={"casos caso cases": cases, "pendentes pending": pending, "viagens trips": trips},
    taps={
        Tap.CASE: show_case,
        Tap.MORE: show_menu,
        Tap.HISTORY: show_history,
        Tap.CASES: show_page,
        Tap.PENDING: pending,
        Tap.TRIPS: show_trips,
    },
)
