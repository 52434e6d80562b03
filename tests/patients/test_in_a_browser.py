from io import BytesIO

import zxingcpp
from PIL import Image
from playwright.async_api import expect

from engine.store.tables.network import ProcedureRow
from tests.support.browser import assert_usable, chromium, visitor
from tests.support.chat import Chats
from tests.support.databases import sqlite_only
from tests.support.lived_in import HERNIA, PATIENT, every_row
from tests.support.patients import photo


@sqlite_only
async def test_on_a_phone_a_clerk_registers_finds_refers_for_three_procedures_and_prints_the_slip(site, town):
    with town.deployment.write() as work:
        work.session.add_all(
            ProcedureRow(code=f"020403018{n}", name=f"MAMOGRAFIA {side}")
            for n, side in enumerate(("UNILATERAL", "BILATERAL"))
        )
        work.network_changed()
    chats = Chats(town.deployment, town.now)
    link = chats.enrol("requester", "Rosa", "Agudo").say("/paciente").split()[-1]
    async with chromium() as browser, visitor(browser) as page:
        await page.goto(link)
        await page.get_by_role("button", name="Entrar").click()
        await page.get_by_role("link", name="Novo paciente").click()
        for label, text in (
            ("Nome completo", PATIENT.name),
            ("nascimento", "23041961"),
            ("Telefones", "51 99999 0000"),
        ):
            await page.get_by_label(label).fill(text)
        await page.get_by_label("aceita receber").check()
        await assert_usable(page)
        await page.get_by_role("button", name="Salvar").click()

        await page.goto(f"{town.deployment.settings.base_url}/console/pacientes")
        await page.get_by_label("Nome, CNS ou CPF").fill("ficticia conceicao")
        await page.keyboard.press("Enter")
        await page.get_by_role("link", name="Encaminhar").click()
        for row, text in enumerate((HERNIA.code, "quimioterapia", "mamografia"), 1):
            await page.get_by_label(f"Procedimento {row}").fill(text)
        await page.get_by_label("Fotos ou PDFs").set_input_files(
            {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": photo()}
        )
        await page.get_by_role("button", name="Encaminhar").click()
        await expect(page.get_by_role("alert")).to_contain_text("Vários procedimentos")
        await assert_usable(page)
        await page.get_by_label("Procedimento 3").select_option(index=1)
        await page.get_by_role("button", name="Encaminhar").click()
        await expect(page.get_by_role("article")).to_have_count(3)
        assert len(every_row(town.deployment)["request_file"]) == 3
        await assert_usable(page)

        await page.get_by_role("link", name="Imprimir comprovante").click()
        await assert_usable(page)
        [qr_code] = zxingcpp.read_barcodes(Image.open(BytesIO(await page.screenshot(full_page=True))))
        async with visitor(browser) as patient:
            await patient.goto(qr_code.text)
            await expect(patient.get_by_text("Seu lugar é o número 1.")).to_have_count(3)
            await assert_usable(patient)
