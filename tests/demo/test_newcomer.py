import asyncio
import os
import re
import sys

import pytest
from playwright.async_api import expect

from tests.support.browser import DESKTOP, PHONE, assert_usable, chromium, fits_its_width, visitor


@pytest.fixture
async def demo_url(tmp_path, data_dir):
    """A real `encaminha demo`, on a machine where another deployment is configured."""
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    environment = {
        "TMPDIR": str(scratch),
        "ENCAMINHA_PORT": "0",
        "ENCAMINHA_DATABASE_URL": f"sqlite:///{data_dir}/real.db",
    }
    pipes = {"stdout": asyncio.subprocess.PIPE, "stderr": asyncio.subprocess.PIPE}
    demo = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "bot.cli", "demo", env=os.environ | environment, **pipes
    )
    try:
        printed = await asyncio.wait_for(demo.stdout.readuntil(b"Ctrl-C"), 120)
        (url,) = re.findall(r"http://127\.0\.0\.1:\d+", printed.decode())
        yield url
    finally:
        demo.terminate()
        _, log = await demo.communicate()
    assert demo.returncode == 0 and b'"error"' not in log, log.decode()
    assert not data_dir.exists() and not list(scratch.glob("encaminha-*"))


async def test_a_newcomer_plays_a_refusal_and_a_confirmation_and_reads_the_months_email(demo_url):
    async with chromium() as browser, visitor(browser, DESKTOP) as page:
        await page.goto(demo_url)
        origin, destination = page.frame_locator("#requester"), page.frame_locator("#destination")
        step = page.locator("[aria-current=step]")

        await page.get_by_role("button", name="Enviar o exemplo").click()
        await origin.locator(".message", has_text="0304020010").locator(".buttons button").first.click()
        await expect(step).to_contain_text("Recuse")
        await expect(destination.get_by_role("heading")).to_contain_text("Cachoeira do Sul")
        await destination.get_by_role("button", name="❌").click()

        await expect(destination.get_by_role("heading")).to_contain_text("Santa Cruz do Sul")
        await expect(step).to_contain_text("Confirme")
        await page.get_by_role("button", name="Cachoeira do Sul").click()
        await destination.get_by_role("button", name=re.compile("sem vaga", re.IGNORECASE)).click()
        await expect(origin.locator(".message", has_text="Opção 2")).to_contain_text("Sem vaga")
        await page.get_by_role("button", name="Santa Cruz do Sul").click()
        await expect(destination.get_by_role("button", name="✅")).to_be_visible()
        await destination.get_by_role("textbox").fill("sim, amanhã 9h")
        await destination.get_by_role("button", name="Enviar", exact=True).click()
        async with page.expect_download() as download:
            await origin.get_by_role("link", name="Baixar a autorização").last.click()
        assert (await download.value).suggested_filename.endswith(".pdf")
        await expect(page.frame_locator("#patient").get_by_role("log")).to_contain_text("Santa Cruz do Sul")
        for viewport in (DESKTOP, PHONE):
            await page.set_viewport_size(viewport)
            await assert_usable(page)

        await page.get_by_role("button", name="Fechar o mês").click(timeout=180_000)
        await page.locator("nav a", has_text="saude.sobradinho").filter(has_text="parcial").click()
        email = page.frame_locator("#email").locator("body")
        await expect(email).to_contain_text("Central de Cachoeira do Sul (exemplo)")
        await expect(email).to_contain_text(re.compile("simula", re.IGNORECASE))
        assert await fits_its_width(page)
        for suffix, start in ((".pdf", b"%PDF"), (".xlsx", b"PK")):
            link = await page.get_by_role("link", name=suffix).get_attribute("href")
            assert (await (await page.request.get(demo_url + link)).body()).startswith(start)

        async with page.expect_popup() as popup:
            await page.get_by_role("button", name="Abrir o painel").click()
        console = await popup.value
        await console.get_by_role("button").click()
        await expect(console.locator("body")).to_contain_text("Regulação Estadual (exemplo)")
