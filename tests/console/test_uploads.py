import gzip
import random
from datetime import UTC, datetime
from io import BytesIO

import pytest
from aiohttp import FormData
from sqlmodel import func, select

from bot.jobs import console_jobs
from bot.web.guards import LARGEST_REQUEST
from engine.network.options import Destination
from engine.runtime import jobs
from engine.services.imports import ImportOptions, ImportReport, Kind, uploads
from engine.services.people.jobs import JobKind
from engine.store.tables.jobs import JobRow, UploadPiece
from tests.support.console import staff_up
from tests.support.lived_in import AGUDO, who

OFFERS = "município;procedimento;capacidade\nAgudo;0407040102;12\n".encode("cp1252")


async def upload(admin, files, kind="offers", **fields):
    form = FormData({"tipo": kind, **fields}, default_to_multipart=True, quote_fields=False)
    for name, content in files.items():
        form.add_field("arquivos", BytesIO(content), filename=name)
    return await admin.send("POST", "/importar", data=form)


def state(console):
    """Whether Agudo offers anything, and how many pieces of files are kept."""
    with console.deployment.read() as work:
        kept = work.session.exec(select(func.count()).select_from(UploadPiece)).one()
        return Destination(AGUDO) in work.network.destinations, kept


async def test_an_upload_changes_nothing_until_its_dry_run_is_applied(console):
    admin = await console.enter("admin")
    path = (await upload(admin, {"ofertas.csv.gz": gzip.compress(OFFERS)})).path
    assert (await admin.post(f"{path}/aplicar")).status == 422
    await console.work_off()
    assert "1 linha lida" in (await admin.get(path)).text and state(console) == (False, 1)
    assert "Aguardando sua decisão" in (await admin.get("/importar")).text
    first, second = [await admin.post(f"{path}/aplicar") for _ in range(2)]
    assert (first.status, second.status) == (200, 422)
    await console.work_off()
    assert "Importado" in (await admin.get(path)).text and state(console) == (True, 0)


async def test_a_file_s_problems_are_listed_by_row_and_it_can_not_be_applied(console):
    admin = await console.enter("admin")
    path = (
        await upload(admin, {"boa.csv": OFFERS, "má.csv": OFFERS + b"<b>Xyz</b>;0407040102;3\n", "vazia.csv": b""})
    ).path
    await console.work_off()
    page = await admin.get(path)
    assert "2 problemas" in page.text and "má.csv 3 município" in page.text and "<b>" not in page.html
    assert (await admin.post(f"{path}/aplicar")).status == 422 and state(console) == (False, 0)


@pytest.mark.parametrize("discarded", [True, False])
async def test_files_that_are_discarded_or_forgotten_are_deleted(console, discarded):
    admin = await console.enter("admin")
    # Larger than any other request may be.
    path = (await upload(admin, {"ofertas.csv": OFFERS + b"\n" * 2 * LARGEST_REQUEST})).path
    with console.deployment.write() as work:
        jobs.finish(work, jobs.claim(work, JobKind), {"problems": [], "rows": 1, "total": None, "notes": []})
    assert state(console) == (False, 1)
    if discarded:
        await admin.post(f"{path}/descartar")
    else:
        await console_jobs.tick(console.deployment, datetime.now(UTC) + uploads.FILES_KEPT)
    assert (await admin.post(f"{path}/aplicar")).status == 422 and state(console) == (False, 0)
    with console.deployment.write(datetime.now(UTC) + uploads.FILES_KEPT + jobs.KEPT) as work:
        jobs.prune_jobs(work)
    assert (await admin.get(path)).status == 404


async def test_an_upload_past_a_limit_or_with_a_bad_option_is_refused_and_not_kept(console):
    admin, one = await console.enter("admin"), {"a.csv": OFFERS}
    many = {f"{number}.csv": OFFERS for number in range(uploads.MOST_FILES + 1)}
    for files, fields in ((many, {}), ({}, {}), (one, {"uf": "XX"}), (one, {"months": "0"}), (one, {"kind": "spells"})):
        assert (await upload(admin, files, **fields)).status == 422, fields
    declared = {"Content-Length": str(uploads.MOST_BYTES + 1)}
    assert (await admin.send("POST", "/importar", data=b"", headers=declared)).status == 413
    with console.deployment.read() as work:
        assert work.session.exec(select(JobRow)).all() == []


def test_files_of_any_name_and_size_reach_the_importer_whole_and_in_its_own_folder(deployment, monkeypatch):
    staff_up(deployment)
    names = ("../../a.csv", "C:\\Users\\x\\a.csv", "..", "\0\n", "é" * 300 + ".xlsx")
    contents = [random.Random(0).randbytes(size) for size in (2_500_000, 1 << 20, 1, 0, 9)]
    seen = []

    def read(_deployment, kind, paths, options, **_):
        seen.extend((path.name, path.read_bytes(), path.parent.resolve().parent) for path in paths)
        return ImportReport(kind)

    monkeypatch.setattr(uploads, "run_import", read)
    with deployment.write() as work:
        files = [uploads.Upload(name, BytesIO(content)) for name, content in zip(names, contents, strict=True)]
        uploads.queue_dry_run(work, who(work, "admin"), Kind.OFFERS, ImportOptions(), files)
        job = jobs.claim(work, JobKind).job
    uploads.run_upload(deployment, job, lambda _share: None)
    assert [name for name, _, _ in seen] == ["a.csv", "a.csv", "file", "__", "é" * 45 + ".xlsx"]
    assert [content for _, content, _ in seen] == contents
    (folder,) = {folder for _, _, folder in seen}
    assert not folder.exists()


async def test_the_outcome_is_in_portuguese_and_names_no_command(console):
    admin = await console.enter("admin")
    bad = (await upload(admin, {"a.csv": b"ibge;procedimento\nAgudoo;xyz\n"})).path
    good = (await upload(admin, {"b.csv": OFFERS.replace(b"12", b"1547")}, replace="on")).path
    for _ in range(2):
        await console.work_off()
    problems, changes = (await admin.get(bad)).text, (await admin.get(good)).text
    assert "Você quis dizer Agudo/RS" in problems and "Informe o código do SIGTAP" in problems
    assert "encaminha search" not in problems
    assert "1.547 por mês" in changes and "Saem:" in changes and "sem nenhuma oferta" in changes
