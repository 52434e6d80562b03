"""The process that draws authorizations."""

import asyncio
from dataclasses import replace

import pytest

from bot.jobs.printer import NotPrinted, Printer
from bot.reports.authorization_sheet import Sheet

SHEET = Sheet(
    "pt", "a.pdf", "Autorização", "SUS", "K7BCD2F", "http://127.0.0.1/v", "Confira", {}, [], ("A", "B"), "Fim"
)


async def test_a_bad_sheet_or_a_dead_process_costs_no_other_sheet():
    printer = Printer()
    try:
        files = await asyncio.gather(*(printer.print(replace(SHEET, filename=f"{n}.pdf")) for n in range(3)))
        assert [(name, content[:4]) for name, content in files] == [(f"{n}.pdf", b"%PDF") for n in range(3)]
        with pytest.raises(NotPrinted, match=r"^KeyError$"):
            await printer.print(replace(SHEET, language="Maria da Silva"))
        printer._child._process.kill()
        assert (await printer.print(SHEET))[0] == "a.pdf"
    finally:
        await printer.close()
