"""A list of cases, as its destination, its municipality or whoever phones about it sees it."""

from collections import Counter
from datetime import date
from enum import StrEnum

from bot.dialog.actions import Rows, Tap, button, one_a_row, page_buttons
from bot.dialog.cards.parts import DOTS, Card, deadline, paragraphs, place, procedure
from bot.dialog.labels import shorten
from bot.history import outcome_text
from bot.i18n import Translator, later
from bot.messages import File
from bot.phrases import STATUSES, visit_text
from engine.referrals.terms import BatchKind, BatchSide, Outcome
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.paging import page_of
from engine.services.cases.views import AttemptView, CaseView
from engine.services.queue.batches import BatchView

# The start of a list's card key. Its id follows.
KEY = "list:"
TITLES = {
    BatchKind.PLACED: later("Patients from the line"),
    BatchKind.ANSWERED: later("A list was answered"),
    BatchKind.REMINDED: later("A list still awaits its answer"),
    BatchKind.EXPIRED: later("A list went unanswered, and its patients keep their place in the line"),
    BatchKind.UNDATED: later("These patients were accepted, but still have no date"),
    BatchKind.SCHEDULED: later("Visits were set"),
    BatchKind.ATTENDANCE: later("Attendance was recorded"),
    BatchKind.SLOTS_LOST: later("A service withdrew its slots, and the patients are back at their place in the line"),
    BatchKind.ESCALATED: later("Red cases with no slot await a regulator"),
}
_SIGNS = {
    BatchKind.REMINDED: "⏰",
    BatchKind.UNDATED: "⏰",
    BatchKind.EXPIRED: "⏰",
    BatchKind.SLOTS_LOST: "⚠️",
    BatchKind.ESCALATED: "🚨",
}
# So that a page fits the shortest message that a channel sends with buttons.
_ROWS, _LONGEST_NAME, _MOST_CALLS = 10, 45, 4


class ListTap(StrEnum):
    SHOW = "list"
    ACCEPT = "list-yes"
    ALL_BUT = "list-but"
    DATES = "list-dates"
    APPLY = "list-apply"
    PDF = "list-pdf"
    CONSOLE = "list-console"


def unanswered(batch: BatchView) -> list[tuple[CaseView, AttemptView]]:
    return [(case, request) for case, request in batch.cases if request and request.outcome is None]


def booked(batch: BatchView) -> list[CaseView]:
    """Those who still have the slot that the list is about."""
    return [
        case
        for case, request in batch.cases
        if request and request.id == case.confirmed_attempt_id and case.awaits_the_visit
    ]


def authorizations(batch: BatchView) -> list[File]:
    codes = [case.code for case in booked(batch) if case.whole]
    return [File(codes)] if codes else []


def is_phoned(batch: BatchView) -> bool:
    """Whether its reader, who is not at the destination, must phone for its answer."""
    return batch.side is BatchSide.DESTINATION and any(one.by_phone and case.whole for case, one in unanswered(batch))


def for_the_day(batch: BatchView, visit: Visit | None) -> set[int]:
    """The cases that one date for all is for. In a list that spans periods, only those of its period are."""
    starts = {case.id: request.held_for or date.min for case, request in batch.cases if request}
    if visit is None or not starts:
        return set()
    period = max((start for start in starts.values() if start <= visit.day), default=min(starts.values()))
    return {case_id for case_id, start in starts.items() if start == period}


def situation(tr: Translator, case: CaseView, request: AttemptView | None) -> str:
    if request is None:
        return tr(STATUSES[case.status])
    if request.outcome is None:
        return tr("awaiting an answer")
    if request.id != case.confirmed_attempt_id:
        # A slot that was given back was confirmed once, which would read as if it stood.
        return tr("no longer has this slot") if request.outcome == Outcome.CONFIRMED else outcome_text(tr, request)
    if not case.awaits_the_visit:
        return tr(STATUSES[case.status])
    return visit_text(tr, case.visit) if case.visit else tr("confirmed, with no date yet")


def list_card(tr: Translator, work: Work, batch: BatchView, chat: str, page_number: int = 0) -> Card:
    page, is_destination = page_of(batch.cases, page_number + 1, _ROWS), batch.side is BatchSide.DESTINATION
    where = work.network.destination_name(batch.place) if is_destination else work.network.places[batch.place.ibge].name
    top = [f"{_SIGNS.get(batch.kind, '📋')} {tr(TITLES[batch.kind])}", f"{where} · {_counts(tr, batch)}"]
    rows = [_row(tr, work, batch, case, request, chat) for case, request in page.items]
    if page.last > 1:
        rows.append(tr("Page {number} of {last}.", number=page.number, last=page.last))
    advice, buttons = _for_the_destination(tr, work, batch) if is_destination else _for_the_town(tr, work, batch)
    buttons += page_buttons(page.number - 1, page.number < page.last, ListTap.SHOW, batch)
    return Card(paragraphs(top, rows, advice), [*buttons, [button(tr("Open the whole list"), ListTap.CONSOLE, batch)]])


def _counts(tr: Translator, batch: BatchView) -> str:
    have, asked = len(booked(batch)), len(unanswered(batch))
    parts = (
        tr.plural("{n} patient", "{n} patients", len(batch.cases)),
        have and tr("with a slot: {n}", n=tr.number(have)),
        asked and tr("awaiting an answer: {n}", n=tr.number(asked)),
    )
    return " · ".join(part for part in parts if part)


def _row(tr: Translator, work: Work, batch: BatchView, case: CaseView, request: AttemptView | None, chat: str) -> str:
    if batch.side is BatchSide.DESTINATION:
        who, to = work.network.places[case.origin].name, ""
    else:
        who, to = case.label, shorten(place(work, request), limit=_LONGEST_NAME) if request else ""
    care = shorten(procedure(tr, work, case.care, case.procedure_name, chat), limit=_LONGEST_NAME)
    state = situation(tr, case, request)
    if request and request.outcome is None and request.held_for and request.held_for > work.today:
        state = tr("asked for {day} onwards", day=tr.date(request.held_for))
    return " · ".join(filter(None, (f"{DOTS[case.priority]} {case.code}", who, care, to, state)))


def _for_the_destination(tr: Translator, work: Work, batch: BatchView) -> tuple[list[str], Rows]:
    if not (asked := [request for _, request in unanswered(batch)]):
        undated = any(not case.visit for case in booked(batch))
        return [], [[button(tr("📅 Give the dates"), ListTap.DATES, batch)]] if undated else []
    until = deadline(tr, work, min(asked, key=lambda request: request.deadline))
    later_ones = sum(1 for request in asked if request.held_for and request.held_for > work.today)
    period = tr("📅 Requests for a later period: {n}.", n=tr.number(later_ones)) if later_ones else ""
    if is_phoned(batch):
        facility = work.network.facilities.get(batch.place)
        number = facility.phone if facility and facility.phone else tr("I don't have their number")
        question = tr(
            "📞 Nobody there uses Encaminha. Phone once for the whole list ({number}), by {deadline}.",
            number=number,
            deadline=until,
        )
        labels = tr("✅ They accept all"), tr("They accept all but some")
    else:
        question = tr("Do you have a slot for them? Please answer by {deadline}.", deadline=until)
        labels = tr("✅ Accept all"), tr("Accept all but some")
    choices = [button(labels[0], ListTap.ACCEPT, batch), button(labels[1], ListTap.ALL_BUT, batch)]
    return [period, question], one_a_row(choices)


def _for_the_town(tr: Translator, work: Work, batch: BatchView) -> tuple[list[str], Rows]:
    if batch.side is BatchSide.REGULATOR:
        return [tr("Write a case's code to decide on it.")], []
    calls = [request for _, request in unanswered(batch) if request.by_phone]
    lists = Counter((request.list_id, place(work, request)) for request in calls if request.list_id)
    buttons = [button(f"📞 {name}", ListTap.SHOW, list_id) for (list_id, name), _ in lists.most_common()]
    buttons += [button(f"📞 {place(work, one)}", Tap.CALL, one) for one in calls if not one.list_id]
    advice = [
        tr("📞 Some destinations answer only by phone. /pendentes lists the calls.") if calls else "",
        tr("A list shared with other municipalities is phoned by the regulator.") if lists else "",
    ]
    files = [button(tr("📄 Authorizations"), ListTap.PDF, batch)] if booked(batch) else []
    return advice, one_a_row([*files, *buttons[:_MOST_CALLS]])
