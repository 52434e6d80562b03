"""The dialog's test chats, on WhatsApp: every message goes through the channel's translation, and Meta's rules.

A card that was only redrawn is never sent. The screens still follow it, so that tests can read where a case stands.
"""

from dataclasses import replace
from datetime import timedelta

from sqlmodel import col, select

from bot.channels.contract import Document, Letter
from bot.channels.whatsapp.bodies import body_of, lay_out
from bot.channels.whatsapp.choices import action_of
from bot.delivery.answering import answer
from bot.dialog.conversation import respond
from bot.messages import Outgoing
from engine.messaging import contacts, outbox
from engine.store.tables.messages import OutboxRow
from tests.support.chat import Chats, Person, Screen, Shown
from tests.support.cloud_api_rules import choices_in, faults_of


class WhatsAppChats(Chats):
    _read_up_to = 0

    def stranger(self):
        with self.deployment.write(self.now) as work:
            route = contacts.Route(f"55519{80000001 + len(self.screens)}")
            return Person(self, contacts.heard(work, "whatsapp", route, self.now))

    def receive(self, incoming, received_at=None):
        self.now += timedelta(seconds=1)
        with self.deployment.write(self.now) as work:
            answer(work, respond, incoming.for_storage(), received_at or self.now)
        self.deliver()

    def deliver(self):
        with self.deployment.write(self.now) as work:
            new = (col(OutboxRow.id) > self._read_up_to) & col(OutboxRow.chat).startswith("whatsapp:")
            for row in work.session.exec(select(OutboxRow).where(new).order_by(col(OutboxRow.id))).all():
                self._read_up_to = row.id
                message, screen = Outgoing.load(work, row.payload), self.screens.setdefault(row.chat, Screen())
                screen.delivered.append(message)
                if row.state == "skipped":
                    for shown in [shown for shown in screen.shown if shown.message.card == row.card][-1:]:
                        shown.message = message
                else:
                    _check(message)
                    screen.shown.append(Shown(str(row.id), message))
                    screen.rang += [] if message.silent else [message]
                    outbox.finish(work, [(row.id, str(row.id))])
        # Groups are Telegram's.
        super().deliver()


def _check(message):
    letter = Letter("", 1, message.text, "pt", message.buttons, route=contacts.Route("5551999990000"))
    parts = lay_out(replace(letter, document=Document("a.pdf", b"")) if message.attachments else letter)
    bodies = [body_of(part, "1") for part in parts]
    assert [fault for body in bodies for fault in faults_of(body, {})] == []
    tappable = {
        action_of(one["id"]) for body in bodies if "interactive" in body for one in choices_in(body["interactive"])
    }
    text = "\n".join(part.text for part in parts)
    assert all(one.action in tappable or f"{at}. {one.label}" in text for at, one in enumerate(message.choices, 1))
