from datetime import timedelta

from sqlmodel import select

from engine.network.options import Destination
from engine.runtime.paging import PAGE_SIZE
from engine.services.capacity.declaring import declare
from engine.services.cases import answering
from engine.services.cases.lookup import open_attempt
from engine.store.tables.capacity import Pool
from engine.store.tables.network import FacilityRow, Offer
from tests.support.console import CANOAS, open_case
from tests.support.lived_in import HERNIA, SANTA_MARIA, who

HOSPITAL = Destination(SANTA_MARIA, "2244306")


async def test_the_network_is_limited_to_the_reader_s_scope(console):
    for job, expected in {
        "admin": (True, True),
        "regional": (True, False),
        "hospital": (True, False),
        "distant": (False, True),
        "capital": (False, True),
    }.items():
        visitor = await console.enter(job)
        for path in ("/rede", "/rede/ofertas"):
            html = (await visitor.get(path)).html
            assert ("/rede/4316907-2244306" in html, "/rede/4314902-" in html) == expected, (job, path)


async def test_capacity_shows_its_use_who_gave_it_and_its_age(console):
    case = open_case(console.deployment)
    with console.deployment.write() as work:
        declare(work, who(work, "hospital"), HOSPITAL, "all", 7)
        answering.confirm(work, who(work, "hospital"), open_attempt(work, case.row))
    admin = await console.enter("admin")
    assert "7 por mês 1 agora mesmo Hospital" in (await admin.get("/rede/4316907-2244306")).text
    with console.deployment.write() as work:
        work.session.exec(select(Pool)).one().declared_at -= timedelta(days=100)
    for path in ("/rede", "/rede/ofertas"):
        assert "há 100 dias Desatualizada" in (await admin.get(path)).text


async def test_many_destinations_are_paged_searched_and_filtered(console):
    with console.deployment.write() as work:
        for number in range(PAGE_SIZE + 5):
            place = {"ibge": CANOAS, "cnes": f"{number:07}"}
            work.session.add(FacilityRow(**place, name=f"<i>Clínica</i> {number}"))
            work.session.add(Offer(**place, procedure=HERNIA.code, pool=HERNIA.code, estimated_capacity=number))
        work.network_changed()
    admin = await console.enter("admin")
    first = await admin.get("/rede")
    assert "Página 1 de 2 · 32 no total" in first.text and "2 de 32" in first.text and "<i>" not in first.html
    assert "30 no total" in (await admin.get("/rede", sem_equipe=1)).text
    assert (await admin.get("/rede", busca="clinica 17")).html.count("CNES 00000") == 1
    offers = await admin.get("/rede/ofertas", busca="hernioplastia")
    assert "~29 por mês (estimativa)" in offers.text and "busca=hernioplastia&amp;pagina=2" in offers.html
    assert "Clínica" not in (await admin.get("/rede/ofertas", busca="quimioterapia")).text


async def test_a_regulator_sees_which_of_her_towns_have_nobody_enrolled(console):
    regional = await console.enter("regional")
    page = (await regional.get("/rede/municipios", sem_equipe=1)).text
    assert "2 de 3" in page and "Santa Maria" in page and "Agudo" not in page and "Canoas" not in page
