import re
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from urllib.parse import urlsplit

import pytest

from bot.links import console_link
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.referrals.visit import Visit
from engine.services.cases.lookup import case_by_code
from engine.services.patients import erasure, private_link, records
from engine.services.patients.audit import accesses_to
from engine.services.people.invitations import pending_invitations
from engine.services.people.roster import read_roster
from engine.services.people.subscriptions import subscriptions
from tests.support.console import JOBS
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, HERNIA
from tests.support.patients import ANA
from tests.support.pdfs import pages_of
from tests.support.site import serving

pytestmark = sqlite_only
EVERYBODY = (*JOBS, "driver", "other-driver")


@pytest.fixture
async def site(town):
    """The running service follows the real clock, and has no WhatsApp."""
    town.now, town.deployment.settings.whatsapp_token = datetime.now(UTC), None
    async with serving(town.deployment) as client:
        yield client


@pytest.fixture
def sign_in(site, town):
    async def as_job(job, page=""):
        reply = await site.post(urlsplit(town.do(job, console_link, page)).path)
        assert reply.status == 200
        return await reply.text()

    return as_job


@pytest.fixture
def day(site, town):
    return town.now.date() + timedelta(days=3)


@pytest.fixture
def code(town, day):
    patient = replace(ANA, companion=True, wheelchair=True)
    return town.treat("todos os dias às 6h", patient, Visit(day - timedelta(days=1), time(6)))


async def test_only_the_town_s_clerk_and_transport_see_its_passengers(site, town, sign_in, code, day):
    shown, admitted = set(), set()
    for job in EVERYBODY:
        await sign_in(job)
        page, file = [await site.get(f"/console/viagens{kind}?dia={day}") for kind in ("", ".pdf")]
        assert page.status == file.status in (200, 403)
        if page.status == 200:
            admitted.add(job)
            for text in (await page.text(), " ".join(pages_of(await file.read()))):
                assert "HERNIO" not in text and HERNIA.code not in text and ANA.cns not in text
                assert (code in text) == ("Teutônia" in text) == ("99999-0000" in text) == (ANA.name in text)
                shown |= {job} if code in text else set()
    assert (admitted, shown) == ({"clerk", "neighbour", "driver", "other-driver"}, {"clerk", "driver"})
    reads = {(one.actor, one.kind) for one in town.read(accesses_to, town.case(code))}
    assert reads >= {(name, kind) for name in ("Clerk", "Driver") for kind in ("listed", "printed")}
    assert "Other-Driver" not in dict(reads)


async def test_an_erased_patient_travels_by_code_alone(town, sign_in, code, day):
    assert ANA.name in await sign_in("driver", f"/viagens?dia={day}")
    town.do("clerk", lambda work, clerk: erasure.erase(work, clerk, case_by_code(work, code)))
    page = await sign_in("driver", f"/viagens?dia={day}")
    assert code in page and ANA.name not in page and "Teutônia" not in page


async def test_transport_gets_past_no_other_door(site, sign_in, code, day):
    await sign_in("driver")
    values = {"code": code, "ibge": "4316907", "cnes": "2244306", "day": str(day), "format": "pdf"}
    admitted = set()
    for route in site.server.app.router.routes():
        pattern = route.resource.canonical
        if pattern.startswith("/console") and route.method != "HEAD" and not re.search("entrar|sair", pattern):
            reply = await site.request(route.method, re.sub(r"{(\w+)}", lambda name: values.get(name[1], "1"), pattern))
            assert reply.status in (200, 403, 404, 422), pattern
            assert b"HERNIO" not in await reply.read(), pattern
            admitted |= {pattern} if reply.status in (200, 422) else set()
    elsewhere = {path for path in admitted if not path.startswith(("/console/viagens", "/console/conta"))}
    assert elsewhere == {"/console", "/console/"}


async def test_sessions_are_changed_by_either_end_and_nobody_else(site, town, sign_in, code, day):
    path, admitted = f"/console/casos/{code}/sessoes", set()
    for number, job in enumerate(EVERYBODY):
        await sign_in(job)
        session = day + timedelta(days=number)
        page, post = await site.get(path), await site.post(path, data={"acao": "desmarcar", "sessao": str(session)})
        assert page.status == post.status in (200, 403, 404)
        assert (town.sessions(code)[session] == "called-off") == (page.status == 200)
        admitted |= {job} if page.status == 200 else set()
    assert admitted == {"clerk", "hospital", "regional", "regulator"}

    await sign_in("hospital")
    form, before = {"dia1": "on", "hora": "11:00", "quantas": "4"}, town.sessions(code)
    assert (await site.post(path, data=form | {"acao": "conferir"})).status == 200
    for odd in ({"intervalo": "21"}, {"de": "0001-01-01"}, {"ate": "9999-12-31"}, {"hora": "x"}, {"quantas": "700"}):
        assert (await site.post(path, data=form | odd | {"acao": "salvar"})).status == 422
    assert town.sessions(code) == before
    await site.post(path, data=form | {"acao": "salvar"})
    assert {one.weekday() for one, state in town.sessions(code).items() if state == "expected"} == {1}


async def test_the_private_page_lists_the_next_days_and_calls_off_only_one(site, town, code, day):
    case = town.case(code)
    token = town.do("clerk", lambda work, _: private_link.token_of(work, records.record_of_case(work, case.id).id))
    page = await (await site.get(f"/p/{token}")).text()
    assert f"{day:%d/%m/%Y}" in page
    visit = re.search('name="data" value="([^"]+)"', page)[1]
    replies = [await site.post(f"/p/{token}", data={"caso": code, "data": visit, "resposta": "desisto"}) for _ in "12"]
    assert [reply.status for reply in replies] == [200, 409]
    assert (town.case(code).status, town.case(code).visit_day) == ("confirmed", day)


async def test_transport_is_invited_for_one_town_and_gets_no_report(site, town, sign_in, tmp_path):
    sheet = tmp_path / "equipe.csv"
    sheet.write_text("nome;função;município;região;e-mail\nDavi;Motorista;Agudo;4;davi@example.org\n")
    [listed] = town.read(read_roster, sheet)
    assert (listed.role, listed.scope, listed.email) == (Role.TRANSPORT, Scope.of_town(AGUDO), "")

    await sign_in("admin")
    form = {"nome": "Davi", "papel": "transport", "email": "davi@example.org"}
    assert (await site.post("/console/equipe/convites", data=form | {"local": "2244306"})).status == 422
    assert (await site.post("/console/equipe/convites", data=form | {"local": "Agudo"})).status == 200
    assert town.read(lambda work: [one.role for one in pending_invitations(work)]) == ["transport"]
    assert town.read(subscriptions) == []
