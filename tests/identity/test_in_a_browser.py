from datetime import UTC, datetime

import pytest
from playwright.async_api import expect

from engine.services.cases import answering
from tests.support.browser import assert_usable, chromium, visitor
from tests.support.lived_in import PATIENT
from tests.support.pdfs import pages_of, qr_code_in


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
async def test_on_a_phone_a_clerk_names_the_patient_prints_checks_and_erases(site, present_case, link):
    present_case.answer("hospital", answering.confirm, now=datetime.now(UTC))
    async with chromium() as browser, visitor(browser) as page:
        await page.goto(link(present_case))
        await page.get_by_role("button", name="Abrir a página").click()
        await page.get_by_label("Nome completo").fill(PATIENT.name)
        await page.get_by_label("Data de nascimento").fill("23041961")
        await page.get_by_role("button", name="Salvar").click()
        await expect(page.get_by_role("alert")).to_contain_text("Nada foi salvo")
        await assert_usable(page)
        await page.get_by_label("CNS").fill(PATIENT.cns)
        await page.get_by_role("button", name="Salvar").click()
        await expect(page.get_by_role("status")).to_contain_text("foram salvos")
        await assert_usable(page)

        async with page.expect_download() as download:
            await page.get_by_role("link", name="Baixar a autorização completa").click()
        content = (await (await download.value).path()).read_bytes()
        assert PATIENT.name in pages_of(content)[0]
        async with visitor(browser) as stranger:
            await stranger.goto(qr_code_in(content))
            await expect(stranger.get_by_role("heading")).to_have_text("Autorização válida")
            await assert_usable(stranger)

        await page.get_by_text("Apagar os dados do paciente").click()
        await page.get_by_role("button", name="Apagar definitivamente").click()
        await expect(page.get_by_role("status")).to_contain_text("foram apagados")
        await expect(page.get_by_label("Nome completo")).to_be_empty()
