import re
from datetime import time, timedelta
from io import BytesIO
from urllib.parse import urlsplit

import pytest
from aiohttp import FormData

from bot.dialog.patients.wording import link_of
from engine.referrals.visit import Visit
from engine.services.patients import counter
from engine.services.patients.audit import accesses_to
from engine.sources.attachments import read_attachment
from tests.support.console import JOBS
from tests.support.databases import sqlite_only
from tests.support.lived_in import CHEMOTHERAPY, HERNIA, every_row
from tests.support.patients import ANA, REQUEST, photo
from tests.support.patients_routes import ROUTES

pytestmark = sqlite_only


@pytest.fixture
def case(site, town):
    """Its record and its file both have the id 1."""
    return town.refer(town.register(), files=[read_attachment(BytesIO(photo()))])


def with_files(fields, *contents):
    form = FormData(fields)
    for content in contents:
        form.add_field("arquivos", BytesIO(content), filename="<b>pedido.jpg", content_type="image/jpeg")
    return form


@pytest.mark.parametrize("job", [*JOBS, None])
async def test_each_role_gets_exactly_what_it_may_and_only_the_town_sees_the_patient(site, sign_in, case, job):
    if job:
        await sign_in(job)
    admitted = set()
    for route in ROUTES:
        method, pattern = route.split()
        form = {"busca": ANA.cns, "quem": ANA.cns} if method == "POST" and "consulta" not in route else None
        reply = await site.request(method, "/console" + pattern.format(id=1, code=case.code), data=form)
        assert reply.status in (200, 422, 403, 404) if job else reply.status == 401, route
        page = (await reply.read()).decode(errors="replace")
        assert job == "clerk" or not any(part in page for part in ("Fict", "99999", ANA.written_cns, "P.F.C")), route
        if reply.status in (200, 422):
            admitted.add(route)
    assert admitted == {route for route, allowed in ROUTES.items() if job in allowed}


async def test_a_regulator_who_gave_a_reason_reads_and_prints_but_changes_nothing(site, sign_in, case):
    await sign_in("regional")
    page = await (await site.post("/console/pacientes/consulta", data={"quem": ANA.cpf, "motivo": "Ofício 12"})).text()
    assert ANA.name in page and "1º na fila" in page and "/dados" not in page
    assert ANA.name in await (await site.get(f"/console/casos/{case.code}/posicao")).text()
    assert (await site.post("/console/pacientes/1/apagar", data={"certeza": "1"})).status == 403


async def test_a_file_is_served_inert_on_the_record_and_only_under_its_own_case(site, sign_in, town, case):
    await sign_in("hospital")
    reply = await site.get(f"/console/casos/{case.code}/pedido/arquivos/1")
    assert "sandbox" in reply.headers["Content-Security-Policy"] and reply.content_type == "image/jpeg"
    assert (reply.headers["X-Content-Type-Options"], reply.headers["Cache-Control"]) == ("nosniff", "no-store")
    latest = case.do("clerk", lambda work, _, row: accesses_to(work, row))[0]
    assert (latest.actor, latest.kind) == ("Hospital", "file-read")
    assert (await site.get(f"/console/casos/{town.refer(1).code}/pedido/arquivos/1")).status == 404


@pytest.mark.parametrize(
    ("changes", "files", "field"),
    [
        ({}, [photo(), b"<html>"], "arquivos"),
        ({}, [photo()] * 11, "arquivos"),
        ({"procedimento2": "xyzzy"}, [], "procedimento2"),
        ({"procedimento2": CHEMOTHERAPY.code}, [], "procedimento2"),
        ({"cid": "92K"}, [], "cid"),
        ({"requester_cnes": "123"}, [], "requester_cnes"),
        ({"data": "2999-01-01"}, [], "data"),
    ],
)
async def test_a_refused_form_opens_no_case_and_keeps_what_was_typed(site, sign_in, town, case, changes, files, field):
    await sign_in("clerk")
    typed = {"procedimento1": CHEMOTHERAPY.code, "prioridade1": "2", "prioridade2": "2", "justification": "<i>dor"}
    reply = await site.post("/console/pacientes/1/encaminhar", data=with_files(typed | changes, *files))
    page = await reply.text()
    assert reply.status == 422 and f'id="{field}-error"' in page and "&lt;i&gt;dor" in page and "<b>" not in page
    assert len(every_row(town.deployment)["referral"]) == 1


async def test_a_procedure_already_open_is_warned_of_and_then_allowed(site, sign_in, town, case):
    await sign_in("clerk")
    form = {"procedimento1": CHEMOTHERAPY.code, "procedimento2": HERNIA.code, "prioridade1": "1", "prioridade2": "2"}
    warned = await site.post("/console/pacientes/1/encaminhar", data=form)
    assert warned.status == 422 and case.code in await warned.text()
    assert (await site.post("/console/pacientes/1/encaminhar", data=form | {"repetir": "1"})).status == 200
    assert len(every_row(town.deployment)["referral"]) == 3

    theirs = town.register(job="neighbour")
    await sign_in("neighbour")
    page = await (await site.post(f"/console/pacientes/{theirs}/encaminhar", data=form)).text()
    assert "Outro município" in page and case.code not in page


async def test_no_odd_value_crashes_a_page(site, sign_in, case):
    names = "busca quem motivo name born cns phones aviso resposta procedimento1 prioridade1 data cid falta prioridade"
    for job in ("clerk", "regulator"):
        await sign_in(job)
        for odd in ("\0", "²", "9" * 30, "%'\"<b>{x}", "[0407040102:x]"):
            for pattern in (route.split()[1] for route in ROUTES if route.startswith("POST")):
                address = "/console" + pattern.format(id=1, code=case.code)
                assert (await site.post(address, data=dict.fromkeys(names.split(), odd))).status < 500, (pattern, odd)


async def test_the_private_link_takes_both_answers_and_dies_when_replaced(site, town):
    record = town.register()
    case = town.book(record, Visit(town.now.date() + timedelta(days=3), time(9)))
    address = urlsplit(town.do("clerk", lambda work, _: link_of(work, record))).path
    page = await (await site.get(address)).text()
    assert "Rua Um, 1" in page and not any(part in page for part in ("Fict", "HERNI", ANA.cns, REQUEST.cid))
    form = {"caso": case.code, "data": re.search(r'name="data" value="(.*?)"', page)[1]}
    assert (await site.post(address, data=form | {"resposta": "desisto", "data": "old"})).status == 409
    assert "Você confirmou" in await (await site.post(address, data=form | {"resposta": "vou"})).text()
    assert "Podemos passar" in await (await site.post(address, data=form | {"resposta": "nao-posso"})).text()
    assert case.row.status == "confirmed"
    assert "número 1" in await (await site.post(address, data=form | {"resposta": "desisto"})).text()
    town.do("clerk", counter.replace_link, record)
    assert [(await ask(address)).status for ask in (site.get, site.post)] == [404, 404]


async def test_totals_are_published_only_when_asked_for(site, town):
    record = town.register()
    for _ in range(5):
        town.refer(record)
    assert (await site.get("/filas")).status == 404
    town.deployment.settings.publish_waits = True
    page = await (await site.get("/filas")).text()
    assert "HERNIOPLASTIA" in page and "menos de 5" in page and "Agudo" not in page
