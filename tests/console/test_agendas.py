from datetime import date, timedelta

import pytest
from aiohttp import FormData
from dateutil.relativedelta import relativedelta
from playwright.async_api import expect

from engine.referrals.terms import Status
from engine.referrals.visit import Visit
from engine.services.capacity import schedule
from engine.services.capacity.calendar import working_hours
from engine.services.network.aliases import aliases
from engine.store.tables.referrals import Referral
from tests.support.browser import assert_usable, chromium, visitor
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, HERNIA, who
from tests.support.slots import HOSPITAL, Desk

PLACE = f"/agendas/{HOSPITAL.ibge}-{HOSPITAL.cnes}"


@pytest.fixture
def day(console):
    """A working day of next month."""
    with console.deployment.read() as work:
        return working_hours(work).working_day(work.today + relativedelta(months=1, day=10), 1)


def published(console):
    with console.deployment.read() as work:
        listed = schedule.agenda_days(work, who(work, "hospital"), HOSPITAL, work.today, date.max)
    return [(one.day, one.places) for one in listed]


def book(console, day):
    with console.deployment.write() as work:
        desk = Desk(work)
        desk.publish(day, 1)
        desk.agree(AGUDO, 3, 120_50)
        case = desk.book(Visit(day))
        return case.id, case.code


def status(console, case_id):
    with console.deployment.read() as work:
        case = work.session.get_one(Referral, case_id)
        return case.status, case.visit_day


@sqlite_only
async def test_a_hospital_publishes_after_a_summary_and_a_second_post_adds_nothing(console, day):
    hospital = await console.enter("hospital")
    assert (await hospital.get("/agendas")).path == PLACE
    form = {"procedimento": "hérnia inguinal", "de": str(day), "hora": "07:00", "vagas": "15", "minutos": "20"}
    summary = await hospital.post(f"{PLACE}/nova", **form)
    assert ("11h40" in summary.text, "HERNIOPLASTIA" in summary.text, published(console)) == (True, True, [])
    for bad in ({"vagas": "0"}, {"minutos": "500"}, {"de": "2020-01-01"}, {"ate": str(day + timedelta(days=3))}):
        assert (await hospital.post(f"{PLACE}/nova", **form | bad, publicar="", escolha=HERNIA.code)).status == 422
    for _ in range(2):
        await hospital.post(f"{PLACE}/nova", **form, publicar="", escolha=HERNIA.code)
    assert published(console) == [(day, 15)]


async def test_cancelling_a_day_takes_its_patient_off_it(console, day):
    (case_id, code), hospital = book(console, day), await console.enter("hospital")
    assert code in (await hospital.get(f"{PLACE}/{day}")).text
    await hospital.post(f"{PLACE}/{day}", acao="cancelar")
    assert (published(console), status(console, case_id)[1]) == ([], None)


@sqlite_only
async def test_closing_asks_first_when_somebody_is_booked(console, day):
    (case_id, _), hospital = book(console, day), await console.enter("hospital")
    await hospital.post(f"{PLACE}/fechar", ate=str(day))
    assert status(console, case_id) == (Status.CONFIRMED, day)
    await hospital.post(f"{PLACE}/fechar", ate=str(day), ciente="")
    assert status(console, case_id)[1] is None


@sqlite_only
async def test_a_town_sees_its_own_quota_and_statement_alone(console, day):
    clerk, neighbour = await console.enter("clerk"), await console.enter("neighbour")
    assert "/console/cotas" not in (await clerk.get()).html
    book(console, day)
    month = f"{day:%Y-%m}"
    assert "1 / 3" in (await clerk.get("/cotas", mes=month)).text
    assert "R$ 120,50" in (await clerk.get("/cotas/extrato", mes=month)).text
    assert (await clerk.get("/cotas/extrato.csv", mes=month)).html.endswith(';1;0;0;"120,50";"120,50"\r\n')
    for path in ("/cotas", "/cotas/extrato", "/cotas/extrato.csv"):
        assert "Hospital Escola" not in (await neighbour.get(path, mes=month)).text


@sqlite_only
async def test_an_upload_with_an_unknown_name_leads_to_mapping_it(console, day):
    admin, form = await console.enter("admin"), FormData({"tipo": "agendas"})
    form.add_field("arquivos", f"cnes,procedure,day,time,slots\n2244306,hérnia,{day},7h,1".encode(), filename="a.csv")
    job = (await admin.send("POST", "/importar", data=form)).path
    await console.work_off()
    link = f"/importar/nomes?tarefa={job.rpartition('/')[2]}"
    assert link in (await admin.get(job)).html
    assert HERNIA.code in (await admin.send("GET", link)).html
    assert f"{job}/conferir" in (await admin.post(link, nome0="hérnia", escolha0=HERNIA.code)).html
    with console.deployment.read() as work:
        assert aliases(work)["hernia"].care == HERNIA


@sqlite_only
async def test_a_hospital_publishes_from_a_phone(console, day):
    book(console, day)
    async with chromium() as browser, visitor(browser) as page:
        await page.goto(console.link("hospital"))
        await page.get_by_role("button", name="Entrar").click()
        await page.get_by_role("link", name="Agendas").click()
        await page.get_by_role("link", name="Publicar agenda").click()
        await page.get_by_label("Procedimento").fill("hérnia")
        await page.get_by_label("seg.").check()
        await page.get_by_label("Horário de início").fill("13:30")
        await page.get_by_label("Vagas por dia").fill("15")
        for button in ("Ver o resumo", "Publicar"):
            await assert_usable(page)
            await page.get_by_role("button", name=button).click()
        await expect(page.get_by_role("status")).to_be_visible()
        for path in (PLACE, f"{PLACE}/{day}", f"/cotas?mes={day:%Y-%m}", f"/cotas/extrato?mes={day:%Y-%m}"):
            await page.goto(f"{console.deployment.settings.base_url}/console{path}")
            await assert_usable(page)
    assert {one.weekday() for one, places in published(console) if places == 15} == {0}
