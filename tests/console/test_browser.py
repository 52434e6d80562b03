"""The console in Chromium, with axe-core."""

from datetime import UTC, datetime

import pytest
from axe_playwright_python.async_playwright import Axe
from playwright.async_api import expect

from engine.planning.regions.proposal import DivisionRequest
from engine.services.people import jobs
from engine.services.plans.divisions import plan_division
from engine.services.plans.flow_plans import plan_what_if
from engine.services.plans.what_if import WhatIf
from tests.support.browser import DESKTOP, PHONE, chromium, fits_its_width, visitor
from tests.support.console import kept_report, message_set_aside, open_case
from tests.support.lived_in import SANTA_MARIA, a_case_of_each_status, who

# What a page looks like does not depend on the database.
on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


async def check(page):
    for width in (PHONE, DESKTOP):
        await page.set_viewport_size(width)
        assert await fits_its_width(page), page.url
        # A report's frame runs no script, axe's included. Its own tests look at the email.
        found = await Axe().run(page, options={"iframes": False, "resultTypes": ["violations"]})
        assert found.violations_count == 0, f"{page.url}\n{found.generate_report()}"


async def sign_in(page, console, job):
    await page.goto(console.link(job))
    await page.get_by_role("button", name="Entrar").press("Enter")
    await expect(page.get_by_role("button", name="Sair")).to_be_visible()


@on_sqlite
async def test_every_page_is_accessible_and_fits_a_phone(console):
    deployment, now = console.deployment, datetime.now(UTC)
    cases = a_case_of_each_status(deployment)
    flows = plan_what_if(deployment, WhatIf("all", closed=(SANTA_MARIA,)), now)
    division, (report, _) = (
        plan_division(deployment, DivisionRequest({"region": 2}), now),
        kept_report(deployment, subscriber="admin"),
    )
    message_set_aside(deployment)
    with deployment.write() as work:
        job = jobs.queue(work, who(work, "regulator"), jobs.JobKind.DIVISION, {"seats": {"region": 2}})
    tours = {
        "regulator": f"/ /casos/{cases['searching'].code} /rede /rede/ofertas /rede/municipios /rede/4316907-2244306 "
        f"/planos /planos/novo/capacidade /planos/novo/divisao /planos/{flows} /planos/{division} /tarefas/{job}",
        "admin": f"/relatorios /relatorios/{report} /relatorios/inscritos /equipe /equipe/1 /equipe/convites "
        "/comecar /rede/verificacao /rede/4316907-2244306/ofertas/0407040102 /rede/4316907-2244306/adicionar "
        "/importar /importar?tipo=demand /mensagens /conta",
        "hospital": "/pedidos",
    }
    async with chromium() as browser, visitor(browser) as page:
        for address in (f"{deployment.settings.base_url}/console", console.link("clerk")):
            await page.goto(address)
            await check(page)
        for job, paths in tours.items():
            await sign_in(page, console, job)
            for path in paths.split():
                assert (await page.goto(f"{deployment.settings.base_url}/console{path}")).ok
                await page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
                await check(page)


@on_sqlite
async def test_a_regulator_decides_by_keyboard_alone_and_with_no_scripts(console):
    case = open_case(console.deployment)

    async def tab_to(text):
        await page.wait_for_load_state()
        for _ in range(40):
            await page.keyboard.press("Tab")
            if await page.locator(":is(a, summary):focus").filter(has_text=text).count():
                return
        pytest.fail(f"The keyboard never reached {text!r}")

    async with chromium() as browser, visitor(browser, java_script_enabled=False) as page:
        await sign_in(page, console, "regional")
        await tab_to(case.code)
        await page.keyboard.press("Enter")
        await expect(page.get_by_role("heading", name="Histórico")).to_be_visible()
        await tab_to("Mudar a prioridade")
        for key in ("Enter", "Tab", "A", "Tab", "x", "Enter"):
            await page.keyboard.press(key)
        await expect(page.get_by_role("status")).to_contain_text("Feito")
    assert case.row.priority == 1


async def test_an_admin_follows_an_upload_and_a_what_if_to_their_ends(console):
    console.app.schedule.jobs = {"console": console.app.schedule.jobs["console"]}
    console.app.schedule.start()
    offers = {"name": "ofertas.csv", "mimeType": "text/csv", "buffer": b"ibge,procedure\nAgudo,0407040102\n"}
    async with chromium() as browser, visitor(browser) as page:
        await sign_in(page, console, "admin")
        await page.get_by_role("link", name="Importar").click()
        await page.get_by_role("link", name="Ofertas").click()
        await page.get_by_label("Arquivos").set_input_files(offers)
        await page.get_by_role("button", name="Conferir os arquivos").click()
        await expect(page.get_by_role("status")).to_contain_text("Nada foi gravado ainda")
        await check(page)
        await page.get_by_role("button", name="Aplicar a importação").click()
        await expect(page.get_by_role("status")).to_contain_text("Importado")

        await page.get_by_role("link", name="Planos").click()
        await page.get_by_role("link", name="Fechar um centro").click()
        await page.get_by_label("Município do centro").fill("Santa Mari")
        await page.get_by_role("button", name="Calcular").click()
        await expect(page.get_by_label("Município do centro")).to_be_focused()
        await expect(page.get_by_role("alert")).to_contain_text("Você quis dizer Santa Maria/RS?")
        await check(page)
        await page.get_by_label("Município do centro").fill("Santa Maria")
        await page.get_by_role("button", name="Calcular").click()
        await expect(page.get_by_role("img", name="Melhores fluxos com a mudança")).to_be_visible()
