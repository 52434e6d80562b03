"""From an imported line to the next patient's phone, through the running service and a WhatsApp server on loopback."""

import logging
from contextlib import closing
from datetime import UTC, datetime, time, timedelta

from sqlmodel import update

from bot.app import APP
from config.settings import load_settings
from engine.referrals.agenda import Agenda
from engine.services.capacity import agendas
from engine.services.capacity.agenda_store import Service
from engine.services.capacity.calendar import working_hours
from engine.services.operations.setup import initialize
from engine.services.patients.filing import CaseDetails, attach, file_patients
from engine.services.patients.patient import FROM_A_LIST, Consent, Patient
from engine.services.queue.arrivals import Arrival, Intake
from engine.services.queue.rounds import run_round
from engine.store.tables.capacity import Pool
from tests.support.cloud_api import CloudApi
from tests.support.lived_in import AGUDO, HERNIA, every_row, settle, who
from tests.support.site import serving
from tests.support.slots import HOSPITAL


def import_line(work, phones):
    consent = Consent(True, work.now, FROM_A_LIST)
    listed = [
        (AGUDO, Patient(f"Fulana {n}", phones=(f"+{each.number}",), consent=consent)) for n, each in enumerate(phones)
    ]
    rows = [Arrival(AGUDO, HERNIA, work.today - timedelta(days=30 - n), max_km=100) for n in range(len(phones))]
    stored = Intake("spreadsheet").store(work, rows)
    attach(
        work,
        [CaseDetails(each.case_id, record) for each, record in zip(stored, file_patients(work, listed), strict=True)],
    )


def publish_one_place(work):
    """It is the only slot that the hospital has."""
    work.session.exec(update(Pool).values(slots=0))
    day = working_hours(work).working_day(work.today, 6)
    agendas.publish(work, who(work, "hospital"), Service(HOSPITAL, "all"), [Agenda(day, day, time(7, 30), 1, 0)])
    return day


async def test_a_slot_given_up_on_whatsapp_is_told_to_the_next_in_line(monkeypatch, caplog):
    caplog.set_level(logging.INFO)
    async with CloudApi() as cloud:
        for name, value in {**cloud.environment, "ENCAMINHA_PATIENT_HOURS": "00:00-24:00"}.items():
            monkeypatch.setenv(name, value)
        first, second = cloud.person("Primeira"), cloud.person("Segunda")
        with closing(settle(initialize(load_settings(), datetime.now(UTC)))) as deployment:
            with deployment.write() as work:
                day = publish_one_place(work)
            with deployment.write() as work:
                import_line(work, [first, second])
            run_round(deployment)
            async with serving(deployment) as site:
                cloud.updates.route = lambda: site.make_url("/whatsapp/webhook")
                site.server.app[APP].schedule.start()
                told = await first.sees(f"{day:%d/%m}", "7h30", "Hospital Escola")
                assert told.form == "template" and second.chat.texts == []
                first.tap(told, "Não posso")
                await first.sees("SIM ou NÃO")
                await first.ask("sim", "mesmo lugar")
                await second.sees(f"{day:%d/%m}", "7h30")
                await second.ask("1", "Confirmado")
            stored = str(every_row(deployment)) + caplog.text
        assert not any(phone.number[-8:] in stored for phone in cloud.phones) and "Fulana" not in stored
        assert not any("HERNI" in text.upper() for phone in cloud.phones for text in phone.chat.texts)
        assert cloud.abuses == []
