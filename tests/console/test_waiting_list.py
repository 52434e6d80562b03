"""An office's own spreadsheet goes in through the console, and is sent only once."""

from sqlmodel import select

from engine.store.tables.referrals import Referral
from tests.console.test_uploads import upload
from tests.imports.test_waiting import stored_in_clear
from tests.support.databases import sqlite_only

FILE = "Onde mora;Exame;Quando;Cidadã\nAgudo;hérnia da virilha;25/01/2026;Zuleica Trindade\n".encode("cp1252")


@sqlite_only
async def test_columns_and_names_are_mapped_on_pages_and_the_file_is_never_stored_in_clear(console):
    admin = await console.enter("admin")
    path = (await upload(admin, {"fila.csv": FILE}, "waiting")).path
    await console.work_off()
    assert (await admin.post(f"{path}/aplicar")).status == 422
    meanings = {f"coluna{at}": name for at, name in enumerate(("origin", "procedure", "requested_on", "name"))}
    assert (await admin.post(f"{path}/colunas", **meanings | {"coluna2": "ignore"})).status == 422
    await admin.post(f"{path}/colunas", **meanings)
    await console.work_off()
    assert stored_in_clear(console.deployment, "Zuleica") == []
    names = f"/importar/nomes?tarefa={path.rpartition('/')[2]}"
    assert f"{path}/conferir" in (await admin.post(names, nome0="hérnia da virilha", codigo0="0407040102")).html
    for step in ("conferir", "aplicar"):
        assert (await admin.post(f"{path}/{step}")).status == 200
        await console.work_off()
    with console.deployment.read() as work:
        assert work.session.exec(select(Referral.procedure, Referral.label)).all() == [("0407040102", "Z.T.")]
    assert stored_in_clear(console.deployment, "Zuleica") == []
