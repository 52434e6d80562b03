from dataclasses import replace
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest

from bot.links import console_link
from engine.referrals.terms import Reason
from engine.referrals.visit import Visit
from engine.services.cases import answering
from tests.support.browser import assert_usable, chromium, visitor
from tests.support.console import JOBS
from tests.support.databases import sqlite_only
from tests.support.lived_in import Case
from tests.support.patients import ANA, REQUEST
from tests.support.rnds import REGISTRY_ROUTES
from tests.support.site import serving


@pytest.fixture
async def site(town):
    town.now, town.deployment.settings.whatsapp_token = datetime.now(UTC), None
    async with serving(town.deployment) as client:
        yield client


async def sign_in(site, town, job):
    assert (await site.post(urlsplit(town.do(job, console_link)).path)).status == 200


async def test_each_role_reaches_and_sees_only_its_own(town, site):
    case = town.refer(town.register(), request=replace(REQUEST, cid=""))
    town.follow()
    admitted, saw = {route: set() for route in REGISTRY_ROUTES}, set()
    for job in JOBS:
        await sign_in(site, town, job)
        for route in REGISTRY_ROUTES:
            method, path = route.format(code=case.code).split()
            reply = await site.request(method, f"/console{path}")
            assert reply.status in (200, 403, 404) and ANA.cns not in await reply.text()
            admitted[route] |= {job} if reply.status == 200 else set()
            saw |= {job} if path == "/registro" and case.code in await reply.text() else set()
    assert admitted == REGISTRY_ROUTES and saw == {"clerk", "regional", "regulator", "admin"}
    town.deployment.settings.rnds_requester_id = ""
    assert (await site.get("/console/registro")).status == 404
    assert "/console/registro" not in await (await site.get("/console")).text()


@sqlite_only
async def test_a_clerk_completes_a_case_that_has_ended(town, site):
    case = Case.open(town.deployment, now=town.now).cancel(town.now)
    await sign_in(site, town, "clerk")
    path = f"/console/registro/casos/{case.code}"
    form = {"name": ANA.name, "cpf": ANA.cpf, "cid": "K40.9", "requester_cnes": "2244307"}
    for slip in ({"cpf": "1"}, {"cpf": ""}, {"cid": "dor"}, {"cbo": "x"}, {"visit_day": "ontem"}):
        assert (await site.post(path, data=form | slip)).status == 422
    assert town.states() == {"held": 1}
    assert (await site.post(path, data=form)).status == 200 and town.states() == {"owed": 1}


@sqlite_only
async def test_the_list_names_the_missing_fields_and_leads_to_them_on_a_phone(town, site, tmp_path):
    case = town.refer(town.register(), request=replace(REQUEST, cid=""))
    case.answer("hospital", answering.refuse, Reason.NOT_ELIGIBLE, now=town.now)
    case.answer("capital", answering.confirm, Visit(town.now.date() + timedelta(days=3)), now=town.now)
    town.follow()
    async with chromium() as browser, visitor(browser) as page:
        await page.goto(town.do("clerk", console_link))
        await page.locator("main button").click()
        await page.locator("nav.menu a[href='/console/registro']").click()
        await assert_usable(page)
        await page.screenshot(path=tmp_path / "list.png", full_page=True)
        assert "CID-10" in await page.locator("tbody").inner_text()
        await page.locator("tbody a[href*='/registro/casos/']").click()
        await page.fill("#cid", "k409")
        await page.fill("#destination_cnes", "2237601")
        await assert_usable(page)
        await page.screenshot(path=tmp_path / "form.png", full_page=True)
        await page.locator("main form button").click()
        await page.wait_for_url("**/registro?feito=*")
    assert town.states() == {"owed": 1}
