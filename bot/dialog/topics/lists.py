"""Answering a whole list: all, or all but some, with their dates. Typed words are read back before they count."""

from collections import defaultdict
from enum import StrEnum

from bot.dialog.actions import button
from bot.dialog.cards.lists import KEY, ListTap, authorizations, booked, for_the_day, list_card, unanswered
from bot.dialog.cards.parts import paragraphs, quoted
from bot.dialog.exchange import Exchange
from bot.dialog.list_answers import ListAnswer, Unclear, read_list_answer
from bot.dialog.replies import read_phoned
from bot.dialog.replies.intents import backs_out
from bot.dialog.topic import Topic
from bot.links import console_link
from bot.messages import Outgoing
from bot.phrases import REFUSAL_REASONS, fault_text, visit_text
from engine.referrals.acts import Act
from engine.referrals.faults import AlreadyAnswered
from engine.referrals.terms import Reason
from engine.referrals.visit import Visit
from engine.services.cases.views import AttemptView, CaseView
from engine.services.people.links import LINK_MINUTES
from engine.services.queue import batches
from engine.services.queue.batches import BatchView, RefusedAt

_CODES_READ_BACK, _OPEN_LISTS_SHOWN = 30, 3


class ListAsk(StrEnum):
    ALL_BUT = "list-but"
    DATES = "list-dates"
    WHO = "list-who"


def show(exchange: Exchange, batch_id: int, page: int = 0) -> None:
    batch = _view(exchange, batch_id)
    exchange.show(f"{KEY}{batch.id}", *list_card(exchange.tr, exchange.work, batch, exchange.incoming.chat, page))


def show_open(exchange: Exchange) -> set[int]:
    """The oldest lists that await the person. Gives the ids of their requests."""
    shown = batches.open_lists(exchange.work, exchange.staff, size=_OPEN_LISTS_SHOWN).items
    for batch in shown:
        show(exchange, batch.id)
    return {request.id for batch in shown for _, request in unanswered(batch)}


def accept_all(exchange: Exchange, batch_id: int) -> None:
    if not unanswered(_view(exchange, batch_id)):
        raise AlreadyAnswered
    _apply(exchange, batch_id, exchange.tr("yes"), bare_refused=False)


def ask_for_exceptions(exchange: Exchange, batch_id: int) -> None:
    if not (asked := unanswered(_view(exchange, batch_id))):
        raise AlreadyAnswered
    text = exchange.tr(
        "Write the codes of those who are not accepted, and why if you like: “{code} no slots”.", code=asked[-1][0].code
    )
    exchange.ask(text, ListAsk.ALL_BUT, batch_id)


def ask_for_dates(exchange: Exchange, batch_id: int) -> None:
    if not (cases := booked(_view(exchange, batch_id))):
        raise AlreadyAnswered
    text = exchange.tr(
        "Write one date for all who have none, such as “14/01 8h”, or a line for each patient: “{code} 14/01 9h”.",
        code=cases[0].code,
    )
    exchange.ask(text, ListAsk.DATES, batch_id)


def take_exceptions(exchange: Exchange, batch_id: int) -> None:
    read_back(exchange, batch_id, bare_refused=True)


def read_back(exchange: Exchange, batch_id: int, bare_refused: bool = False) -> None:
    tr, batch = exchange.tr, _view(exchange, batch_id)
    if backs_out(exchange.text) and not exchange.decisive:
        exchange.say(tr("All right, nothing changed."))
        return
    try:
        plan = _Plan(exchange, batch, exchange.text, bare_refused=bare_refused)
    except Unclear:
        example = tr(
            "I'm not sure that I understood, so I recorded nothing. Check the codes, and write as in "
            "“yes 14/01 8h, except {code}”, or a code and its date on each line.",
            code=batch.cases[-1][0].code,
        )
        exchange.ask(example, ListAsk.ALL_BUT if bare_refused else ListAsk.DATES, batch_id)
        return
    summary = paragraphs([tr("I recorded nothing yet. Is this right?")], plan.lines())
    exchange.confirm(summary, button(tr("✅ That's right"), ListTap.APPLY, batch_id, bare_refused), held=exchange.text)


def apply(exchange: Exchange, batch_id: int, bare_refused: bool = False) -> None:
    _apply(exchange, batch_id, exchange.text, bare_refused=bare_refused)


def take_name(exchange: Exchange, batch_id: int, bare_refused: bool = False) -> None:
    said = read_phoned(f"sim, {exchange.text}", exchange.work.local_now)
    if backs_out(exchange.text):
        exchange.say(exchange.tr("All right, nothing changed."))
    else:
        # A date written beside the name would be lost, so the name is asked for again.
        name = said.name if said and not said.when else ""
        _apply(exchange, batch_id, exchange.held, bare_refused=bare_refused, phoned=name or None)


def send_authorizations(exchange: Exchange, batch_id: int) -> None:
    tr, files = exchange.tr, authorizations(_view(exchange, batch_id))
    text = tr("The list's authorizations, in one file.") if files else tr("Nobody on this list has a slot now.")
    exchange.post(Outgoing(text, files=files, language=tr.language))


def send_link(exchange: Exchange, batch_id: int) -> None:
    link = console_link(exchange.work, exchange.staff, f"/listas/{_view(exchange, batch_id).id}")
    text = exchange.tr("Your link to the list. It works once, for {minutes} minutes:", minutes=LINK_MINUTES)
    exchange.say_privately(f"{text}\n{link}")


class _Plan:
    """What an answer would do to the list as it stands now."""

    def __init__(self, exchange: Exchange, batch: BatchView, text: str, *, bare_refused: bool) -> None:
        self._tr = exchange.tr
        answer = read_list_answer(text, exchange.work.local_now, bare_codes_refused=bare_refused)
        asked = [(case, one) for case, one in unanswered(batch) if one.can(Act.ANSWER) or one.can(Act.RECORD_PHONED)]
        datable = [case for case in booked(batch) if case.can(Act.SCHEDULE)]
        if not (asked or datable):
            raise AlreadyAnswered
        open_codes = {case.code for case, _ in asked}
        if answer.refused.keys() - open_codes or answer.accepted.keys() - open_codes - {case.code for case in datable}:
            raise Unclear
        self._date_for = dict.fromkeys(for_the_day(batch, answer.date_of_the_rest), answer.date_of_the_rest)
        self.instructions = answer.instructions
        self.refused: list[tuple[CaseView, AttemptView, Reason | None]] = []
        self.accepted: list[tuple[CaseView, AttemptView, Visit | None]] = []
        for case, request in asked:
            self._decide(answer, case, request)
        for_the_undated = {} if asked else self._date_for
        dates = (
            (case, answer.accepted.get(case.code) or (None if case.visit else for_the_undated.get(case.id)))
            for case in datable
        )
        self.dated = [(case, visit) for case, visit in dates if visit]
        if not (self.refused or self.accepted or self.dated):
            raise Unclear if asked or answer.accepted else AlreadyAnswered

    def _decide(self, answer: ListAnswer, case: CaseView, request: AttemptView) -> None:
        if case.code in answer.refused:
            self.refused.append((case, request, answer.refused[case.code]))
        elif case.code in answer.accepted or answer.accepts_the_rest:
            self.accepted.append((case, request, answer.accepted.get(case.code) or self._date_for.get(case.id)))
        elif answer.accepts_the_rest is False:
            self.refused.append((case, request, answer.reason_of_the_rest))

    def lines(self) -> list[str]:
        tr, groups = self._tr, defaultdict(list)
        for case, _, visit in self.accepted:
            groups[tr("✅ Accepted for {when}", when=visit_text(tr, visit)) if visit else tr("✅ Accepted")].append(
                case.code
            )
        for case, visit in self.dated:
            groups[f"📅 {visit_text(tr, visit)}"].append(case.code)
        for case, _, reason in self.refused:
            groups[tr("❌ Not accepted") + (f" · {tr(REFUSAL_REASONS[reason])}" if reason else "")].append(case.code)
        lines = [
            f"{what} ({len(codes)}): {', '.join(codes[:_CODES_READ_BACK])}{'…' * (len(codes) > _CODES_READ_BACK)}"
            for what, codes in groups.items()
        ]
        if sum(reason is Reason.NO_SLOTS for *_, reason in self.refused) >= batches.NO_SLOTS_THAT_MEAN_FULL:
            lines.append(tr("With no slots, requests may be put on hold. To receive them again, use /vagas."))
        return [*lines, tr("📝 For the patient: {text}", text=quoted(self.instructions)) if self.instructions else ""]


def _apply(exchange: Exchange, batch_id: int, text: str, *, bare_refused: bool, phoned: str | None = None) -> None:
    work, tr, batch = exchange.work, exchange.tr, _view(exchange, batch_id)
    try:
        plan = _Plan(exchange, batch, text, bare_refused=bare_refused)
    except Unclear:
        raise AlreadyAnswered from None
    answered = [request for _, request, _ in (*plan.accepted, *plan.refused)]
    if phoned is None and not all(request.can(Act.ANSWER) for request in answered):
        question = tr("Who at {place} answered? Write just the name.", place=work.network.destination_name(batch.place))
        exchange.ask(question, ListAsk.WHO, batch_id, bare_refused, held=text)
        return
    try:
        with work.savepoint():
            if answered:
                refused = {request.id: reason for _, request, reason in plan.refused}
                dates = {request.id: visit for _, request, visit in plan.accepted if visit}
                only = {request.id for request in answered}
                batches.answer_list(
                    work, exchange.staff, batch_id, refused, dates, plan.instructions, phoned=phoned, only=only
                )
            batches.schedule_many(work, exchange.staff, {case.id: visit for case, visit in plan.dated})
    except RefusedAt as refusal:
        exchange.say(f"{tr.say(refusal)} {fault_text(tr, refusal.fault)}")
        return
    after = _view(exchange, batch_id)
    undated = any(not case.visit for case in booked(after))
    buttons = [[button(tr("📅 Give the dates"), ListTap.DATES, batch_id)]] if undated else []
    left = tr("Still awaiting an answer: {n}.", n=len(unanswered(after))) if unanswered(after) else ""
    # Whoever answers is left out of the news, so a clerk who phoned gets the authorizations here.
    files = authorizations(after) if exchange.staff.offices else []
    done = paragraphs([tr("Recorded. Thank you!")], plan.lines(), [left])
    exchange.post(Outgoing(done, buttons, card=f"{KEY}{batch_id}", fresh=True, files=files, language=tr.language))


def _view(exchange: Exchange, batch_id: int) -> BatchView:
    return batches.view_batch(exchange.work, exchange.staff, batch_id)


TOPIC = Topic(
    taps={
        ListTap.SHOW: show,
        ListTap.ACCEPT: accept_all,
        ListTap.ALL_BUT: ask_for_exceptions,
        ListTap.DATES: ask_for_dates,
        ListTap.APPLY: apply,
        ListTap.PDF: send_authorizations,
        ListTap.CONSOLE: send_link,
    },
    answers={ListAsk.ALL_BUT: take_exceptions, ListAsk.DATES: read_back, ListAsk.WHO: take_name},
)
