"""Reading what a patient's phone sends: 1, 2, "sim" after a 2, "sair", or words for the clerk."""

import re
from dataclasses import dataclass
from string import ascii_uppercase

from bot.capabilities import capabilities_of
from bot.dialog.patients.telling import clerks_of
from bot.dialog.patients.wording import PatientTap, patients_language, place_of, when_of
from bot.i18n import Translator, translator
from bot.messages import Incoming, Kind, Outgoing, Urgency, send
from engine.messaging import contacts
from engine.network.text import fold
from engine.referrals import actors
from engine.referrals.faults import Conflict
from engine.runtime.deployment import Work
from engine.services.cases.requesting import CASE_CODE
from engine.services.patients import answers
from engine.services.patients.by_phone import Phone, card_of_message
from engine.services.patients.news import Answer, coming_visit
from engine.services.patients.notices import CARD, Telling

_YES, _NO = {"sim", "s", "yes"}, {"nao", "n", "no"}
_GOING = {"1", "01", "um", "vou", "eu vou", "sim vou", "1 vou", "vou sim", "vou comparecer", "confirmo", "confirmado"}
_CANNOT = {
    "2",
    "02",
    "dois",
    "nao vou",
    "nao posso",
    "nao posso ir",
    "2 nao posso",
    "nao vou poder",
    "nao vou poder ir",
}
_STOP = {"sair", "parar", "pare", "stop"}
_TAPS: dict[str, Answer] = {PatientTap.GOING: Answer.GOING, PatientTap.CANNOT: Answer.IN_DOUBT}
# The questions that a phone may be asked. Each is stored with the ids of the notices that it is about.
_SURE, _WHICH = "sure", "which"
_ID = re.compile("[0-9]{1,9}")


def hear_patient(work: Work, incoming: Incoming, *, is_staff: bool) -> bool:
    """Acts on the message if it is a patient's, and tells whether it was.

    From a worker's phone it takes only a patient's button, a quote of a patient's message, or a patient's word that
    follows one.
    """
    number = contacts.phone_of(work, incoming.chat) if capabilities_of(incoming.chat).by_phone else None
    phone = Phone.of_patients(work, number) if number and not incoming.in_group else None
    if phone is None:
        return False
    hearing = _Hearing(work, incoming, phone, patients_language(work))
    if incoming.kind == "tap":
        return hearing.take_tap() or not is_staff
    card = card_of_message(work, incoming.chat, incoming.reply_to)
    if is_staff and (card is None or incoming.text.startswith("/")):
        return False
    if incoming.kind in ("reaction", "edit"):
        return True
    quoted = hearing.notice(card.removeprefix(CARD)) if card and incoming.reply_to else None
    if incoming.kind == "text" and not incoming.forwarded and hearing.take_answer(quoted):
        return True
    if is_staff and not incoming.reply_to:
        return False
    hearing.pass_to_clerk(quoted)
    return True


@dataclass
class _Hearing:
    work: Work
    incoming: Incoming
    phone: Phone
    tr: Translator

    def notice(self, notice_id: str) -> Telling | None:
        return self.phone.notice(int(notice_id)) if _ID.fullmatch(notice_id) else None

    def take_tap(self) -> bool:
        name, _, notice_id = self.incoming.text.partition(":")
        if name in _TAPS:
            self._answer(self.notice(notice_id), _TAPS[name])
        return name in _TAPS

    def take_answer(self, quoted: Telling | None) -> bool:
        code = CASE_CODE.search(self.incoming.text)
        words = fold(CASE_CODE.sub("", self.incoming.text))
        if words in _STOP:
            self.phone.stop_messages()
            self._say(self.tr("Done. We will send no more messages. Your requests go on as before."))
            return True
        if self._take_as_reply_to_question(words, quoted, code[0].upper() if code else ""):
            return True
        said = Answer.GOING if words in _GOING | _YES else Answer.IN_DOUBT if words in _CANNOT | _NO else None
        if said is None:
            return False
        visits = self.phone.visits()
        if code:
            self._answer(next((each for each, _ in visits if each.case.code == code[0].upper()), None), said)
        elif quoted:
            self._answer(quoted, said)
        elif not visits:
            # With no date to answer about, a "sim" may be about anything.
            if not words.isdigit():
                return False
            self._say(self.tr("You have no date to confirm now. We will tell you when there is one."))
        else:
            self._answer_one_of(
                [each for each, answered in visits if not answered] or [each for each, _ in visits], said
            )
        return True

    def pass_to_clerk(self, about: Telling | None) -> None:
        # Whatever was asked before, the next "sim" may be about these words.
        self.phone.expect("")
        if not self.phone.has_cases:
            self._say(self.tr("You have no request now. To ask for care, go to the health office."))
            return
        text = self.incoming.text if self.incoming.kind == "text" else ""
        kept = self.phone.keep_for_the_clerk(text, about)
        if kept is None:
            return
        telling, is_first = kept
        for record in self.phone.patients.values():
            text = record.patient.struck_from(text)
        for clerk in clerks_of(self.work, telling.record.town):
            tr, code = translator(clerk.language), telling.case.code
            news = (
                tr("💬 {code} · The patient wrote: “{text}”", code=code, text=text)
                if text
                else tr("💬 {code} · The patient sent audio, a photo or a file, which I can't open.", code=code)
            )
            message = Outgoing(
                f"{news}\n{tr('The phone number is in the list of whom to call: /paciente')}", secret=True
            )
            send(self.work, clerk.chat, message, referral_id=telling.case.id)
        # Once a day, since a phone that answers by itself would never let the exchange end.
        if is_first:
            self._say(self.tr("We passed your message to the health office. In an emergency, call 192."))

    def _take_as_reply_to_question(self, words: str, quoted: Telling | None, code: str) -> bool:
        question, *about = self.phone.question.split() or [""]
        if question == _SURE and words in _YES | _NO:
            telling = self.notice(about[0])
            meant = quoted.case.code if quoted else code
            if telling and meant not in ("", telling.case.code):
                return False
            self._answer(telling, Answer.GAVE_UP if words in _YES else Answer.GOING)
            return True
        if question == _WHICH:
            said, *ids = about
            for letter, notice_id in zip(ascii_uppercase, ids, strict=False):
                telling = self.notice(notice_id)
                if words == letter.lower() or (not words and telling and telling.case.code == code):
                    self._answer(telling, Answer(said))
                    return True
        return False

    def _answer_one_of(self, visits: list[Telling], said: Answer) -> None:
        if len(visits) == 1:
            self._answer(visits[0], said)
            return
        choices = [f"{letter} - {self._visit(each)}" for letter, each in zip(ascii_uppercase, visits, strict=False)]
        self._say("\n".join([self.tr("There is more than one visit. Which one? Answer with the letter."), *choices]))
        self.phone.expect(" ".join([_WHICH, said, *(str(each.id) for each in visits)]))

    def _answer(self, telling: Telling | None, said: Answer) -> None:
        tr = self.tr
        try:
            if telling is None:
                raise Conflict
            case = telling.case
            answers.answer(self.work, actors.Patient(case.id), case.id, telling.told, said)
        except Conflict:
            self._say(self._what_holds_instead(telling), telling)
            return
        if said is Answer.GOING:
            self._say(tr("Confirmed. We expect you: {visit}.", visit=self._visit(telling)), telling)
        elif said is Answer.IN_DOUBT:
            question = tr("Give this slot to somebody else? You go back to your place in the line. Answer SIM or NÃO.")
            if case.pattern:
                question = tr("Call off only this day? Your other days stay. Answer SIM or NÃO.")
            self._say(f"{self._visit(telling)}\n{question}", telling)
            self.phone.expect(f"{_SURE} {telling.id}")
        elif case.pattern:
            self._say(f"{case.code} · {tr('Done. Only that day was called off.')}", telling)
        else:
            done = tr("Done. The slot goes to somebody else. Your request {code} keeps its place.", code=case.code)
            self._say(done, telling)

    def _what_holds_instead(self, telling: Telling | None) -> str:
        if telling and coming_visit(telling.case, self.work.today):
            return self.tr("That date no longer holds. Your visit now is: {visit}.", visit=self._visit(telling))
        gone = self.tr("That date no longer holds. If in doubt, ask at the health office.")
        return f"{telling.case.code} · {gone}" if telling else gone

    def _visit(self, telling: Telling) -> str:
        return f"{when_of(self.tr, telling.case)}, {place_of(self.work, telling.case)} ({telling.case.code})"

    def _say(self, text: str, about: Telling | None = None) -> None:
        """It also ends the question that stood."""
        self.phone.expect("")
        message = Outgoing(text, kind=Kind.PATIENT_NOTICE)
        send(self.work, self.incoming.chat, message, Urgency.REPLY, referral_id=about.case.id if about else None)
