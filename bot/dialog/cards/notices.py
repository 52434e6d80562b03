"""Who is notified of each event, and in what words. An event that is missing here only redraws cards, in silence."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from bot.dialog.actions import Tap, button, in_pairs
from bot.dialog.cards import keys
from bot.dialog.cards.call import call_buttons, call_lines
from bot.dialog.cards.line import line_lines
from bot.dialog.cards.papers import papers_row
from bot.dialog.cards.parts import Card, booking, deadline, paragraphs, place, quoted, trip
from bot.dialog.cards.request import answer_buttons
from bot.dialog.cards.status import case_buttons, regulator_buttons, stalled_buttons
from bot.dialog.cards.visit import visit_buttons
from bot.history import event_text, outcome_text
from bot.i18n import Translator
from bot.phrases import visit_text
from engine.referrals.acts import Act
from engine.referrals.terms import Happened, Outcome, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, CaseView, EventView

_NEWS_OF_SESSIONS = (
    *(Happened.SESSIONS_SET, Happened.SESSIONS_CLEARED, Happened.SESSIONS_ENDING, Happened.DISCHARGED),
    *(Happened.SESSION_MOVED, Happened.SESSION_OFF),
)


class Side(Enum):
    ORIGIN = auto()
    DESTINATION = auto()
    REGULATOR = auto()


@dataclass(frozen=True)
class News:
    """One event, as one side may see it and in one reader's language."""

    tr: Translator
    work: Work
    case: CaseView
    event: EventView

    @property
    def attempt(self) -> AttemptView:
        attempt = self.case.attempt(self.event.attempt_id)
        assert attempt
        return attempt

    @property
    def place(self) -> str:
        return place(self.work, self.attempt)

    @property
    def in_words(self) -> str:
        return event_text(self.tr, self.work.network, self.event, self.case.attempt(self.event.attempt_id))


class Notice(NamedTuple):
    side: Side
    wording: Callable[[News], Card]
    # Only a notice that asks something has a key, by which a reply to it is read or its buttons are removed.
    key: str = ""


def notices(case: CaseView, event: EventView, together: list[EventView]) -> list[Notice]:
    """`case` is the whole of it, and `together` is all that happened to it in the same step."""
    just_opened, attempt = together[0].kind == Happened.OPENED, case.attempt(event.attempt_id)
    match event.kind:
        case Happened.EXHAUSTED if not just_opened and case.awaits_the_origin:
            return [Notice(Side.ORIGIN, _choose)]
        case Happened.WAITING if not just_opened and case.waits_in_line:
            return [Notice(Side.ORIGIN, _in_line)]
        case Happened.RETURNED | Happened.PAUSED:
            return [Notice(Side.ORIGIN, _back_with_the_origin)]
        case Happened.CHASED if event.detail == Status.EXHAUSTED:
            return [Notice(Side.ORIGIN, _choose)]
        case Happened.ESCALATED:
            return [*([] if just_opened else [Notice(Side.ORIGIN, _plainly)]), Notice(Side.REGULATOR, _to_regulate)]
        case Happened.OVERDUE:
            return [Notice(Side.REGULATOR, _to_regulate)]
        case Happened.CHASED if event.detail == Status.ESCALATED:
            return [Notice(Side.REGULATOR, _to_regulate)]
        case Happened.ASSIGNED | Happened.CORRECTED | Happened.MOVED:
            return [Notice(Side.ORIGIN, _plainly)]
        case Happened.SESSION_MISSED | Happened.SESSIONS_SUSPENDED | Happened.SESSIONS_RESUMED:
            return [Notice(Side.ORIGIN, _about_sessions)]
        case kind if kind in _NEWS_OF_SESSIONS:
            return _to_both_ends(_about_sessions) if attempt else [Notice(Side.ORIGIN, _about_sessions)]
        case Happened.SCHEDULED if case.pattern:
            # The first session's date follows from a change that has a notice of its own.
            return []
        case Happened.REPRIORITIZED | Happened.CANCELLED if attempt is None:
            return [Notice(Side.ORIGIN, _plainly)]
    return _about_a_request(case, event, attempt, together) if attempt else []


def _about_a_request(case: CaseView, event: EventView, attempt: AttemptView, together: list[EventView]) -> list[Notice]:
    with_the_answer = any(other.kind == Happened.ANSWERED for other in together)
    with_the_date = any(other.kind == Happened.SCHEDULED for other in together)
    match event.kind:
        case Happened.ANSWERED if event.detail == Outcome.CONFIRMED:
            return [Notice(Side.ORIGIN, _confirmed)]
        case Happened.REMINDED if attempt.by_phone:
            return [Notice(Side.ORIGIN, _call_reminder, keys.reminder_key(attempt))]
        case Happened.REMINDED:
            return [Notice(Side.DESTINATION, _reminder, keys.reminder_key(attempt))]
        case Happened.UNDONE if event.detail == Outcome.CONFIRMED:
            return [Notice(Side.ORIGIN, _undone)]
        case Happened.LATE_YES:
            return [Notice(Side.ORIGIN, _late_offer)]
        case Happened.QUESTION | Happened.NOTED:
            return [Notice(Side.ORIGIN, _from_the_destination, keys.RELAYED)]
        case Happened.CLARIFIED:
            return [Notice(Side.DESTINATION, _from_the_origin, keys.RELAYED)]
        case Happened.VISIT_SOON:
            return [Notice(Side.ORIGIN, _visit_soon)]
        case Happened.CHASED if not case.visit:
            # With a date, the question is whether the patient came, and that goes in the day's list.
            return _to_both_ends(_still_undated)
        case Happened.SCHEDULED if not with_the_answer:
            return _to_both_ends(_scheduled)
        case Happened.INSTRUCTED if not (with_the_answer or with_the_date):
            return _to_both_ends(_plainly)
        case Happened.EXTENDED | Happened.UNSCHEDULED if not with_the_answer:
            return _to_both_ends(_plainly)
        case Happened.NO_SHOW:
            return [Notice(Side.ORIGIN, _missed)]
        case Happened.ATTENDANCE_UNDONE if event.detail == Status.NO_SHOW:
            return [Notice(Side.ORIGIN, _plainly)]
        case Happened.SLOT_LOST:
            return [Notice(Side.ORIGIN, _slot_lost)]
        case Happened.CANCELLED | Happened.DECLINED:
            return _to_both_ends(_voided)
        case Happened.REPRIORITIZED:
            return [Notice(Side.ORIGIN, _plainly), Notice(Side.DESTINATION, _reminder, keys.reminder_key(attempt))]
    return []


def _to_both_ends(wording: Callable[[News], Card]) -> list[Notice]:
    return [Notice(Side.ORIGIN, wording), Notice(Side.DESTINATION, wording)]


def _plainly(news: News) -> Card:
    return Card(news.in_words, [])


def _about_sessions(news: News) -> Card:
    buttons = case_buttons(news.case, (Act.RECORD_SESSION, news.tr("🔁 Sessions"), Tap.PERIODS))
    return Card(f"🔁 {news.in_words}", in_pairs(buttons))


def _choose(news: News) -> Card:
    tr = news.tr
    lines = [tr("⚠️ No slot was found."), tr("Wait for the next period, or send the case to the regulator?")]
    return Card(paragraphs(lines), stalled_buttons(tr, news.case))


def _in_line(news: News) -> Card:
    return Card(paragraphs(line_lines(news.tr, news.work, news.case)), stalled_buttons(news.tr, news.case))


def _back_with_the_origin(news: News) -> Card:
    return Card(news.in_words, [*papers_row(news.tr, news.work, news.case), *stalled_buttons(news.tr, news.case)])


def _to_regulate(news: News) -> Card:
    tr = news.tr
    if news.event.kind == Happened.OVERDUE:
        text = tr("⏰ This case is past its overall deadline and still has no slot.")
    else:
        text = paragraphs([tr("📨 This case awaits a regulator's decision."), quoted(news.event.note)])
    to_read = [[button(tr("See the case"), Tap.CASE, news.case)], *papers_row(tr, news.work, news.case)]
    return Card(text, [*to_read, *regulator_buttons(tr, news.case)])


def _confirmed(news: News) -> Card:
    tr, case = news.tr, news.case
    lines = [f"✅ {news.place}: {outcome_text(tr, news.attempt)}", trip(tr, news.attempt), *booking(tr, case)]
    return Card(paragraphs(lines), [*visit_buttons(tr, case)[:1], [button(tr("⋯ More"), Tap.MORE, case)]])


def _scheduled(news: News) -> Card:
    return Card(paragraphs([news.in_words, *booking(news.tr, news.case)[1:2]]), [])


def _reminder(news: News) -> Card:
    tr, attempt = news.tr, news.attempt
    text = tr("⏰ This request still awaits your answer, until {deadline}.", deadline=deadline(tr, news.work, attempt))
    return Card(text, answer_buttons(tr, attempt))


def _call_reminder(news: News) -> Card:
    tr, attempt = news.tr, news.attempt
    lines = [tr("⏰ No answer from {place} has been recorded yet.", place=news.place)]
    return Card(paragraphs([*lines, *call_lines(tr, news.work, attempt)]), call_buttons(tr, attempt))


def _undone(news: News) -> Card:
    text = news.tr(
        "⚠️ The confirmation of {place} was undone, and its authorization is void. The search goes on.",
        place=news.place,
    )
    return Card(text, [])


def _late_offer(news: News) -> Card:
    tr, event = news.tr, news.event
    lines = [
        tr("💡 {place} has a slot after all. The search goes on unless you take it.", place=news.place),
        trip(tr, news.attempt),
        f"📅 {visit_text(tr, Visit.parse(event.detail))}" if event.detail else "",
        quoted(event.note),
    ]
    return Card(paragraphs(lines), [[button(tr("✅ Take this slot"), Tap.TAKE_OFFER, news.attempt)]])


def _from_the_destination(news: News) -> Card:
    tr = news.tr
    if not news.attempt.can(Act.WRITE_TO_DESTINATION):
        return Card(f"💬 {news.in_words}", [])
    lines = [f"💬 {news.in_words}", tr("Reply to this message, without the patient's name or documents.")]
    return Card(paragraphs(lines), [[button(tr("💬 Reply"), Tap.WRITE, news.attempt)]])


def _from_the_origin(news: News) -> Card:
    """No button here reads just "yes" or "no", which would seem to answer the origin's words."""
    tr, attempt = news.tr, news.attempt
    lines = [
        tr("💬 {name}, at the origin, says: {text}", name=news.event.actor, text=quoted(news.event.note)),
        tr("A reply to this message goes to the origin."),
    ]
    answers = [
        button(tr("✅ Yes, we have a slot"), Tap.YES, attempt),
        button(tr("❌ Refuse the request"), Tap.NO, attempt),
    ]
    reply = button(tr("💬 Reply"), Tap.WRITE, attempt)
    return Card(paragraphs(lines), [[reply], *([answers] if attempt.can(Act.ANSWER) else [])])


def _visit_soon(news: News) -> Card:
    tr = news.tr
    top = tr("🔔 The visit to {place} is near. Remind the patient, and check the transport.", place=news.place)
    buttons = case_buttons(
        news.case,
        (Act.SCHEDULE, tr("📅 Change the date"), Tap.DATE),
        (Act.CANCEL, tr("🚫 Cancel the case"), Tap.CANCEL),
    )
    return Card(paragraphs([top, *booking(tr, news.case)]), in_pairs(buttons))


def _still_undated(news: News) -> Card:
    lines = [f"⏰ {news.tr('This confirmed case still has no date.')}", news.place]
    return Card(paragraphs(lines), visit_buttons(news.tr, news.case))


def _missed(news: News) -> Card:
    cancel = case_buttons(news.case, (Act.CANCEL, news.tr("🚫 Cancel the case"), Tap.CANCEL))
    return Card(f"⚠️ {news.in_words}", [*visit_buttons(news.tr, news.case), *in_pairs(cancel)])


def _slot_lost(news: News) -> Card:
    tr, lost = news.tr, news.event.detail
    lines = [
        f"⚠️ {news.in_words}",
        tr("It was {old}.", old=visit_text(tr, Visit.parse(lost))) if lost else "",
        tr("The authorization is void. Make sure that the patient does not travel."),
    ]
    return Card(paragraphs(lines), [[button(tr("See the case"), Tap.CASE, news.case)]])


def _voided(news: News) -> Card:
    return Card(
        paragraphs([f"🚫 {news.in_words}", news.tr("The slot is free again, and the authorization is void.")]), []
    )
