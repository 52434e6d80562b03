"""`whatsapp templates`, `doctor` and `staff invite`."""

import asyncio
import json
from urllib.parse import unquote

from pywa.types.templates import TemplateDetails

from bot.reports.monthly.compose import documents, read_sources
from bot.templates import BY_NAME
from engine.messaging import counts
from engine.network.scope import WHOLE_NETWORK
from engine.services.reports.runs import Plans
from tests.support.cloud_api_phones import ACCOUNT_ID, NUMBER
from tests.support.cloud_api_rules import definition_faults
from tests.support.databases import sqlite_only
from tests.support.moments import MONDAY


def test_the_templates_are_listed_with_nothing_set_up_and_keep_metas_rules(cli):
    templates = cli("whatsapp", "templates", "--json").json["templates"]
    assert [template["name"] for template in templates] == list(BY_NAME)
    for template in templates:
        assert definition_faults(template) == []
        parsed = TemplateDetails.from_dict(
            template | {"id": "1", "status": "APPROVED", "parameter_format": "POSITIONAL"}, client=None
        )
        assert "{{" not in parsed.components[0].preview()
    assert "Pedido de vaga" in cli("whatsapp", "templates").out
    assert "ENCAMINHA_WHATSAPP_TOKEN" in cli("whatsapp", "templates", "--submit").err


async def test_doctor_follows_a_deployment_from_its_token_to_approved_templates(cloud, echo, cli, monkeypatch):
    async def doctor():
        run = await asyncio.to_thread(cli, "doctor", "--json")
        checks = json.loads(run.out)["checks"]
        return [check["status"] for check in checks if check["check"].startswith("whatsapp")]

    cloud.templates.clear()
    with monkeypatch.context() as wrong:
        wrong.setenv("ENCAMINHA_WHATSAPP_TOKEN", "expired")
        assert await doctor() == ["failed", "skipped", "skipped"]
    assert await doctor() == ["ok", "warning", "warning"]
    assert "ACCOUNT_ID" in (await asyncio.to_thread(cli, "whatsapp", "templates", "--submit")).err
    await cloud.person("Ana").ask("oi", "oi")
    assert await doctor() == ["ok", "ok", "failed"]
    monkeypatch.setenv("ENCAMINHA_WHATSAPP_ACCOUNT_ID", ACCOUNT_ID)
    for _ in range(2):
        submitted = (await asyncio.to_thread(cli, "whatsapp", "templates", "--submit", "--json")).json["templates"]
        assert [template["status"] for template in submitted] == ["PENDING"] * len(BY_NAME)
    assert await doctor() == ["ok", "ok", "warning"]
    for template in cloud.templates.values():
        template["status"] = "APPROVED"
    cloud.webhook_url = "https://elsewhere.example.org/hook"
    assert await doctor() == ["ok", "failed", "ok"]


async def test_an_invitations_link_writes_the_message_that_enrols(office, cli):
    invited = (await asyncio.to_thread(cli, "staff", "invite", "--role", "admin", "--name", "Alda", "--json")).json
    start, _, text = invited["whatsapp_link"].partition("?text=")
    assert start == f"https://wa.me/{NUMBER}"
    assert invited["whatsapp_link"] in await (await office.site.get(f"/convite/{invited['code']}")).text()
    await office.cloud.person("Alda").ask(unquote(text), "Olá, Alda")


@sqlite_only
def test_the_whole_networks_report_gives_the_months_count_and_estimated_cost(example):
    with example.write(MONDAY) as work:
        counts.add(work, "whatsapp", sent=3100, templates=1000, failed=100)
        counts.add(work, "sms", sent=50)
    with example.read(MONDAY) as work:
        sources = read_sources(work, MONDAY.date().replace(day=1), Plans(None, None))
        text = " ".join(documents(sources, WHOLE_NETWORK, "pt").text.split())
    assert "WhatsApp: 3.000 mensagens no mês, com custo estimado de US$ 13,60." in text
    assert "SMS: 50 mensagens no mês, com custo estimado de US$ 1,00." in text
