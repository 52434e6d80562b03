"""A phone that writes to the deployment, and the patients behind it. A family may share one."""

from dataclasses import dataclass, replace
from datetime import timedelta

from sqlmodel import col, delete, func, select, update

from engine.messaging.outbox import State
from engine.runtime.deployment import Work
from engine.services.patients import records
from engine.services.patients.answers import latest_notice
from engine.services.patients.hashes import Hasher
from engine.services.patients.news import NoticeKind, NoticeState, coming_visit, day_of
from engine.services.patients.notices import CARD, Telling, add_notice, telling_of
from engine.services.patients.patient import BY_MESSAGE, Consent
from engine.services.patients.records import Record
from engine.store.tables.messages import OutboxRow
from engine.store.tables.patients import CasePatient, Notice, PhoneQuestion

SEALED = "patient-message"
_QUESTION_STANDS = timedelta(days=1)
_LONGEST_MESSAGE, _MESSAGES_A_DAY = 1000, 20


@dataclass(frozen=True, repr=False)
class Phone:
    work: Work
    key: int
    # By id.
    patients: dict[int, Record]

    @classmethod
    def of_patients(cls, work: Work, number: str) -> "Phone | None":
        key = Hasher(work.keys).phone(number)
        patients = {record.id: record for record in records.holding(work, [key])}
        return cls(work, key, patients) if patients else None

    def notice(self, notice_id: int) -> Telling | None:
        """None unless it is about a case that still belongs to one of this phone's patients."""
        notice = self.work.session.get(Notice, notice_id)
        link = self.work.session.get(CasePatient, notice.referral_id) if notice else None
        if notice and link and link.patient_id == notice.patient_id and link.patient_id in self.patients:
            return telling_of(self.work, notice, self.patients[link.patient_id])
        return None

    def visits(self) -> list[tuple[Telling, bool]]:
        """The coming visits that its patients were told of, soonest first, and whether each notice was answered."""
        found = []
        for link in self._links():
            if day_of(link.told) and (notice := latest_notice(self.work, link)):
                telling = telling_of(self.work, notice, self.patients[link.patient_id])
                if coming_visit(telling.case, self.work.today) == link.told:
                    found.append((telling, bool(notice.answer)))
        return sorted(found, key=lambda each: (each[0].told, each[0].id))

    @property
    def has_cases(self) -> bool:
        return bool(self._links())

    @property
    def question(self) -> str:
        row = self.work.session.get(PhoneQuestion, self.key)
        return row.question if row and self.work.now - row.asked_at < _QUESTION_STANDS else ""

    def expect(self, question: str) -> None:
        """An empty question leaves the last one."""
        lapsed = col(PhoneQuestion.asked_at) < self.work.now - _QUESTION_STANDS
        self.work.session.exec(delete(PhoneQuestion).where(lapsed | (col(PhoneQuestion.key) == self.key)))
        if question:
            self.work.session.add(PhoneQuestion(key=self.key, question=question, asked_at=self.work.now))

    def stop_messages(self) -> None:
        """For all its patients, since whoever holds the phone has asked. The clerk calls about what was still owed."""
        refusal = Consent(False, self.work.now, BY_MESSAGE)
        changed = [replace(each, patient=replace(each.patient, consent=refusal)) for each in self.patients.values()]
        records.rewrite(self.work, changed)
        withhold_messages(self.work, list(self.patients))

    def keep_for_the_clerk(self, text: str, about: Telling | None) -> tuple[Telling, bool] | None:
        """Files it under the case last spoken of, and tells whether it is the day's first. None past the limit."""
        links = {link.referral_id: link for link in self._links()}
        last = select(Notice.referral_id).where(col(Notice.referral_id).in_(links)).order_by(col(Notice.id).desc())
        link = links[about.case.id if about else self.work.session.exec(last).first() or max(links)]
        lately = select(func.count()).select_from(Notice).filter_by(patient_id=link.patient_id, kind=NoticeKind.WROTE)
        count = self.work.session.exec(lately.where(Notice.at > self.work.now - timedelta(days=1))).one()
        if count >= _MESSAGES_A_DAY:
            return None
        notice = add_notice(self.work, link, NoticeKind.WROTE, NoticeState.BY_HAND)
        notice.sealed = self.work.keys.encrypt(SEALED, text[:_LONGEST_MESSAGE])
        return telling_of(self.work, notice, self.patients[link.patient_id]), count == 0

    def _links(self) -> list[CasePatient]:
        return list(self.work.session.exec(select(CasePatient).where(col(CasePatient.patient_id).in_(self.patients))))


def drop_question(work: Work, number: str) -> None:
    """Once a new notice goes to the phone, a "sim" may be about that."""
    work.session.exec(delete(PhoneQuestion).filter_by(key=Hasher(work.keys).phone(number)))


def withhold_messages(work: Work, record_ids: list[int]) -> None:
    """Takes back the notices that no channel has sent yet."""
    cases = col(OutboxRow.referral_id).in_(records.case_ids_of(work, record_ids))
    owed = update(OutboxRow).where(cases, col(OutboxRow.card).startswith(CARD)).filter_by(done_at=None)
    work.session.exec(owed.values(done_at=work.now, state=State.SKIPPED))


def card_of_message(work: Work, chat: str, quoted: str) -> str | None:
    """The card of the quoted message or, with no quote, of the chat's last. None unless it was meant for a patient."""
    query = select(OutboxRow.kind, OutboxRow.card).where(OutboxRow.chat == chat, OutboxRow.state != State.SKIPPED)
    query = query.where(OutboxRow.message_id == quoted) if quoted else query
    row = work.session.exec(query.order_by(col(OutboxRow.id).desc()).limit(1)).first()
    return row[1] if row and row[0].startswith("patient") else None
