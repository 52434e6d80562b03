"""People in chats with the real dialog and database, at a time that the test controls. No channel is involved."""

import re
from dataclasses import dataclass, field
from datetime import timedelta

from bot.dialog.capacity import ask_for_capacity
from bot.dialog.conversation import respond
from bot.messages import Incoming, Outgoing
from engine.messaging import outbox
from engine.referrals.terms import Role
from engine.services.cases import clock
from engine.services.cases.lookup import attempts_of, case_by_code
from engine.services.cases.requesting import CASE_CODE
from engine.services.people.invitations import invite
from engine.services.people.scopes import find_scope
from engine.services.queue.rounds import run_due_rounds
from tests.support.moments import MONDAY

CHEMOTHERAPY = "0304020010"


@dataclass
class Shown:
    """A message as it stands on the screen."""

    id: str
    message: Outgoing

    @property
    def text(self):
        return self.message.text

    @property
    def buttons(self):
        return [button for row in self.message.buttons for button in row]

    def button(self, words):
        return next((button for button in self.buttons if words in button.label), None)


@dataclass
class Screen:
    shown: list[Shown] = field(default_factory=list)
    # Every message and edit ever delivered, and those of them that made the phone ring.
    delivered: list[Outgoing] = field(default_factory=list)
    rang: list[Outgoing] = field(default_factory=list)


class Chats:
    def __init__(self, deployment, now=MONDAY):
        self.deployment, self.now, self.screens = deployment, now, {}

    def stranger(self):
        return Person(self, f"telegram:{len(self.screens) + 1}")

    def invitation(self, role, name, municipality="", **place):
        with self.deployment.write(self.now) as work:
            return invite(work, None, Role(role), name, find_scope(work.network, municipality, **place)).code

    def enrol(self, role, name, municipality="", **place):
        person = self.stranger()
        person.say(f"/start {self.invitation(role, name, municipality, **place)}")
        return person

    def receive(self, incoming, received_at=None):
        self.now += timedelta(seconds=1)
        with self.deployment.write(self.now) as work:
            respond(work, incoming.for_storage(), received_at or self.now)
        self.deliver()

    def wait(self, until=None, **span):
        """Moves the clock in one leap, as after the service was down, and runs what is due."""
        self.now = until or self.now + timedelta(**span)
        for _ in range(20):
            with self.deployment.write(self.now) as work:
                due = clock.due_cases(work, 1000)
                ask_for_capacity(work)
            for case_id in due:
                with self.deployment.write(self.now) as work:
                    clock.look_at(work, case_id)
            if not run_due_rounds(self.deployment, self.now) and not due:
                self.deliver()
                return
        raise AssertionError("The clock never settles")

    def let_expire(self, code):
        asked = self.attempts(code)[-1]
        self.wait(until=max(asked.remind_at or self.now, self.now))
        self.wait(until=self.attempts(code)[-1].deadline)

    def case(self, code):
        with self.deployment.read(self.now) as work:
            case = case_by_code(work, code)
            work.session.expunge_all()
        return case

    def attempts(self, code):
        with self.deployment.read(self.now) as work:
            attempts = attempts_of(work, case_by_code(work, code))
            work.session.expunge_all()
        return attempts

    def outcomes(self, code):
        return [attempt.outcome for attempt in self.attempts(code)]

    def deliver(self):
        with self.deployment.write(self.now) as work:
            for row in outbox.owed(work, "telegram:"):
                message, screen = Outgoing.load(work, row.payload), self.screens.setdefault(row.chat, Screen())
                assert message.text.strip()
                assert all(len(button.action.encode()) <= 64 for buttons in message.buttons for button in buttons)
                edited = outbox.shown_as(work, row.chat, row.card) if row.card and not message.fresh else None
                if edited:
                    next(shown for shown in screen.shown if shown.id == edited).message = message
                else:
                    screen.shown.append(Shown(str(row.id), message))
                    screen.rang += [] if message.silent else [message]
                screen.delivered.append(message)
                outbox.finish(work, [(row.id, edited or str(row.id))])


class Person:
    def __init__(self, chats, address, chat=None):
        self.chats, self.address, self.chat = chats, address, chat or address
        self.screen = chats.screens.setdefault(self.chat, Screen())

    def in_group(self, group="telegram:-100"):
        return Person(self.chats, self.address, group)

    def send(self, kind, text="", reply_to=None, received_at=None, **more):
        """Returns the text of all that this chat got back."""
        before = len(self.screen.delivered)
        incoming = Incoming(self.chat, self.address, kind, text, reply_to.id if reply_to else "", **more)
        self.chats.receive(incoming, received_at)
        return "\n".join(message.text for message in self.screen.delivered[before:])

    def say(self, text, reply_to=None, **more):
        return self.send("text", text, reply_to, **more)

    def tap(self, words, on=None):
        """The newest button with these words, on one message or on any."""
        shown = on or next((shown for shown in reversed(self.screen.shown) if shown.button(words)), None)
        assert shown and shown.button(words), f"No button {words!r} in:\n{self.transcript}"
        return self.send("tap", shown.button(words).action, shown)

    def refer(self, origin="", priority="verde", label="JS", procedure=CHEMOTHERAPY):
        """Returns the case's code."""
        self.say(f"/encaminhar {procedure}; {origin}; {priority}; {label}")
        return re.search(CASE_CODE.pattern, self.say("sim"))[0]

    def card(self, code):
        """Her status card for the case or, at a destination, its latest request."""
        cards = [shown for shown in self.screen.shown if shown.message.card.startswith(("case:", "request:"))]
        return next(shown for shown in reversed(cards) if code in shown.text)

    @property
    def last(self):
        return self.screen.shown[-1]

    @property
    def everything(self):
        """Every word that this chat was ever sent, buttons included."""
        return "\n".join(f"{message.text} {message.buttons}" for message in self.screen.delivered)

    @property
    def transcript(self):
        return "\n---\n".join(
            f"{shown.text}\n{[button.label for button in shown.buttons]}" for shown in self.screen.shown
        )
