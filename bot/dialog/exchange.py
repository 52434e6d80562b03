"""One message from an enrolled person, and the ways of replying to it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property

from bot.dialog.actions import Ask, Rows, Tap, action, button
from bot.dialog.cards import keys
from bot.dialog.labels import fitted
from bot.dialog.memory import Memory
from bot.dialog.replies import Reply, Verdict, read_reply
from bot.dialog.screen import Shown, quoted_message
from bot.i18n import Translator, translator
from bot.messages import Button, Incoming, Outgoing, Urgency, send
from engine.messaging import outbox
from engine.network.text import fold
from engine.referrals.access import Staff
from engine.referrals.faults import NotAllowed
from engine.referrals.terms import Priority, Role
from engine.runtime.deployment import Work
from engine.services.cases.awaited import OpenRequest, requests_to
from engine.services.cases.views import AttemptView, CaseView, view_attempt, view_case


@dataclass
class Exchange:
    work: Work
    incoming: Incoming
    staff: Staff
    received_at: datetime
    memory: Memory
    # What the person typed, less any command or case code. For a button, the words that its message held.
    text: str
    # What the replies are about.
    case: CaseView | None = None
    attempt: AttemptView | None = None
    # The words held by the message that is being answered.
    held: str = ""
    # The button that was pressed, or the number that was typed for it. Empty for any other text.
    choice: str = ""
    # The message that has that button.
    chosen_from: Shown | None = None
    replied: bool = False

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
        words = fold(self.text).split()
        of_slots = any(word.startswith(("vaga", "slot")) for word in words)
        return self.decisive and not (self.reply.when or of_slots or (self.reply.reason and len(words) > 2))

    @cached_property
    def quoted(self) -> Shown | None:
        """The message that was replied to, tapped or reacted to, if it is one of ours."""
        incoming = self.incoming
        return quoted_message(self.work, incoming.chat, incoming.reply_to) if incoming.reply_to else None

    @cached_property
    def requests(self) -> list[OpenRequest]:
        """Those that awaited the person's answer when this message came."""
        return requests_to(self.work, self.staff)

    def view(self, case_id: int) -> CaseView:
        """The case as it stands now. It is refused to somebody who has no part in it."""
        return view_case(self.work, self.staff, case_id)

    def attend_to(self, attempt_id: int) -> AttemptView:
        """Makes a request, as it stands now, the subject of the replies."""
        case, attempt = view_attempt(self.work, self.staff, attempt_id)
        self.set_subject(case, attempt)
        return attempt

    def require_role(self, *roles: Role) -> None:
        """For what concerns no case."""
        if not any(map(self.staff.has, roles)):
            raise NotAllowed(*roles)

    def set_subject(self, case: CaseView, attempt: AttemptView | None = None) -> None:
        self.case, self.attempt = case, attempt

    def replace_text(self, text: str) -> None:
        self.text = text
        self.__dict__.pop("reply", None)

    def say(self, text: str, buttons: Rows | None = None, *, card: str = "", held: str = "") -> None:
        """A new message. One about a case always shows its code. Its buttons' handlers get `held` as their text."""
        if self.case and self.case.code not in text:
            text = f"{self.case.code} · {text}"
        self.post(Outgoing(text, fitted(buttons or []), card=card, fresh=bool(card), held=held if buttons else ""))

    def show(self, card: str, text: str, buttons: Rows, *, held: str = "") -> None:
        """Redraws the card where it has just been tapped, and otherwise sends it anew."""
        tapped = self.incoming.kind == "tap" and self.incoming.reply_to
        in_place = tapped and tapped == outbox.shown_as(self.work, self.incoming.chat, card)
        self.post(Outgoing(text, fitted(buttons), card=card, fresh=not in_place, held=held))

    def ask(
        self, text: str, question: StrEnum, *arguments: object, buttons: Rows | None = None, held: str = ""
    ) -> None:
        """A question that takes the next text."""
        self.expect(question, *arguments)
        rows = [*(buttons or []), [self.leave_button]]
        self.say(text, rows, card=keys.PROMPT + self.memory.question, held=held)

    def confirm(self, text: str, choice: Button, *others: Button, held: str = "") -> None:
        """Asks before acting. A tap on `choice`, its number or a typed yes then acts, with `held` as the text."""
        self.expect(Ask.CONFIRMATION)
        rows = [[one] for one in (choice, *others, self.leave_button)]
        self.say(text, rows, card=keys.CONFIRMATION, held=held)

    @property
    def leave_button(self) -> Button:
        return button(self.tr("⬅️ Go back, change nothing"), Tap.LEAVE)

    def expect(self, question: StrEnum, *arguments: object) -> None:
        memory = self.memory
        memory.question, memory.asked_at = action(question, *arguments), self.work.now.timestamp()
        memory.question_case_id = self.case.id if self.case else None

    def say_privately(self, text: str) -> None:
        """For a link or an invitation: stored encrypted, and sent to the person's own chat even from a group."""
        self.replied = True
        send(self.work, self.incoming.sender, Outgoing(text, secret=True), Urgency.REPLY)

    def post(self, message: Outgoing) -> None:
        self.replied = True
        send(
            self.work,
            self.incoming.chat,
            message,
            Urgency.RED if self.case and self.case.priority == Priority.RED else Urgency.REPLY,
            referral_id=self.case.id if self.case else None,
            attempt_id=self.attempt.id if self.attempt else None,
        )
