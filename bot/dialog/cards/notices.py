"""Who is notified of each event, and in what words. What is missing here only redraws cards, in silence."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from bot.dialog.actions import Tap, button
from bot.dialog.cards.call import call_buttons, call_lines
from bot.dialog.cards.parts import Card, booking, deadline, paragraphs, place, quoted, trip
from bot.dialog.cards.request import answer_buttons
from bot.dialog.cards.status import regulator_buttons, stalled_buttons
from bot.dialog.cards.visit import visit_buttons
from bot.history import event_text, outcome_text
from bot.i18n import Translator
from bot.phrases import visit_text
from engine.referrals.terms import UNPLACED, Happened, Outcome, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases.records import Attempt, Event, Referral


class Side(Enum):
    ORIGIN = auto()
    DESTINATION = auto()
    REGULATOR = auto()


Wording = Callable[[Translator], Card]


def notices(
    work: Work, case: Referral, event: Event, attempt: Attempt | None, together: list[Event]
) -> dict[Side, Wording]:
    """`together` is all that happened to the case in the same step."""
    news = _CaseNews(work, case, event)
    match event.kind:
        case Happened.EXHAUSTED if together[0].kind != Happened.OPENED:
            return {Side.ORIGIN: news.choose}
        case Happened.RETURNED:
            return {Side.ORIGIN: news.returned}
        case Happened.CHASED if case.status == Status.EXHAUSTED:
            return {Side.ORIGIN: news.choose}
        case Happened.ESCALATED:
            return {Side.ORIGIN: news.plainly, Side.REGULATOR: news.to_regulate}
        case Happened.OVERDUE:
            return {Side.REGULATOR: news.to_regulate}
        case Happened.CHASED if case.status == Status.ESCALATED:
            return {Side.REGULATOR: news.to_regulate}
        case Happened.ASSIGNED:
            return {Side.ORIGIN: news.plainly}
        case Happened.REPRIORITIZED | Happened.CANCELLED if attempt is None:
            return {Side.ORIGIN: news.plainly}
    return _about_attempt(_AttemptNews(work, case, event, attempt), together) if attempt else {}


def _about_attempt(news: "_AttemptNews", together: list[Event]) -> dict[Side, Wording]:
    event, attempt = news.event, news.attempt
    with_the_answer = any(other.kind == Happened.ANSWERED for other in together)
    match event.kind:
        case Happened.ANSWERED if event.detail == Outcome.CONFIRMED:
            return {Side.ORIGIN: news.confirmed}
        case Happened.REMINDED:
            return {Side.ORIGIN: news.call_reminder} if attempt.by_phone else {Side.DESTINATION: news.reminder}
        case Happened.UNDONE if event.detail == Outcome.CONFIRMED:
            return {Side.ORIGIN: news.undone}
        case Happened.LATE_YES:
            return {Side.ORIGIN: news.late_offer}
        case Happened.QUESTION:
            return {Side.ORIGIN: news.message}
        case Happened.CLARIFIED:
            return {Side.DESTINATION: news.clarified}
        case Happened.NOTED:
            return {Side.ORIGIN: news.in_words}
        case Happened.VISIT_SOON:
            return {Side.ORIGIN: news.visit_soon}
        case Happened.CHASED:
            return {Side.ORIGIN: news.chase, Side.DESTINATION: news.chase}
        case Happened.SCHEDULED | Happened.EXTENDED if not with_the_answer:
            return {Side.ORIGIN: news.in_words, Side.DESTINATION: news.in_words}
        case Happened.ATTENDED:
            return {Side.ORIGIN: news.in_words}
        case Happened.NO_SHOW:
            return {Side.ORIGIN: news.missed}
        case Happened.CANCELLED:
            return {Side.ORIGIN: news.voided, Side.DESTINATION: news.voided}
        case Happened.REPRIORITIZED:
            return {Side.ORIGIN: news.in_words, Side.DESTINATION: news.reminder}
    return {}


@dataclass(frozen=True)
class _CaseNews:
    work: Work
    case: Referral
    event: Event

    def plainly(self, tr: Translator) -> Card:
        return Card(event_text(tr, self.work.network, self.event, None), [])

    def choose(self, tr: Translator) -> Card:
        lines = [tr("⚠️ No slot was found."), tr("Wait for the next period, or send the case to the regulator?")]
        return Card(paragraphs(lines), stalled_buttons(tr, self.case))

    def returned(self, tr: Translator) -> Card:
        return Card(self.plainly(tr).text, stalled_buttons(tr, self.case))

    def to_regulate(self, tr: Translator) -> Card:
        if self.event.kind == Happened.OVERDUE:
            text = tr("⏰ This case is past its overall deadline and still has no slot.")
        else:
            text = paragraphs([tr("📨 This case awaits a regulator's decision."), quoted(self.event.note)])
        buttons = regulator_buttons(tr, self.case) if self.case.status in UNPLACED else []
        return Card(text, [[button(tr("See the case"), Tap.CASE, self.case)], *buttons])


@dataclass(frozen=True)
class _AttemptNews(_CaseNews):
    attempt: Attempt

    @property
    def place(self) -> str:
        return place(self.work, self.attempt)

    def in_words(self, tr: Translator) -> Card:
        return Card(event_text(tr, self.work.network, self.event, self.attempt), [])

    def confirmed(self, tr: Translator) -> Card:
        lines = [
            f"✅ {self.place}: {outcome_text(tr, self.attempt)}",
            trip(tr, self.attempt),
            quoted(self.attempt.note),
            *booking(tr, self.case),
        ]
        buttons = [*visit_buttons(tr, self.work, self.case)[:1], [button(tr("⋯ More"), Tap.MORE, self.case)]]
        return Card(paragraphs(lines), buttons)

    def reminder(self, tr: Translator) -> Card:
        text = tr(
            "⏰ This request still awaits your answer, until {deadline}.",
            deadline=deadline(tr, self.work, self.attempt),
        )
        return Card(text, answer_buttons(tr, self.attempt))

    def call_reminder(self, tr: Translator) -> Card:
        lines = [
            tr("⏰ No answer from {place} has been recorded yet.", place=self.place),
            *call_lines(tr, self.work, self.attempt),
        ]
        return Card(paragraphs(lines), call_buttons(tr, self.attempt))

    def undone(self, tr: Translator) -> Card:
        return Card(
            tr(
                "⚠️ The confirmation of {place} was undone, and its authorization is void. The search goes on.",
                place=self.place,
            ),
            [],
        )

    def late_offer(self, tr: Translator) -> Card:
        lines = [
            tr("💡 {place} has a slot after all. The search goes on unless you take it.", place=self.place),
            trip(tr, self.attempt),
            f"📅 {visit_text(tr, Visit.parse(self.event.detail))}" if self.event.detail else "",
        ]
        return Card(paragraphs(lines), [[button(tr("✅ Take this slot"), Tap.TAKE_OFFER, self.attempt)]])

    def message(self, tr: Translator) -> Card:
        lines = [f"💬 {self.in_words(tr).text}", tr("Reply to this message, without the patient's name or documents.")]
        return Card(paragraphs(lines), [[button(tr("💬 Reply"), Tap.WRITE, self.attempt)]])

    def clarified(self, tr: Translator) -> Card:
        text = tr("💬 {name}, at the origin, says: {text}", name=self.event.actor, text=quoted(self.event.note))
        return Card(text, [] if self.attempt.outcome else answer_buttons(tr, self.attempt))

    def visit_soon(self, tr: Translator) -> Card:
        lines = [
            tr("🔔 The visit to {place} is near. Remind the patient, and check the transport.", place=self.place),
            *booking(tr, self.case),
        ]
        return Card(
            paragraphs(lines),
            [
                [
                    button(tr("📅 Change the date"), Tap.DATE, self.case),
                    button(tr("🚫 Cancel the case"), Tap.CANCEL, self.case),
                ]
            ],
        )

    def chase(self, tr: Translator) -> Card:
        ask = tr("Did the patient attend?") if self.case.visit_day else tr("This confirmed case still has no date.")
        lines = [f"⏰ {ask}", self.place, *booking(tr, self.case)]
        return Card(paragraphs(lines), visit_buttons(tr, self.work, self.case))

    def missed(self, tr: Translator) -> Card:
        cancel = button(tr("🚫 Cancel the case"), Tap.CANCEL, self.case)
        return Card(f"⚠️ {self.in_words(tr).text}", [*visit_buttons(tr, self.work, self.case), [cancel]])

    def voided(self, tr: Translator) -> Card:
        return Card(
            paragraphs([f"🚫 {self.in_words(tr).text}", tr("The slot is free again, and the authorization is void.")]),
            [],
        )
