"""The made-up patient: whatever the newcomer refers is for her, so she is told of it as a real patient would be."""

from datetime import date, datetime

from bot.delivery.answering import Respond
from bot.demo.cast import HOME, Cast
from bot.dialog.conversation import respond
from bot.messages import Incoming
from engine.runtime.deployment import Work
from engine.services.cases.worklists import newest_case
from engine.services.patients import filing, records
from engine.services.patients.patient import Consent, Patient
from engine.services.people.staff import staff_by_id

NAME = "Joana Simulada"
PHONE = "+5551900000000"


def respond_and_identify(cast: Cast, since: datetime) -> Respond:
    """The real dialog, followed by what a clerk would do on the identification page of a case just opened."""
    clerk = cast.requesters[HOME]

    def responding(work: Work, incoming: Incoming, received_at: datetime) -> None:
        staff = staff_by_id(work, clerk.person_id) if incoming.chat == clerk.chat else None
        before = newest_case(work, staff, since) if staff else None
        respond(work, incoming, received_at)
        case = newest_case(work, staff, since) if staff else None
        if case and (before is None or case.id != before.id):
            patient = Patient(NAME, date(1961, 5, 17), phones=(PHONE,), consent=Consent(True, work.now, clerk.name))
            (record_id,) = filing.file_patients(work, [(HOME, patient)])
            records.link(work, case.id, record_id)

    return responding
