"""A typed text, with everything that hints at what it is about."""

from datetime import timedelta
from functools import cached_property

from bot.dialog.cards import keys
from bot.dialog.exchange import Exchange
from bot.dialog.replies import read_phoned
from bot.dialog.replies.intents import read_attendance
from bot.dialog.screen import Shown, latest_messages
from bot.dialog.topics import ANSWERS, FOLLOW_UPS
from engine.services.cases.requesting import CASE_CODE
from engine.services.cases.views import CaseView, view_by_code

# After this, only a reply to a question or a draft goes on with it, so that a stray text cancels or opens no case.
_QUESTION_LASTS = timedelta(minutes=30)


class Typed:
    def __init__(self, exchange: Exchange) -> None:
        self.exchange, self.memory, self.whole = exchange, exchange.memory, exchange.text
        self.quoted = exchange.quoted
        self.quoted_card = self.quoted.card if self.quoted else ""
        self.quoted_case_id = self.quoted.case_id if self.quoted else None
        # A question that has lapsed takes no text, but a text may still have been meant for it.
        self.last_question = self.memory.question_name
        if not self.is_recent(self.memory.asked_at):
            self.memory.question = ""
        # For each case code in the text, its case, or None if the person has no such case.
        self.named = self._take_case_codes()

    @cached_property
    def case(self) -> CaseView | None:
        """The case that the text quotes or names."""
        if self.quoted_case_id:
            return self.exchange.view(self.quoted_case_id)
        return self.named[0] if self.named else None

    @cached_property
    def latest(self) -> list[Shown]:
        """Newest first, without any message about a case that came after the text was typed."""
        shown = latest_messages(self.exchange.work, self.exchange.incoming.chat)
        return [one for one in shown if one.case_id is None or one.at <= self.exchange.received_at]

    @property
    def last_about_a_case(self) -> Shown | None:
        return next((one for one in self.latest if one.case_id), None)

    @property
    def since_last_message(self) -> list[Shown]:
        """The reply to the person's last message, and all that has come since."""
        return [one for one in self.latest if one.at.timestamp() >= self.memory.last_at]

    @property
    def question_is_open(self) -> bool:
        return self.memory.question_name in ANSWERS

    @property
    def optional_question_is_open(self) -> bool:
        return self.memory.question_name in FOLLOW_UPS

    @property
    def could_answer_a_request(self) -> bool:
        return self.exchange.decisive and bool(self.exchange.requests)

    def is_recent(self, moment: float, within: timedelta = _QUESTION_LASTS) -> bool:
        return self.exchange.work.now.timestamp() - moment <= within.total_seconds()

    def quotes_one_before(self, moment: float) -> bool:
        """A reply to a message that came before a question is no answer to that question."""
        return self.quoted is not None and self.quoted.at.timestamp() < moment

    def request_came_after(self, moment: float) -> bool:
        return any(request.opened_at.timestamp() > moment for request in self.exchange.requests)

    def _take_case_codes(self) -> list[CaseView | None]:
        """Takes codes out of the text, as in "sim K7BCD2F". A reason or a message may merely mention one."""
        exchange = self.exchange
        codes = list(dict.fromkeys(code.upper() for code in CASE_CODE.findall(self.whole)))
        if not codes:
            return []
        cases = [view_by_code(exchange.work, exchange.staff, code) for code in codes[:2]]
        exchange.replace_text(" ".join(part.strip("# ") for part in CASE_CODE.split(self.whole)).strip(" ,:-"))
        if self._may_be_free_text() and not (self._is_an_act() if exchange.text else any(cases)):
            exchange.replace_text(self.whole)
            return []
        return cases

    def _may_be_free_text(self) -> bool:
        if self.quoted_card == keys.RELAYED or self.quoted_card.startswith(keys.PROMPT):
            return True
        return not self.quoted_case_id and (self.question_is_open or bool(self.memory.draft))

    def _is_an_act(self) -> bool:
        exchange, text = self.exchange, self.exchange.text
        phoned = read_phoned(text, exchange.work.local_now)
        return bool(exchange.decisive or exchange.reply.when or phoned or text.isdecimal()) or (
            read_attendance(text) is not None
        )
