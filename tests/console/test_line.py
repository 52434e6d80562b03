"""The line, its rounds and its lists in the console."""

import re
from datetime import UTC, datetime

import pytest
from sqlmodel import select, update

from engine.services.imports import run_import
from engine.store.tables.capacity import Pool
from engine.store.tables.referrals import Referral
from tests.support.databases import sqlite_only
from tests.support.lived_in import HERNIA
from tests.support.pdfs import pages_of

ROWS = [("Agudo", "Zuleica Trindade"), ("Restinga Sêca", "Otília Brum"), ("Agudo", "Nair Dutra"), ("Agudo", "Ivo Paz")]


@pytest.fixture
def line(console, tmp_path):
    """Four patients, none of whom goes as far as the capital. The hospital has three slots a month."""
    path = tmp_path / "fila.csv"
    rows = (f"{town};{HERNIA};0{day}/01/2025;{name};100" for day, (town, name) in enumerate(ROWS, 1))
    path.write_text("\n".join(["município;procedimento;data;nome;distância máxima", *rows]))
    with console.deployment.write() as work:
        work.session.exec(update(Pool).values(slots=3))
    assert not run_import(console.deployment, "waiting", [path]).problems
    return lambda column: cases(console, column)


def cases(console, column):
    with console.deployment.read() as work:
        return list(work.session.exec(select(getattr(Referral, column)).order_by(Referral.id)))


async def first_list(visitor):
    return re.search(r'href="/console(/listas/\d+)"', (await visitor.get("/listas")).html)[1]


@sqlite_only
async def test_each_person_sees_their_own_part_of_the_line(console, line):
    codes = line("code")
    for job, seen in (("clerk", [0, 2, 3]), ("regional", [0, 1, 2, 3]), ("distant", [])):
        page = await (await console.enter(job)).get(f"/fila/{HERNIA}/casos")
        assert [at for at, code in enumerate(codes) if code in page.text] == seen
        assert all(f"{at + 1} {codes[at]}" in page.text for at in seen)
    counts = await (await console.enter("hospital")).get("/fila")
    assert "4 sem vaga" in counts.text and not any(code in counts.html for code in codes)
    preview = await (await console.enter("distant")).get("/fila/rodada")
    assert not any(code in preview.html for code in codes)


async def test_a_round_is_previewed_run_answered_printed_and_attended(console, line):
    regulator, hospital, clerk = [await console.enter(job) for job in ("regulator", "hospital", "clerk")]
    ids, today = line("id"), datetime.now(UTC).astimezone(console.deployment.settings.zone).date()
    preview = await regulator.get("/fila/rodada")
    assert all(code in preview.text for code in line("code")) and set(line("status")) == {"waiting"}
    await regulator.post("/fila/rodada")
    assert set(line("status")) == {"searching"}

    path = await first_list(hospital)
    names = re.findall(r'name="(resposta\d+)"', (await hospital.get(path)).html)
    form = dict(zip(names, ("sim", "not-eligible", "sim", "depois"), strict=True))
    form |= {"dia": str(today), f"hora{ids[2]}": "23:59"}
    assert (await hospital.post(path, **form | {f"dia{ids[2]}": "2020-01-01"})).status == 422
    assert set(line("status")) == {"searching"}
    assert [(await hospital.post(path, **form)).status for _ in range(2)] == [200, 422]
    assert line("status") == ["confirmed", "waiting", "confirmed", "searching"]
    assert line("visit_day") == [today, None, today, None]

    file = f"{await first_list(clerk)}/autorizacoes.pdf"
    text = " ".join(pages_of((await clerk.get(file)).body))
    assert "Zuleica Trindade" in text and "Nair Dutra" in text and "01/01/2025" in text
    assert "Zuleica" not in " ".join(pages_of((await regulator.get(file)).body))
    assert (await (await console.enter("neighbour")).get(file)).status == 404

    shown = {f"era{ids[0]}": "", f"era{ids[2]}": ""}
    await hospital.post("/presencas", **shown, **{f"veio{ids[2]}": "nao", "restantes": ""})
    assert line("status")[::2] == ["attended", "no-show"]
