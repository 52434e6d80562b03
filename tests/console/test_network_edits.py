"""Correcting the network in the console, and what each correction reaches."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlmodel import select

from engine.network.options import Destination
from engine.referrals.terms import Happened, Status
from engine.referrals.visit import Visit
from engine.services.cases import answering, regulating, requesting
from engine.services.cases.lookup import history_of, open_attempt
from engine.services.network.options import offers_of
from engine.store.tables.capacity import Pool
from engine.store.tables.network import FacilityEdit
from tests.support.console import CANOAS, open_case
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, HERNIA, PORTO_ALEGRE, SANTA_MARIA

HOSPITAL, CAPITAL = Destination(SANTA_MARIA, "2244306"), Destination(PORTO_ALEGRE)
AT_THE_HOSPITAL = f"/rede/{SANTA_MARIA}-2244306"
ITS_CHEMOTHERAPY = f"{AT_THE_HOSPITAL}/ofertas/{CHEMOTHERAPY}"
OFFERS = f"ibge,cnes,procedure\n{SANTA_MARIA},2244306,{CHEMOTHERAPY}\n"
PRODUCTION = f"competence,residence_ibge6,care_ibge6,cnes,procedure,count\n202601,430010,430460,7000001,{HERNIA},4\n"


@pytest.fixture
def imported(cli, tmp_path):
    def run(kind, text, *options):
        (tmp_path / "file.csv").write_text(text)
        result = cli("import", kind, tmp_path / "file.csv", *options)
        assert result.status == 0, result.err
        return result.out

    return run


def offering(console, care=CHEMOTHERAPY):
    with console.deployment.read() as work:
        return offers_of(work, care)


def being_asked(case):
    with case.deployment.read() as work:
        attempt = open_attempt(work, case.row)
        return attempt and attempt.destination


def booked_case(console):
    now = datetime.now(UTC)
    visit = Visit(now.date() + timedelta(days=3))
    return open_case(console.deployment).answer("hospital", answering.confirm, visit, now=now)


@pytest.mark.parametrize("ending", ["remover", "suspender"])
async def test_an_offer_that_ends_sends_its_requests_on_and_keeps_its_bookings(console, imported, ending):
    booked, asking, other = (
        booked_case(console),
        open_case(console.deployment),
        open_case(console.deployment, care=HERNIA),
    )
    admin = await console.enter("admin")
    page = (await admin.get(ITS_CHEMOTHERAPY)).text
    assert "1 pedido em aberto" in page and "1 paciente tem vaga" in page
    await admin.post(ITS_CHEMOTHERAPY, acao=ending)
    assert (being_asked(asking), being_asked(other)) == (CAPITAL, HOSPITAL)
    assert (booked.row.status, booked.row.destination) == (Status.CONFIRMED, HOSPITAL)

    day = datetime.now(UTC).date() + timedelta(days=20)
    days = "".join(f"2244306,{CHEMOTHERAPY},{day + timedelta(days=more)},07:00,5\n" for more in range(3))
    imported("offers", OFFERS)
    imported("agendas", f"cnes,procedure,day,time,slots\n{days}")
    assert HOSPITAL not in offering(console)


@sqlite_only
async def test_booked_patients_go_back_to_the_line_only_if_the_admin_says_so(console):
    booked = booked_case(console)
    await (await console.enter("admin")).post(ITS_CHEMOTHERAPY, acao="remover", desmarcar="on")
    assert (booked.row.status, being_asked(booked)) == (Status.SEARCHING, CAPITAL)


@sqlite_only
async def test_a_restored_offer_draws_on_its_old_pool_even_after_a_renaming(console, imported):
    admin = await console.enter("admin")
    assert "Removida por Admin" in (await admin.post(ITS_CHEMOTHERAPY, acao="remover")).text
    imported("offers", f"cnes,procedure,pool\n2244306,{HERNIA},Geral\n")
    await admin.post(f"{AT_THE_HOSPITAL}/adicionar", procedimento=str(CHEMOTHERAPY))
    assert offering(console)[HOSPITAL] == "Geral"


async def test_a_capacity_is_never_below_its_bookings_and_outlasts_a_file(console, imported):
    booked_case(console)
    admin = await console.enter("admin")
    for refused in ("0", "muitas", "-1"):
        assert (await admin.post(f"{ITS_CHEMOTHERAPY}/capacidade", vagas=refused, periodo="week")).status == 422
    await admin.post(f"{ITS_CHEMOTHERAPY}/capacidade", vagas="7", periodo="week")
    imported("offers", f"cnes,procedure,pool,capacity\n2244306,{CHEMOTHERAPY},ALL,80\n")
    with console.deployment.read() as work:
        pool = work.session.exec(select(Pool).filter_by(cnes="2244306")).one()
        assert (pool.slots, pool.period, pool.declared_by) == (7, "week", "Admin")


@sqlite_only
async def test_only_the_corrected_detail_is_kept_from_imports(console, imported):
    admin = await console.enter("admin")
    shown = {"nome": "Hospital Escola", "nome_antes": "Hospital Escola", "endereco": "Rua Um, 1"}
    assert (await admin.post(AT_THE_HOSPITAL, **shown, telefone="123")).status == 422
    # Its digits would pass for a CPF's.
    assert "52998224725 Definido por Admin" in (await admin.post(AT_THE_HOSPITAL, **shown, telefone="52998224725")).text
    imported("facilities", "cnes,nome,telefone\n2244306,Hospital Novo,5533330000\n")
    with console.deployment.read() as work:
        facility = work.network.facilities[HOSPITAL]
        assert (facility.name, facility.phone) == ("Hospital Novo", "52998224725")
        assert work.session.exec(select(FacilityEdit.detail)).all() == ["phone"]


@sqlite_only
async def test_a_new_facility_is_listed_as_having_no_offers_until_it_gets_one(console):
    admin, form = await console.enter("admin"), {"nome": "Clínica <Sul>", "municipio": "canoas", "cnes": "12345"}
    path = (await admin.post("/rede/estabelecimentos", **form)).path
    assert (await admin.post("/rede/estabelecimentos", **form | {"municipio": "Agudo"})).status == 422
    assert "Clínica <Sul>" in (await admin.get("/rede/estabelecimentos")).text
    found = await admin.get(f"{path}/adicionar", busca="hernioplastia")
    assert HERNIA.code in found.text and CHEMOTHERAPY.code not in found.text
    assert (await admin.post(f"{path}/adicionar", procedimento="0000000000")).status == 422
    await admin.post(f"{path}/adicionar", procedimento=HERNIA.code)
    assert Destination(CANOAS, "0012345") in offering(console, HERNIA)
    assert "Clínica <Sul>" not in (await admin.get("/rede/estabelecimentos")).text


async def test_inferred_offers_stay_out_while_only_declared_ones_count(console, imported):
    clinic, admin = Destination(CANOAS, "7000001"), await console.enter("admin")
    imported("facilities", "cnes,município,nome\n7000001,Canoas,Clínica\n")
    imported("production", PRODUCTION)
    case = open_case(console.deployment, care=HERNIA)
    case.answer("hospital", answering.refuse, now=datetime.now(UTC))
    if being_asked(case) == CAPITAL:
        case.answer("capital", answering.refuse, now=datetime.now(UTC))
    assert being_asked(case) == clinic

    await admin.post("/rede/ofertas/origem", origem="declaradas")
    assert being_asked(case) != clinic
    imported("production", PRODUCTION.replace("202601", "202602"))
    assert offering(console, HERNIA).keys() == {HOSPITAL, CAPITAL}
    await admin.post("/rede/ofertas/origem", origem="todas")
    assert clinic in offering(console, HERNIA)

    await admin.post("/rede/ofertas/origem", origem="declaradas")
    await admin.post(f"/rede/{CANOAS}-7000001/declarar")
    assert clinic in offering(console, HERNIA)


async def test_a_moved_town_s_cases_pass_to_its_new_regulator(console, imported):
    case, now = open_case(console.deployment), datetime.now(UTC)
    case.do("clerk", requesting.escalate, "sem vaga", now=now)
    case.do("regional", regulating.take, now=now)
    admin = await console.enter("admin")
    assert "Distant" in (await admin.post(f"/rede/municipios/{AGUDO}", region="1")).text
    imported("regions", f"ibge,level,region,region_code\n{AGUDO},region,4ª CRS,4\n")
    assert case.row.regulator_id is None
    with console.deployment.read() as work:
        assert [event.kind for event in history_of(work, case.row)][-2:] == [Happened.TAKEN, Happened.ESCALATED]
    seen = [(await (await console.enter(job)).get(f"/casos/{case.code}")).status for job in ("regional", "distant")]
    assert seen == [404, 200]


@sqlite_only
async def test_the_check_is_in_portuguese_and_names_no_command(site, cli):
    admin = await site.stranger()
    await admin.post(cli("console", "--json").json["link"].partition("/console")[2])
    page = (await admin.get("/rede/verificacao")).text
    assert "procedimentos regiões ofertas" in page and "encaminha import" not in page and "Import " not in page


@sqlite_only
async def test_a_page_that_is_not_found_keeps_the_menu_only_for_staff(console):
    clerk, stranger = await console.enter("clerk"), await console.stranger()
    for path in ("/casos/ZZZZZZ", "/nada"):
        reply = await clerk.get(path)
        assert reply.status == 404 and "/console/relatorios" in reply.html
    assert "/console/relatorios" not in (await stranger.get("/nada")).html
