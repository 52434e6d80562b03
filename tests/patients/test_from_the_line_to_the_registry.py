"""One patient's slot passes to the next, from an imported line to the national registry.

The files go in by the commands, the phones talk to a WhatsApp server on loopback, and the clock moves to the visit.
"""

import asyncio
from contextlib import closing
from datetime import UTC, datetime, time

from bot.app import APP
from bot.registry.sender import Sender
from config.settings import load_settings
from engine.services.capacity.calendar import working_hours
from engine.services.cases.lookup import case_by_code
from engine.services.export.rira import chains
from engine.services.operations.setup import initialize
from engine.services.patients import passengers
from engine.services.queue.batches import record_attendance_of_many
from tests.support.cloud_api import CloudApi
from tests.support.lived_in import HERNIA, settle, who
from tests.support.rnds import running_registry
from tests.support.site import serving

FIRST_CNS, SECOND_CNS = "700000000000005", "700000000000013"


def write_files(folder, day, first, second):
    """The hospital has one place, and the capital is beyond both patients' reach."""
    same = f"Agudo;{HERNIA.code};sim;K409;2244306;100"
    files = {
        "offers": f"cnes;procedimento;vagas;grupo de vagas\n2244306;{HERNIA.code};0;all",
        "waiting": "protocolo;nome;cns;telefone;data da solicitação;"
        "município;procedimento;aceita mensagens;cid;cnes solicitante;distância máxima\n"
        f"B;Segunda Fulana;{SECOND_CNS};{second.number};20/01/2026;{same}\n"
        f"A;Primeira Fulana;{FIRST_CNS};{first.number};15/01/2026;{same}",
        "agendas": f"cnes;procedimento;data;hora;vagas\n2244306;all;{day:%d/%m/%Y};07:30;1",
    }
    for kind, text in files.items():
        (folder / f"{kind}.csv").write_text(text, encoding="utf-8")
    return {kind: folder / f"{kind}.csv" for kind in files}


async def report(deployment, now):
    with deployment.write(now) as work:
        while chains.follow_changes(work):
            pass
    await Sender(deployment).tick(now)


async def test_a_slot_that_is_given_up_is_travelled_to_attended_and_reported_for_the_next(cli, tmp_path, monkeypatch):
    async with CloudApi() as cloud, running_registry(tmp_path) as registry:
        settings = {f"ENCAMINHA_{name.upper()}": value for name, value in registry.settings.items()}
        for name, value in {**cloud.environment, **settings, "ENCAMINHA_PATIENT_HOURS": "00:00-24:00"}.items():
            monkeypatch.setenv(name, value)
        first, second = cloud.person("Primeira"), cloud.person("Segunda")
        with closing(settle(initialize(load_settings(), datetime.now(UTC)))) as deployment:
            with deployment.read() as work:
                day = working_hours(work).working_day(work.today, 6)
            for kind, file in write_files(tmp_path, day, first, second).items():
                assert (await asyncio.to_thread(cli, "import", kind, file, "--json")).json
            gives_up, next_in_line = (case["code"] for case in cli("queue", "list", "--json").json["cases"])
            [placed] = cli("queue", "allocate", "--json").json["placed"]
            assert (placed["protocol"], placed["day"], placed["time"]) == ("A", str(day), "07:30")
            await report(deployment, datetime.now(UTC))

            async with serving(deployment) as site:
                cloud.updates.route = lambda: site.make_url("/whatsapp/webhook")
                tell_patients = site.server.app[APP].schedule.jobs["patients"][1]
                await tell_patients()
                first.tap(await first.sees(f"{day:%d/%m}", "7h30"), "Não posso")
                await first.sees("SIM ou NÃO")
                await first.ask("sim", "mesmo lugar")
                await tell_patients()
                await second.sees(f"{day:%d/%m}", "7h30")
                await second.ask("1", "Confirmado")

            morning = datetime.combine(day, time(5), deployment.settings.zone)
            await report(deployment, morning)
            with deployment.write(morning) as work:
                [passenger] = passengers.passenger_list(work, who(work, "clerk"), day).passengers
            assert passenger.trip.code == next_in_line and passenger.patient.name == "Segunda Fulana"
            with deployment.write(noon := morning.replace(hour=12)) as work:
                record_attendance_of_many(work, who(work, "hospital"), {case_by_code(work, next_in_line).id: True})
            await report(deployment, noon)

        assert registry.stages(next_in_line) == ["pending", "booked", "attended"]
        assert registry.stages(gives_up) == ["booked", "pending"]
        assert [(case["code"], case["position"]) for case in cli("queue", "list", "--json").json["cases"]] == [
            (gives_up, 1)
        ]
        assert cloud.abuses == []
