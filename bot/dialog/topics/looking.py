"""Finding cases: /casos and /pendentes."""

from collections.abc import Callable
from enum import StrEnum

from bot.capabilities import capabilities_of
from bot.dialog.actions import Rows, Tap, button, one_a_row
from bot.dialog.cards.keys import request_key, status_key
from bot.dialog.cards.menu import case_menu
from bot.dialog.cards.parts import paragraphs, title
from bot.dialog.cards.request import request_card
from bot.dialog.cards.rows import PAGE_SIZE, arrows, case_name, case_rows, count_line
from bot.dialog.cards.status import status_card
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from bot.dialog.topics import attending, lists
from bot.history import event_text
from bot.i18n import later
from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.runtime.paging import Page
from engine.services.cases import worklists
from engine.services.cases.views import AttemptView, CaseView, view_history

_REQUESTS_REDRAWN = 5
_EVENTS_SHOWN = 40


class Awaiting(StrEnum):
    ANSWER = "answer"
    ORIGIN = "origin"
    REGULATOR = "regulator"


def _awaiting_an_answer(work: Work, staff: Staff, page: int, size: int) -> Page[CaseView]:
    return worklists.open_requests(work, staff, page, size).map(lambda request: request.case)


_PENDING: dict[Awaiting, tuple[Role, str, Callable[[Work, Staff, int, int], Page[CaseView]]]] = {
    Awaiting.ANSWER: (Role.PROVIDER, later("Requests awaiting your answer:"), _awaiting_an_answer),
    Awaiting.ORIGIN: (Role.REQUESTER, later("Awaiting your call or your choice:"), worklists.awaiting_origin),
    Awaiting.REGULATOR: (Role.REGULATOR, later("Awaiting a regulator:"), worklists.awaiting_regulator),
}


def cases(exchange: Exchange) -> None:
    if exchange.text:
        show_found(exchange)
    else:
        show_page(exchange)


def show_found(exchange: Exchange, page_number: int = 0) -> None:
    page = worklists.find_cases(exchange.work, exchange.staff, exchange.text, page_number + 1, PAGE_SIZE)
    if page.total == 1:
        show_with_history(exchange, page.items[0])
    elif page.total:
        _show_list(exchange, "found", exchange.tr("Which of these?"), page, arrows(page, Tap.FOUND))
    else:
        exchange.say(exchange.tr("I found no case of yours with that code or label."))


def show_page(exchange: Exchange, page_number: int = 0) -> None:
    tr, page = exchange.tr, worklists.open_cases(exchange.work, exchange.staff, page_number + 1, PAGE_SIZE)
    hint = tr("To find any case, write /casos and its code or label.")
    if page.total:
        _show_list(exchange, "cases", tr("Your open cases, newest first:"), page, arrows(page, Tap.CASES), hint)
    else:
        exchange.say(paragraphs([tr("You have no open cases.")], [hint]))


def pending(exchange: Exchange) -> None:
    """The most urgent requests come whole, to be answered at once. Where each message is paid for, only a lone one."""
    listed = lists.show_open(exchange)
    requests = [request for request in exchange.requests if request.id not in listed]
    redrawn = requests[:_REQUESTS_REDRAWN]
    if capabilities_of(exchange.incoming.chat).priced and len(requests) > 1:
        redrawn = []
    for kind, (role, _, _) in _PENDING.items():
        if exchange.staff.has(role) and (kind is not Awaiting.ANSWER or len(requests) > 1):
            _show_awaiting(exchange, kind, 0)
    attending.show_list(exchange)
    for request in redrawn:
        attempt = exchange.attend_to(request.id)
        _show_request(exchange, exchange.view(request.referral_id), attempt)
    if len(redrawn) > 1:
        exchange.case = exchange.attempt = None
    if not exchange.replied:
        exchange.say(exchange.tr("Nothing awaits you. 👍"))


def show_awaiting(exchange: Exchange, kind: Awaiting, page_number: int = 0) -> None:
    if not _show_awaiting(exchange, kind, page_number):
        exchange.say(exchange.tr("Nothing awaits you. 👍"))


def show_case(exchange: Exchange, case: CaseView) -> None:
    if case.whole:
        exchange.set_subject(case, case.attempts[-1] if case.attempts else None)
        exchange.show(status_key(case), *status_card(exchange.tr, exchange.work, case, exchange.incoming.chat))
    if case.attempts and (not case.whole or case.attempts[-1].can(Act.ANSWER)):
        _show_request(exchange, case, case.attempts[-1])


def show_with_history(exchange: Exchange, case: CaseView) -> None:
    exchange.set_subject(case)
    show_history(exchange, case)
    show_case(exchange, case)


def show_history(exchange: Exchange, case: CaseView) -> None:
    work, tr = exchange.work, exchange.tr
    events = view_history(work, exchange.staff, case)
    lines = [
        f"{tr.moment(event.at, work.settings.zone)} · "
        + event_text(tr, work.network, event, case.attempt(event.attempt_id))
        for event in events[-_EVENTS_SHOWN:]
    ]
    cut = tr("Only the latest events are shown. The console has them all.") if len(events) > _EVENTS_SHOWN else ""
    exchange.say(paragraphs([tr("🕘 History of case {code}", code=case.code), cut], lines))


def show_menu(exchange: Exchange, case: CaseView) -> None:
    text = f"{title(exchange.tr, case)}\n{exchange.tr('What would you like to do?')}"
    exchange.say(text, case_menu(exchange.staff, case))


def _show_awaiting(exchange: Exchange, kind: Awaiting, page_number: int) -> bool:
    _, top, find = _PENDING[kind]
    page = find(exchange.work, exchange.staff, page_number + 1, PAGE_SIZE)
    if page.total:
        _show_list(exchange, f"awaiting:{kind}", exchange.tr(top), page, arrows(page, Tap.AWAITING, kind))
    return bool(page.total)


def _show_list(exchange: Exchange, card: str, top: str, page: Page[CaseView], pages: Rows, hint: str = "") -> None:
    tr, work = exchange.tr, exchange.work
    text = paragraphs([top, count_line(tr, page)], case_rows(tr, work, page, exchange.incoming.chat), [hint])
    buttons = one_a_row([button(case_name(work, case), Tap.CASE, case) for case in page.items])
    exchange.show(card, text, [*buttons, *pages], held=exchange.text if pages else "")


def _show_request(exchange: Exchange, case: CaseView, attempt: AttemptView) -> None:
    exchange.set_subject(case, attempt)
    exchange.show(
        request_key(attempt), *request_card(exchange.tr, exchange.work, case, attempt, exchange.incoming.chat)
    )


TOPIC = Topic(
    commands={"casos caso cases": cases, "pendentes pending": pending},
    in_groups=(pending, cases),
    taps={
        Tap.CASE: show_case,
        Tap.MORE: show_menu,
        Tap.HISTORY: show_history,
        Tap.CASES: show_page,
        Tap.FOUND: show_found,
        Tap.PENDING: pending,
        Tap.AWAITING: show_awaiting,
    },
)
