"""One message from an enrolled person, and the ways of replying to it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property

from bot.dialog.actions import Rows, Tap, action, button
from bot.dialog.memory import Memory
from bot.dialog.replies import Reply, Verdict, read_reply
from bot.i18n import Translator, translator
from bot.messages import Incoming, Outgoing, Urgency, send
from engine.messaging import outbox
from engine.network.text import fold
from engine.referrals.access import Staff
from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.cases.lists import open_requests
from engine.services.cases.records import Attempt, Referral

PROMPT = "prompt"


@dataclass
class Exchange:
    work: Work
    incoming: Incoming
    staff: Staff
    received_at: datetime
    memory: Memory
    # What she typed, less any command or case code.
    text: str
    # What the replies are about. She has been found to be allowed to see it.
    case: Referral | None = None
    attempt: Attempt | None = None

    @property
    def tr(self) -> Translator:
        return translator(self.staff.language)

    @cached_property
    def reply(self) -> Reply:
        return read_reply(self.text, self.work.local_now)

    @property
    def decisive(self) -> bool:
        return self.reply.verdict in (Verdict.YES, Verdict.NO)

    @property
    def plain_yes_or_no(self) -> bool:
        """It would fit any question, unlike "tem vaga", "sim 14/01" or "não fazemos mais"."""
        of_slots = any(word.startswith(("vaga", "slot")) for word in fold(self.text).split())
        return self.decisive and not (self.reply.when or self.reply.reason or of_slots)

    @cached_property
    def requests(self) -> list[Attempt]:
        """Those that awaited her answer when this message came."""
        return open_requests(self.work, self.staff)

    def replace_text(self, text: str) -> None:
        self.text = text
        self.__dict__.pop("reply", None)

    def set_subject(self, case: Referral, attempt: Attempt | None = None) -> None:
        self.case, self.attempt = case, attempt

    def say(self, text: str, buttons: Rows | None = None, *, card: str = "") -> None:
        """A new message. One about a case always shows its code."""
        if self.case and self.case.code not in text:
            text = f"{self.case.code} · {text}"
        self.post(Outgoing(text, buttons or [], card=card, fresh=bool(card)))

    def show(self, card: str, text: str, buttons: Rows) -> None:
        """Redraws the card where she has just tapped it, and otherwise sends it anew."""
        tapped = self.incoming.kind == "tap" and self.incoming.reply_to
        in_place = tapped and tapped == outbox.shown_as(self.work, self.incoming.chat, card)
        self.post(Outgoing(text, buttons, card=card, fresh=not in_place))

    def ask(self, text: str, question: StrEnum, *arguments: object, buttons: Rows | None = None) -> None:
        self.expect(question, *arguments)
        self.say(text, [*(buttons or []), [button(self.tr("Never mind"), Tap.LEAVE)]], card=PROMPT)

    def expect(self, question: StrEnum, *arguments: object) -> None:
        self.memory.question, self.memory.asked_at = action(question, *arguments), self.work.now.timestamp()

    def say_privately(self, text: str) -> None:
        """For a link or an invitation: stored encrypted, and sent to her own chat even if she asked in a group."""
        send(self.work, self.incoming.sender, Outgoing(text, secret=True), Urgency.REPLY)

    def post(self, message: Outgoing) -> None:
        send(
            self.work,
            self.incoming.chat,
            message,
            Urgency.RED if self.case and self.case.priority == Priority.RED else Urgency.REPLY,
            referral_id=self.case.id if self.case else None,
            attempt_id=self.attempt.id if self.attempt else None,
        )
