"""Patients with phones, and the files that come with their requests. No channel is involved."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from io import BytesIO

from PIL import Image
from pydantic import SecretStr
from sqlmodel import col, select

from bot.dialog.conversation import respond
from bot.dialog.patients.telling import tell_patients
from bot.messages import Incoming, Outgoing
from engine.messaging import contacts, outbox
from engine.referrals.terms import Priority
from engine.referrals.visit import Visit
from engine.services.cases import answering
from engine.services.patients import calls, counter, notices
from engine.services.patients.counter import Wanted
from engine.services.patients.patient import Patient
from engine.services.patients.request import Request
from engine.store.tables.messages import OutboxRow
from tests.support.lived_in import HERNIA, PATIENT, Case, who
from tests.support.moments import MONDAY

PHONE = "+5551999990000"
ANA = replace(PATIENT, phones=(PHONE,), address="Linha Teutônia, perto da ponte")
SON = Patient("Joaquim Inventado Bortoluzzi", date(1990, 1, 2), cpf="11144477735", phones=(PHONE,))
REQUEST = Request("K409", "Abaulamento inguinal doloroso", "Dra. Imaginária Prestes", "2244307")
LATER = Visit(date(2026, 3, 24), time(9, 30))


def photo(size=(60, 40), kind="JPEG", **options):
    Image.new("RGB", size, "red").save(content := BytesIO(), kind, **options)
    return content.getvalue()


@dataclass
class Town:
    """Agudo's counter with WhatsApp on, at a time that the test moves."""

    deployment: object
    now: datetime = MONDAY
    # By chat: each message with its id.
    received: dict = field(default_factory=dict)

    def __post_init__(self):
        self.deployment.settings.whatsapp_token = SecretStr("token")

    def do(self, job, action, *arguments, **options):
        with self.deployment.write(self.now) as work:
            return action(work, who(work, job), *arguments, **options)

    def register(self, patient=ANA, consents=True, job="clerk"):
        return self.do(
            job, lambda work, clerk: counter.register(work, clerk, clerk.offices[0], patient, consents=consents)
        ).id

    def refer(self, record, care=HERNIA, priority=Priority.GREEN, request=REQUEST, files=(), job="clerk", on=None):
        [case] = self.do(job, counter.refer, record, [Wanted(care, priority)], request, files, on)
        return Case(self.deployment, case.code)

    def book(self, record, visit=LATER, **options):
        return self.refer(record, **options).answer("hospital", answering.confirm, visit, now=self.now)

    def wait(self, until=None, fail=False, **span):
        """Runs what is due as the service does, and returns the texts that the patients' phone got."""
        self.now = until or self.now + timedelta(**span)
        before = len(self.texts())
        for _ in range(2):
            with self.deployment.read(self.now) as work:
                more = notices.anything_to_do(work)
            while more:
                with self.deployment.write(self.now) as work:
                    more = tell_patients(work)
            self._deliver(fail)
        return self.texts()[before:]

    def say(self, text, quoting=None, kind="text", phone=PHONE):
        """Returns the reply."""
        self.now += timedelta(seconds=1)
        chat, before = self.chat(phone), len(self.texts(phone))
        with self.deployment.write(self.now) as work:
            respond(work, Incoming(chat, chat, kind, text, quoting or "").for_storage(), self.now)
        self._deliver()
        return "\n".join(self.texts(phone)[before:])

    def chat(self, phone=PHONE):
        with self.deployment.write(self.now) as work:
            return contacts.address_for(work, "whatsapp", phone)

    def texts(self, phone=PHONE):
        return [message.text for _, message in self.received.get(self.chat(phone), ())]

    def message_about(self, case):
        return next(each for each in reversed(self.received[self.chat()]) if case.code in each[1].text)

    def told_to(self, job):
        return "\n".join(message.text for _, message in self.received.get(f"web:{job}", ()))

    def to_call(self, job="clerk"):
        return [(call.telling.case.code, call.telling.kind) for call in self.do(job, calls.calls_to_make).items]

    def _deliver(self, fail=False):
        with self.deployment.write(self.now) as work:
            owed = select(OutboxRow).where(col(OutboxRow.done_at).is_(None)).order_by(OutboxRow.id)
            for row in work.session.exec(owed).all():
                if fail and row.chat.startswith("whatsapp:"):
                    outbox.finish(work, [(row.id, None)])
                    continue
                self.received.setdefault(row.chat, []).append((f"m{row.id}", Outgoing.load(work, row.payload)))
                outbox.finish(work, [(row.id, f"m{row.id}")])
