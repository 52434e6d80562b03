"""Playwright, on the system's Chromium."""

import shutil
from contextlib import asynccontextmanager

from axe_playwright_python.async_playwright import Axe
from playwright.async_api import async_playwright, expect

from tests.support.shared_data import require

PHONE = {"width": 390, "height": 844}
DESKTOP = {"width": 1366, "height": 900}

expect.set_options(timeout=30_000)


@asynccontextmanager
async def chromium():
    path = require(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium (apt install chromium)")
    async with async_playwright() as playwright, await playwright.chromium.launch(executable_path=path) as browser:
        yield browser


@asynccontextmanager
async def visitor(browser, viewport=PHONE, **options):
    """A page with cookies of its own. A script's error, or a breach of the content security policy, fails the test."""
    faults = []
    async with await browser.new_context(viewport=viewport, locale="pt-BR", **options) as context:
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        yield await context.new_page()
    assert not faults, faults


async def fits_its_width(page):
    # A page's text can be found before its styles have arrived.
    await page.wait_for_load_state()
    return await page.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")


async def assert_usable(page):
    """Nothing scrolls sideways, and axe-core finds nothing."""
    assert await fits_its_width(page)
    findings = await Axe().run(page)
    assert not findings.violations_count, findings.generate_report()
