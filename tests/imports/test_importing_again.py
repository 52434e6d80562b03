"""An import says what it will do, and leaves alone what staff set or booked."""

from datetime import date

import pytest

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.network.scope import Scope
from engine.services.capacity.declaring import declare
from engine.services.imports import Kind
from engine.services.imports.running import IMPORTERS
from engine.services.imports.spreadsheets import spreadsheet
from engine.services.network import decisions
from engine.services.network.check import check_network
from engine.services.people.staff import staff_at
from engine.services.queue.rounds import run_round
from engine.store.tables.capacity import PoolPeriod
from engine.store.tables.people import Subscription
from tests.support.chat import Chats
from tests.support.databases import sqlite_only
from tests.support.moments import MONDAY

AGUDO, SANTA_MARIA, SAO_SEPE, IJUI = 4300109, 4316907, 4319604, 4310207
GALLBLADDER, HERNIA = "0407030034", "0407040102"
HOSPITAL = Destination(SANTA_MARIA, "2244306")
HEADER = "município;cnes;procedimento;Qtde;grupo de vagas;período\n"
REGIONS = (
    "município;código da região;região\nAgudo;1;Centro\nSanta Maria/RS;1;Centro\nIjuí;2;Missões\nSão Sepé;2;Missões\n"
)


def offers(*rows):
    return HEADER + "".join(f"Santa Maria/RS;2244306;{row}\n" for row in rows)


def counts(report):
    return {each.what: (each.added.count, each.changed.count, each.dropped.count) for each in report.changes}


@pytest.fixture
def chats(load):
    load("procedures", f"code,name\n{GALLBLADDER},Vesícula\n{HERNIA},Hérnia\n")
    load("regions", REGIONS)
    load("facilities", "cnes;nome;município;telefone\n2244306;Hospital Escola;Santa Maria;55 3000-0000\n")
    return Chats(load.deployment)


@pytest.fixture
def hospital(chats):
    return chats.enrol("provider", "Bia", "Santa Maria")


@pytest.fixture
def book(chats, hospital):
    clerk = chats.enrol("requester", "Ana", "Agudo")

    def book(procedure=GALLBLADDER):
        code = clerk.refer(procedure=procedure)
        if chats.outcomes(code) == [None]:
            hospital.say("sim", hospital.card(code))
        return code

    return book


def test_a_dry_run_lists_what_replacing_would_drop_and_what_depends_on_it(load, book):
    load("offers", offers(f"{GALLBLADDER};3;;") + f"Ijuí;;{HERNIA};5;;\n")
    code, stored = book(), load.rows("SELECT * FROM offer")
    file = HEADER + f"Ijuí;;{HERNIA};8;;\nAgudo;;{HERNIA};;;\n"
    report = load("offers", file, replace=True, dry_run=True)
    assert counts(report) == {"Offers": (1, 0, 1), "Capacities": (0, 1, 1)}
    assert report.changes[0].dropped.items == ["Hospital Escola, Santa Maria: Vesícula — declared offer"]
    assert report.changes[1].changed.items == ["Ijuí: Hérnia — 5 a month → 8 a month"]
    notes = " ".join(report.notes)
    assert "no offer: Hospital Escola" in notes and "offers it: Vesícula" in notes and code in notes
    assert load.rows("SELECT * FROM offer") == stored
    assert load("offers", file, replace=True).changes == report.changes
    assert load("offers", file, replace=True).unchanged


@sqlite_only
def test_a_hospitals_own_figure_outlasts_imports_and_a_new_name_for_its_pool(load, chats, hospital):
    load("offers", offers(f"{GALLBLADDER};80;Cirurgia;"))
    with load.deployment.write(chats.now) as work:
        declare(work, staff_at(work, hospital.address), HOSPITAL, "Cirurgia", 7)
    for pool in ("Cirurgia", "Bloco"):
        report = load("offers", offers(f"{GALLBLADDER};80;{pool};semana"), replace=True)
        assert load.rows("SELECT name, slots, period FROM pool") == [(pool, 7, "month")]
        assert "Bia declared (7 a month), and not the file's 80 a week" in report.notes[-1]
    load("offers", offers(f"{HERNIA};9;;"))
    load("offers", offers(f"{GALLBLADDER};80;Outro;", f"{HERNIA};80;Outro;"))
    assert load.rows("SELECT procedure, pool FROM offer") == [(GALLBLADDER, "Bloco"), (HERNIA, "Outro")]


@sqlite_only
def test_a_figure_for_this_month_is_not_lost_in_a_shared_pool(load, hospital):
    load("offers", offers(f"{GALLBLADDER};80;;"))
    hospital.say("/vagas 7")
    load("offers", offers(f"{HERNIA};80;Bloco;"))
    assert "stay in the pools" in load("offers", offers(f"{GALLBLADDER};80;Bloco;")).notes[-1]
    assert "vagas: 7" in hospital.say("/vagas vesícula")


@pytest.mark.parametrize(
    ("first", "later"), [("Cirurgia geral", "CIRURGIA  Geral"), ("Cirurgia", "Bloco"), ("", "Bloco"), ("Bloco", "")]
)
def test_bookings_still_count_when_offers_are_regrouped(load, book, first, later):
    load("offers", offers(f"{GALLBLADDER};2;{first};", f"{HERNIA};2;{first};"))
    book(), book()
    load("offers", offers(f"{GALLBLADDER};2;{later};", f"{HERNIA};2;{later};"))
    [(pool,)] = load.rows(f"SELECT pool FROM offer WHERE procedure = '{GALLBLADDER}'")
    assert load.rows("SELECT pool FROM booking") == load.rows("SELECT pool FROM attempt") == [(pool,)] * 2
    assert "2 bookings in a period of 1 slots" in load("offers", offers(f"{GALLBLADDER};1;{later};")).notes[-1]


@sqlite_only
def test_a_months_figure_is_not_kept_for_a_week(load, chats):
    load("offers", offers(f"{GALLBLADDER};40;;"))
    with load.deployment.write() as work:
        work.session.add(
            PoolPeriod(pool_id=1, starts=date(2027, 2, 1), slots=30, declared_by="Bia", declared_at=MONDAY)
        )
    assert "single periods" in load("offers", offers(f"{GALLBLADDER};10;;semana")).notes[-1]
    assert load.rows("SELECT * FROM pool_period") == []


def test_what_staff_decided_outlasts_every_import(load, chats):
    production = f"competence,residence,care_ibge,cnes,procedure,count\n202201,,Santa Maria,2244306,{HERNIA},4\n"
    load("production", production)
    with load.deployment.write() as work:
        decisions.remove_offer(work, HOSPITAL, Care(HERNIA), "Alda")
        decisions.add_offer(work, Destination(IJUI), Care(HERNIA), "Alda")
        decisions.set_facility_detail(work, HOSPITAL, "phone", "55 3111-1111", "Alda")
        decisions.place_town(work, SAO_SEPE, Scope.parse("region:1"), "Alda")
    load("production", production, replace=True)
    assert "stay removed" in " ".join(load("offers", offers(f"{HERNIA};5;;"), replace=True).notes)
    load("facilities", "cnes;nome;telefone\n2244306;Hospital Novo;55 3000-0000\n")
    load("regions", "município;região\nAgudo;Vales\nSanta Maria;Vales\nIjuí;Oeste\nSão Sepé;Oeste\n", replace=True)
    assert load.rows("SELECT ibge, procedure FROM offer") == [(IJUI, HERNIA)]
    assert load.rows("SELECT name, phone FROM facility") == [("Hospital Novo", "55 3111-1111")]
    assert [region.name for region in load.network.hierarchy.around(SAO_SEPE)] == ["Vales"]


@pytest.mark.parametrize(
    "again",
    [
        "município;região\nAgudo;CENTRO\nSanta Maria;CENTRO\nIjuí;Missões\nSão Sepé;Missões\n",
        "município;região\nAgudo;4ª CRS\nSanta Maria;4ª CRS\nIjuí;17ª CRS\nSão Sepé;17ª CRS\n",
        REGIONS.replace(";1;", ";x;").replace(";2;", ";1;").replace(";x;", ";2;"),
        "município;região\nAgudo;Norte\nSanta Maria;Sul\n",
    ],
    ids=["no codes", "new names", "swapped codes", "split"],
)
def test_roles_and_subscriptions_follow_their_regions(load, chats, again):
    chats.enrol("regulator", "Rui", region="Centro")
    with load.deployment.write() as work:
        for scope in ("region:1", "region:2"):
            work.session.add(
                Subscription(email="a@example.org", scope=scope, name="A", language="pt", created_at=MONDAY)
            )
    load("regions", again)

    def towns(query):
        return {town for (scope,) in load.rows(query) for town in load.network.towns_in(Scope.parse(scope))}

    assert towns("SELECT scope FROM role_grant") == {AGUDO, SANTA_MARIA}
    assert towns("SELECT scope FROM subscription WHERE ended_at IS NULL") == load.network.towns


@sqlite_only
def test_a_regulator_whose_region_is_swallowed_is_reported_and_gains_nobody_elses_towns(load, chats):
    chats.enrol("regulator", "Rui", region="Centro")
    notes = " ".join(load("regions", REGIONS.replace("1;Centro", "2;Missões")).notes)
    assert "no town: Rui (1)" in notes and "no regulator: Agudo/RS, Santa Maria/RS" in notes
    with load.deployment.read() as work:
        found = {finding.key: finding.items for finding in check_network(work)}
    assert [item["holder"] for item in found["empty_scopes"]] == ["Rui"] and len(found["towns_without_regulator"]) == 4


@sqlite_only
def test_an_offers_facility_is_checked_or_found_by_name(load, chats):
    [(_, _, message)] = load.problems("offers", HEADER + f"Agudo;2244306;{HERNIA};;;\n")
    assert "is in Santa Maria/RS, not in Agudo/RS" in message
    assert "0000077" in load("offers", f"ibge;cnes;hospital;procedure\nAgudo;77;Santa Casa;{HERNIA}\n").notes[-1]
    load("offers", f"município;hospital;procedimento\nSanta Maria;HOSPITAL ESCOLA;{HERNIA}\nIjuí;Caridade;{HERNIA}\n")
    load("offers", f"cnes;procedimento\n77;{GALLBLADDER}\n")
    network = load.network
    assert set(map(network.destination_name, network.destinations)) == {
        "Santa Casa, Agudo",
        "Hospital Escola, Santa Maria",
        "Caridade, Ijuí",
    }
    assert "Hospital Escola" in load.problems("offers", f"ibge;hospital;procedure\nSanta Maria;Outro;{HERNIA}\n")[0][2]


@pytest.mark.parametrize(
    "kind",
    [
        "municipalities",
        "regions",
        "distances",
        "roads",
        "procedures",
        "facilities",
        "offers",
        "production",
        "demand",
        "references",
    ],
)
@sqlite_only
def test_a_download_imports_back_unchanged_and_its_model_has_the_right_header(load, chats, kind):
    load("regions", "ibge,level,region,seat_ibge\nAgudo,macro,=Oeste,Ijuí\n")
    load("offers", offers(f"{GALLBLADDER};1200;Bloco;semana", f"{HERNIA};;Bloco;") + f"Ijuí;;{HERNIA};0;;\n")
    for system, count in (("SIH", 3), ("SIA", 1500)):
        sums = f"competence,residence,care_ibge,cnes,procedure,count\n202201,,Agudo,55,{HERNIA},{count}\n"
        load("production", sums, system=system)
    for distances in ("distances", "roads"):
        load(distances, "from,to,km\nAgudo,Ijuí,201.125\nAgudo,São Sepé,92.5\n")
    load("demand", f"ibge,procedure,count\nAgudo,Bloco,1.125\nIjuí,{HERNIA},0.5\n")
    load("references", f"ibge,procedure,reference_ibge\nAgudo,{HERNIA},Ijuí|Curitiba/PR\n")
    admin = chats.enrol("admin", "Alda")
    with load.deployment.read() as work:
        stored, model = (
            spreadsheet(work, staff_at(work, admin.address), Kind(kind), blank=blank) for blank in (False, True)
        )
    replace = "replace" in IMPORTERS[kind].takes and kind != "production"
    report = load(kind, stored.content, name=stored.name, replace=replace)
    assert report.changes == [] and report.rows and report.unchanged
    assert "header but no rows" in load.problems(kind, model.content)[0][2]


@sqlite_only
def test_places_booked_in_an_agenda_are_not_held_against_the_figure_that_it_replaces(load, chats):
    load("offers", offers(f"{HERNIA};0;;", f"{GALLBLADDER};0;;"))
    load("waiting", "município;procedimento;data da solicitação\n" + f"Agudo;{HERNIA};25/01/2026\n" * 2)
    load("agendas", f"cnes;procedimento;data;hora;vagas\n2244306;{HERNIA};20/03/2026;07:00;2")
    run_round(load.deployment, MONDAY)
    assert load.rows("SELECT count(*) FROM booking") == [(2,)]
    assert not [note for note in load("offers", offers(f"{HERNIA};1;;")).notes if "bookings in a period" in note]
