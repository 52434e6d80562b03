"""Writing first to patients, and handing to their town's clerks whatever no channel delivers."""

import logging
from collections import defaultdict
from dataclasses import replace
from urllib.parse import quote

from bot.capabilities import capabilities_of
from bot.dialog.patients.wording import message_for, patients_language
from bot.i18n import translator
from bot.logs import fields
from bot.messages import Kind, Outgoing, Urgency, send, send_to_phone
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.runtime.storage_faults import storage_fault
from engine.services.patients import by_phone, notices, records
from engine.services.patients.notices import Telling
from engine.services.people.audience import Recipient, chats_with_role

log = logging.getLogger(__name__)

# More than this at once are not sent to a clerk's chat one by one.
_ONE_BY_ONE = 3


def tell_patients(work: Work) -> bool:
    """One short step. Call it again for as long as it returns True."""
    if notices.follow_history(work):
        return True
    due = notices.due_cases(work)
    for case_id in due:
        _review(work, case_id)
    if not due:
        # Last, so that a whole round makes one message to each clerk.
        _hand_to_clerks(work)
    return bool(due)


def clerks_of(work: Work, town: int) -> list[Recipient]:
    return chats_with_role(work, Role.REQUESTER, [Scope.of_town(town)])


def own_whatsapp_link(phone: str, text: str) -> str:
    """Opens the reader's own WhatsApp with the text ready. With no phone, it asks whom to send it to."""
    return f"https://wa.me/{phone.removeprefix('+')}?text={quote(text, safe='')}"


def _review(work: Work, case_id: int) -> None:
    try:
        with work.savepoint():
            if telling := notices.review(work, case_id):
                _send(work, telling)
    except Exception as error:
        if storage_fault(error):
            raise
        log.exception("Telling a patient crashed, and will be tried again.", extra=fields(case_id=case_id))
        notices.put_off(work, case_id)


def _send(work: Work, telling: Telling) -> None:
    if phone := telling.record.patient.mobile:
        message = message_for(work, telling)
        if message.kind is not Kind.PATIENT_NOTICE:
            # The general template, which quotes the text, has this line already.
            tr = patients_language(work)
            stop = tr("To stop these messages, answer SAIR.")
            message = replace(message, text=f"{message.text}\n{stop}")
        by_phone.drop_question(work, phone)
        send_to_phone(work, phone, message, referral_id=telling.case.id, not_after=notices.end_of_hours(work))


def _hand_to_clerks(work: Work) -> None:
    undelivered = notices.hand_over_undelivered(work)
    patients = records.records_of_cases(work, {notice.referral_id for notice in undelivered})
    by_town = defaultdict(list)
    for notice in undelivered:
        if record := patients.get(notice.referral_id):
            by_town[record.town].append((notice, record))
    for town, theirs in by_town.items():
        for clerk in clerks_of(work, town):
            if len(theirs) <= _ONE_BY_ONE:
                for notice, record in theirs:
                    _hand_over(work, clerk, notices.telling_of(work, notice, record))
                continue
            tr = translator(clerk.language)
            line = tr(
                "📞 {n} patients could not be told by message. Write /paciente for the list of whom to call.",
                n=len(theirs),
            )
            send(work, clerk.chat, Outgoing(line), Urgency.BULK)


def _hand_over(work: Work, clerk: Recipient, telling: Telling) -> None:
    """The patient's number and private link go only into a chat that stays on this server."""
    tr, patient = translator(clerk.language), telling.record.patient
    private = capabilities_of(clerk.chat).no_third_party and patient.consents
    text = message_for(work, telling, with_link=private, by_hand=True).text
    parts = [
        tr("📞 {code} · The patient could not be told by message. Please pass this on:", code=telling.case.code),
        text,
    ]
    if patient.mobile and patient.consents:
        link = own_whatsapp_link(patient.mobile if private else "", text)
        parts.append(tr("Send it from your own WhatsApp: {link}", link=link))
    parts.append(tr("The phone number is in the list of whom to call: /paciente"))
    send(work, clerk.chat, Outgoing("\n\n".join(parts), secret=True), referral_id=telling.case.id)
