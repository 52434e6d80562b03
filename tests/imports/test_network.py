import json
import threading
from contextlib import closing

import pytest

from engine.errors import InputError
from engine.network.options import Destination
from engine.runtime.deployment import Deployment
from engine.services.imports import run_import
from tests.support.files import write_sigtap

AGUDO, SANTA_MARIA, PORTO_ALEGRE, SAO_SEPE = 4300109, 4316907, 4314902, 4319604
CURITIBA = 4106902
PROCEDURES = "code,name\n407030034,Colecistectomia\n0701205,Cardiologia\n0301010072,Consulta\n"


def members(load):
    return {(region.level, region.name, *sorted(region.towns)) for region in load.network.hierarchy.regions}


def test_a_town_moves_when_a_later_file_places_it_elsewhere(load):
    load("regions", "ibge,level,region\nAgudo,region,Centro\nSanta Maria,region,Centro\nAgudo,macro,Oeste\n")
    load("regions", "município;nível;região\nAgudo;Região de Saúde;Vales\n")
    assert members(load) == {("region", "Centro", SANTA_MARIA), ("region", "Vales", AGUDO), ("macro", "Oeste", AGUDO)}
    load("regions", "município;macrorregião\nAgudo;Sul\n", replace=True)
    assert members(load) == {("macro", "Sul", AGUDO)}


def test_namesake_regions_of_two_states_stay_apart_unless_they_touch(load):
    towns = "Agudo,Norte\nCuritiba,Norte\nUnião da Vitória,Iguaçu\nPorto União,IGUACU\n"
    for _ in range(2):
        load("regions", "município,região\n" + towns)
        assert load.network.hierarchy.tier(AGUDO, CURITIBA) == "other"
        assert load.network.hierarchy.tier(4128203, 4213609) == "region"
        assert len(load.network.hierarchy.regions) == 3


def test_a_name_in_several_states_is_settled_by_the_file_or_asked_about(load_once):
    assert "Sobradinho/BA" in load_once.problems("regions", "município,região\nSobradinho,A\n")[0][2]
    load_once("regions", "município,uf,região\nSobradinho,BA,A\n")
    assert load_once.network.towns == {2930774}
    load_once("regions", "município,região\nAgudo,B\nBom Jesus,B\n", replace=True)
    assert load_once.network.towns == {AGUDO, 4302303}


def test_every_problem_is_listed_by_row_and_column_with_a_suggestion(load_once):
    problems = load_once.problems("regions", "Regiões\n\nMunicípio;Nível;Região\nAgudoo;micro;A\n4399999;bairro;\n")
    assert [problem[:2] for problem in problems] == [(4, "Município"), (5, "Município"), (5, "Nível"), (5, "Região")]
    assert "Did you mean Agudo/RS" in problems[0][2]


def test_an_unrecognised_level_column_is_not_mistaken_for_one_level(load_once):
    assert load_once.problems("regions", "ibge,camada,region\nAgudo,micro,A\nAgudo,macro,B\n")


@pytest.mark.parametrize(
    "content",
    [
        "from_ibge,to_ibge,km\n4300109,4316907,68.5\n4314902,4316907,290\n",
        "Origem;Destino;Distância (km)\nAgudo;Santa Maria;68,5 km\nPorto Alegre;Santa Maria/RS;290\n",
        '"","orig","dest","dist","dur"\n"1",4300109,4316907,68500,60\n"2",4314902,4316907,2.9e+05,200\n'
        '"3",4300109,2605459,NA,NA\n',
        ";Agudo;Santa Maria;Porto Alegre\nAgudo;0;68,5;\nSanta Maria;;0;\nPorto Alegre;;290;-\n",
        "Matriz, em km\nibge,4300109,431690,4314902.0\n4300109,0,68.5,\n4316907,68.5,0,290\n",
        "ibge,nome,4300109,4316907,4314902\n4300109,Agudo,0,68.5,0\n4316907,Santa Maria,0,0,290\n",
        ",origin_ibge7,dest_ibge7,road_km\n0,4300109,4316907,68.5\n1,4314902,4316907,290\n",
        "de;para;km\nAgudo;Santa Maria;68,5\nPorto Alegre;Santa Maria;290\n",
        "Origem;Cód. IBGE origem;Destino;IBGE do destino;km\nA;430010;SM;431690;68,5\nPOA;431490;SM;431690;290\n",
    ],
)
def test_every_shape_of_distances_gives_the_same_kilometres(load_once, content):
    load_once("distances", content)
    distances = load_once.network.distances
    assert distances.between(SANTA_MARIA, AGUDO) == (68.5, False)
    assert distances.between(PORTO_ALEGRE, SANTA_MARIA) == (290, False)
    assert distances.between(AGUDO, PORTO_ALEGRE).estimated


def test_imported_estimates_stay_marked_until_a_measured_figure_comes(load):
    load("distances", "from_ibge,to_ibge,estimated_km\nAgudo,4316907,70\nAgudo,São Sepé,90\n")
    load("distances", "from_ibge,to_ibge,km\n4316907,Agudo,68\n")
    assert load.network.distances.between(SAO_SEPE, AGUDO) == (90, True)
    assert load.network.distances.between(AGUDO, SANTA_MARIA) == (68, False)


def test_a_national_matrix_keeps_only_the_networks_pairs(load):
    load("regions", "ibge,region\nAgudo,A\n")
    elsewhere = [town.ibge for town in load.network.places if town.uf == "BA"][:110]
    rows = [f"{a},{b},1000,1" for a in elsewhere for b in [AGUDO, *elsewhere]]
    report = load("distances", "\n".join(["orig,dest,dist,dur", *rows, f"{AGUDO},{SAO_SEPE},92000,80"]))
    assert report.rows == 12_211
    assert load.rows("SELECT from_ibge, to_ibge, km, minutes FROM distance") == [(AGUDO, SAO_SEPE, 92, 80)]


def test_metres_in_a_column_of_kilometres_and_disagreeing_rows_are_refused(load_once):
    problems = load_once.problems("distances", "from,to,km\nAgudo,São Sepé,92000\nAgudo,Ijuí,5\nAgudo,Ijuí,6\n")
    assert [problem[:2] for problem in problems] == [(2, "km"), (4, "km")]
    assert "metres" in problems[0][2]


def test_roads_are_closed_by_shortest_paths_and_corrected_either_way_round(load):
    load("roads", "from_ibge,to_ibge,km\nAgudo,Santa Maria,10\nSão Sepé,Santa Maria,58\n")
    load("roads", "from_ibge,to_ibge,km\nSanta Maria,Agudo,68\n")
    assert load.network.distances.between(SAO_SEPE, AGUDO) == (126, False)


def test_offers_find_their_procedure_however_its_code_was_mangled(load):
    load("procedures", PROCEDURES)
    spellings = ["04.07.03.003-4", "407030034.0", "701205", "colecistectomia"]
    load("offers", "ibge;procedimento\n" + "".join(f"Agudo;{each}\n" for each in spellings))
    load("offers", "ibge,procedure,cbo\nAgudo,0301010072,2251-20\n")
    assert load.rows("SELECT procedure, cbo FROM offer") == [
        ("0301010072", "225120"),
        ("0407030034", ""),
        ("0701205", ""),
    ]
    problems = load.problems("offers", "ibge,procedure\nAgudo,Colecistetomia\nAgudo,4.07E+08\nAgudo,0999999999\n")
    assert ["Did you mean 0407030034" in problems[0][2], "rounded" in problems[1][2], len(problems)] == [True, True, 3]


def test_procedures_in_a_pool_share_one_capacity(load):
    load("procedures", PROCEDURES)
    header = "ibge,procedure,capacity,pool,period\n"
    load("offers", header + "Agudo,0407030034,5,Bloco,semana\nAgudo,0701205,,Bloco,\n")
    assert load.rows("SELECT name, slots, period FROM pool") == [("Bloco", 5, "week")]
    assert load.rows("SELECT DISTINCT pool FROM offer") == [("Bloco",)]
    assert load.problems("offers", header + "Agudo,0407030034,5,B,\nAgudo,0701205,6,B,\n")[0][:2] == (3, "capacity")


def test_a_blank_capacity_takes_back_an_imported_figure_but_not_one_from_staff(load):
    load("procedures", PROCEDURES)
    load("offers", "ibge,procedure,capacity\nAgudo,0407030034,5\nAgudo,0701205,0\n")
    load.execute("UPDATE pool SET declared_by = 'Recepção' WHERE slots = 0")
    load("offers", "ibge,procedure,capacity\nAgudo,0407030034,\nAgudo,0701205,\n")
    assert load.rows("SELECT name, slots FROM pool") == [("0407030034", None), ("0701205", 0)]
    load("offers", "ibge,procedure\nAgudo,0701205\n", replace=True)
    assert load.rows("SELECT procedure FROM offer") == [("0701205",)]


def test_a_facility_keeps_its_phone_and_its_name_follows_its_offers(load):
    load("procedures", PROCEDURES)
    load("facilities", "CNES;Nome fantasia;Município;Telefone\n13633;Hospital A;Agudo;5532651100.0\n")
    load("facilities", "cnes,name,ibge\n0013633,Hospital São João,Agudo\n")
    load("production", "competence,residence,care_ibge,cnes,procedure,count\n202201,,São Sepé,13633,0701205,1\n")
    facility = load.network.facilities[Destination(SAO_SEPE, "0013633")]
    assert (facility.name, facility.phone) == ("Hospital São João", "5532651100")


def test_a_newer_sigtap_retires_codes_and_an_older_one_never_revives_them(load, tmp_path):
    kept, gone, older = {"0407030034": "VESÍCULA"}, {"0303010223": "COVID"}, {"0202030300": "HIV"}
    load("procedures", "code,name\n0701205,Nossa\n")
    load("procedures", write_sigtap(tmp_path / "a.zip", 202201, kept | gone))
    load("procedures", write_sigtap(tmp_path / "b.zip", 202608, kept, name_width=250))
    load("procedures", write_sigtap(tmp_path / "c.zip", 202001, kept | gone | older))
    catalogue = load.network.catalogue.procedures
    assert {code for code in catalogue if catalogue[code].retired} == {*gone, *older}
    assert (catalogue["0407030034"].name, catalogue["0407030034"].value_cents) == ("VESÍCULA", 750)


def test_a_municipality_is_corrected_in_part_or_added_whole(load):
    load("municipalities", "ibge;população\n430010;17.250\n")
    load("municipalities", "ibge,name,lat,lon\n5101845,Nova Inventada,-13.5,-55.1\n")
    places = load.network.places
    assert (places[AGUDO].name, places[AGUDO].population, places[5101845].uf) == ("Agudo", 17_250, "MT")
    problems = load.problems("municipalities", "ibge,lat,lon\n4300109,-53.2,-29.6\n4399991,,\n4300108,,\n")
    assert [problem[:2] for problem in problems] == [(2, "lat"), (3, "ibge"), (4, "ibge")]


def test_boundaries_are_stored_as_multipolygons_in_degrees(load):
    def mesh(ring):
        features = [
            {"properties": {"CD_MUN": code}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
            for code in ("4300109", "4300002")
        ]
        return json.dumps({"type": "FeatureCollection", "features": features})

    ring = [[-53.1, -29.5], [-53.2, -29.5], [-53.2, -29.7], [-53.1, -29.5]]
    assert "4300002" in load("boundaries", mesh(ring)).notes[0]
    assert [(ibge, json.loads(shape)) for ibge, shape in load.rows("SELECT * FROM boundary")] == [(AGUDO, [[ring]])]
    assert "EPSG" in load.problems("boundaries", mesh([[280_000, 6_700_000]] * 4))[0][2]


def test_real_demand_and_references_take_the_place_of_the_examples(example, load):
    report = load("demand", "município;quantidade\nAgudo;12,5\nSobradinho;30\n", procedure="quimioterapia")
    assert report.total == 42.5
    assert load.rows("SELECT ibge, count, modelled FROM demand") == [(AGUDO, 12.5, False), (4320701, 30, False)]
    load("references", "ibge,procedure,reference_ibge\nAgudo,Quimioterapia,Ijuí|4314902\n")
    assert load.rows(f"SELECT centre_ibge FROM agreed_reference WHERE ibge = {AGUDO}") == [(4310207,), (PORTO_ALEGRE,)]


@pytest.mark.parametrize("column", ["ibge", "procedure"])
def test_a_column_that_says_where_or_what_is_no_measure_of_demand(load_once, column):
    with pytest.raises(InputError, match="--column"):
        load_once("demand", "ibge,procedure,count\n4300109,0407030034,5\n", column=column)


def test_a_tabnet_file_speaks_for_its_whole_state_and_must_add_up(load):
    def export(rows, total):
        return f'Internações por Município\nPeríodo:Jan-Jun/2024\n"Município";"Internações"\n{rows}"Total";{total}\n'

    load("demand", export('"430010 AGUDO";6\n"431690 SANTA MARIA";60\n', 66), procedure="0407030034")
    report = load(
        "demand", export('"430010 AGUDO";12\n"430000 Município ignorado - RS";3\n', 15), procedure="0407030034"
    )
    assert (report.total, report.counts["residence_not_recorded"]) == (15, 3)
    assert "own total is 99" in load.problems("demand", export('"430010 AGUDO";6\n', 99), procedure="0407030034")[0][2]
    assert "--procedure" in load.problems("demand", export('"430010 AGUDO";6\n', 6))[0][2]
    assert load.rows("SELECT ibge, count FROM demand") == [(AGUDO, 2)]


def test_a_running_bot_sees_an_import_and_is_not_held_up_while_it_reads(load):
    with closing(Deployment.open(load.deployment.settings)) as bot:
        wrote = []

        def write():
            with bot.write() as work:
                wrote.append(work.network.towns)

        def meanwhile(_name, _share):
            thread = threading.Thread(target=write)
            thread.start()
            thread.join(20)
            assert not thread.is_alive()

        run_import(load.deployment, "regions", [load.file("ibge,region\nAgudo,A\n")], progress=meanwhile)
        write()
    assert (wrote[0], wrote[-1]) == (set(), {AGUDO})


@pytest.mark.parametrize(
    ("kind", "options", "named"),
    [
        ("regions", {"procedure": "1"}, "--procedure"),
        ("regions", {"uf": ("XX",)}, "XX"),
        ("regions", {"uf": ("PR",)}, "PR"),
    ],
)
def test_an_option_that_cannot_be_honoured_is_refused(load_once, kind, options, named):
    with pytest.raises(InputError, match=named):
        load_once(kind, "ibge,region\nAgudo,A\n", **options)


@pytest.mark.parametrize(
    ("kind", "content", "options"),
    [
        (
            "production",
            "competence,residence,care_ibge,cnes,procedure,count\n202201,,410690,1,2,0\n202201,,410690,1,3,4\n",
            {},
        ),
        ("demand", "Exames\nMunicípio;Total\n410690 CURITIBA;6\n410000 Ignorado;1\n", {"procedure": "0407030034"}),
        ("municipalities", "ibge,population\n4106902,5\n", {}),
    ],
)
def test_another_states_file_is_never_taken_for_an_empty_one(load_once, kind, content, options):
    with pytest.raises(InputError, match="Nothing in it is in RS"):
        load_once(kind, content, uf=("RS",), **options)
    assert load_once(kind, content, uf=("PR",), **options).rows


def test_the_command_reports_problems_as_json_and_exits_with_an_error(cli, load_once):
    run = cli("import", "regions", load_once.file("ibge,region\nAgudo,A\n\x1b[31mAgudoo,A\n"), "missing.csv", "--json")
    problems = json.loads(run.out)["problems"]
    assert (run.status, [(each["row"], each["column"]) for each in problems]) == (1, [(3, "ibge"), (None, None)])
    assert "row 3, column ibge" in run.err and "\x1b" not in run.err
    assert load_once.network.towns == set()
