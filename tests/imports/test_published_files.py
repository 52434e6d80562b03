"""Files in the forms that IBGE, DATASUS and the Ministry publish, with invented figures and facilities."""

import sys
from pathlib import Path

import pytest

from engine.network.options import Destination
from engine.services.imports.inspection import inspect_file
from tests.support.files import dbf, write_xlsx

PUBLISHED = Path(__file__).parent / "published"
AGUDO, SANTA_MARIA = 4300109, 4316907


def towns(load):
    return {ibge: rest for ibge, *rest in load.rows("SELECT ibge, name, population FROM municipality")}


@pytest.mark.parametrize("name", ["RJRS2401.dbf", "renamed.dbf"])
def test_rejected_bills_never_replace_the_month(load_once, name):
    load_once("production", PUBLISHED / "RDRS2401.dbf")
    [(_, _, message)] = load_once.problems("production", (PUBLISHED / "RJRS2401.dbf").read_bytes(), name=name)
    assert "rejected bills" in message
    assert load_once.rows("SELECT sum(count) FROM production") == [(10,)]


def test_other_kinds_of_datasus_file_are_named(load_once):
    [(_, _, message)] = load_once.problems("production", PUBLISHED / "BIRS2401.dbf")
    assert "(BI)" in message and "Use RD (admissions), PA (outpatient care) or APAC" in message
    assert "(SP)" in load_once.problems("regions", dbf(["SP_NAIH", "SP_PROCREA"], [["1", "2"]]))[0][2]
    assert inspect_file(PUBLISHED / "RJRS2401.dbf").titles == ["SIH's rejected bills (RJ)"]


def test_the_newest_municipality_gives_care(load_once):
    assert load_once("production", PUBLISHED / "RDMT2601.dbf").total == 2
    assert load_once.rows("SELECT count FROM production WHERE care_ibge = 5101837") == [(1,)]


def test_ibges_populations_are_read_by_their_split_code(load_once, tmp_path):
    load_once("municipalities", PUBLISHED / "population.xlsx")
    populations = {ibge: people for ibge, (_, people) in towns(load_once).items()}
    assert populations == {4300109: 1000, 2902005: 2000, 2915106: 3000, 2915205: 4000, 3516101: 5000}
    header = ["UF", "COD. UF", "COD. MUNIC", "NOME DO MUNICÍPIO", "POPULAÇÃO ESTIMADA"]
    rows = [["Estimativas"], header, ["RS", 43, 109, "Agudo (1)", "12.345(1)"], [], ["(1) População judicial."]]
    load_once("municipalities", write_xlsx(tmp_path / "a.xlsx", Estados=[["Brasil", 5]], Municípios=rows))
    assert towns(load_once)[AGUDO] == ["Agudo", 12_345]


def test_the_territorial_division_is_read_by_its_full_code(load_once):
    load_once("municipalities", PUBLISHED / "dtb.xlsx")
    assert towns(load_once).keys() == {AGUDO, SANTA_MARIA}


def test_a_column_of_codes_is_preferred_to_names_whatever_its_header(load_once):
    load_once("regions", PUBLISHED / "regions_two_town_columns.csv", uf=("RS",))
    assert [(each.code, each.name, each.towns) for each in load_once.network.hierarchy.regions] == [
        ("43901", "Inventada A", {AGUDO})
    ]
    load_once("regions", "município,chave,região\nBom Jesus,220190,A\nPlanalto,4119806,B\n", replace=True)
    assert load_once.network.towns == {2201903, 4119806}


def test_a_table_about_something_else_renames_no_town(load_once):
    load_once("municipalities", PUBLISHED / "ministry_regions.csv")
    assert towns(load_once) == {AGUDO: ["Agudo", 1000], SANTA_MARIA: ["Santa Maria", 2000]}
    assert "Agudo/RS" in load_once("municipalities", "ibge,nome,leitos\n4300109,Hospital Geral,30\n").notes[-1]
    assert towns(load_once)[AGUDO][0] == "Agudo"
    load_once("municipalities", "ibge,nome\n4300109,Agudo do Sul\n")
    assert towns(load_once)[AGUDO][0] == "Agudo do Sul"


def test_datasus_table_of_municipalities_is_read_in_its_code_page_without_former_towns(load_once):
    assert not any("keep their names" in note for note in load_once("municipalities", PUBLISHED / "cadmun.dbf").notes)
    assert towns(load_once)[4300034][0] == "Aceguá"
    records = [["4300000", "IGNOR", "0", "0"], ["5200407", "TRANS", "0", "0"], ["4300109", "ATIVO", "0.000", "0.000"]]
    load_once("municipalities", dbf(["MUNCODDV", "SITUACAO", "LATITUDE", "LONGITUDE"], records))
    assert towns(load_once).keys() == {4300034, AGUDO} and load_once.network.places[AGUDO].lat < -29


def test_cness_files_give_facilities(load_once):
    load_once("facilities", PUBLISHED / "cnes_api.csv")
    notes = load_once("facilities", PUBLISHED / "STRS2401.dbf").notes
    assert load_once.rows("SELECT name, phone, address FROM facility") == [
        ("", "", ""),
        ("CLINICA INVENTADA", "(55)3000-0000", "RUA UM, 10"),
    ]
    assert "cnes_estabelecimentos.csv" in notes[-1]


@pytest.mark.parametrize(
    ("written", "stored"),
    [("3000-0000", "(55) 3000-0000"), ("(55) 3000-0000", "(55) 3000-0000"), ("5530000000", "5530000000")],
)
def test_phones_alone_are_enough_and_an_area_code_is_given_once(load_once, written, stored):
    load_once("facilities", PUBLISHED / "cnes_api.csv")
    load_once("facilities", f"CNES;DDD;Telefone\n9990004;55;{written}\n")
    facility = load_once.network.facilities[Destination(AGUDO, "9990004")]
    assert (facility.name, facility.phone) == ("CLINICA INVENTADA", stored)
    assert "municipality" in load_once.problems("facilities", "CNES;Telefone\n1;3000-0000\n")[0][2]


def test_subtotals_are_never_added_into_a_total():
    assert inspect_file(PUBLISHED / "population_by_state.xlsx").total == 60
    found = inspect_file(PUBLISHED / "tabnet_mixed_indent.csv")
    assert (found.total, found.problems) == (111, [])


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        ("Acre;3\nRio Branco;2\nXapuri;1\nAmapá;4\nMacapá;3\nSantana;1", 7),
        ("Agudo;1\nIjuí;2\nTotal da região;3\nBagé;4\nSubtotal;4", 7),
        ("2022;3\nJaneiro;1\nFevereiro;2\n2023;4\nJaneiro;2\nFevereiro;2", 7),
        ("Todo o país;7\nNorte;3\nAcre;3\nSul;4\nParaná;4", 7),
        ("Norte;5\nSul;5\nVales;5", 15),
        ("São Paulo;5\nSantos;2\nSorocaba;4", 11),
        ('2021;3\n2022;1\n2023;2\n" Ignorado";7', 13),
    ],
)
def test_a_row_is_a_subtotal_only_if_it_adds_up_others(tmp_path, rows, total):
    (path := tmp_path / "table.csv").write_text(f"Título\nLugar;Valor\n{rows}\n")
    assert inspect_file(path).total == total


def test_the_national_matrix_is_read_as_parquet(load_once, tmp_path, monkeypatch):
    from pyarrow import table
    from pyarrow.parquet import write_table

    columns = {"orig": [AGUDO] * 2, "dest": [SANTA_MARIA, 2605459], "dist": [68512.125, None], "dur": [61.5, None]}
    write_table(table(columns), path := tmp_path / "m.parquet")
    assert load_once("distances", path).rows == 2
    assert load_once.network.distances.between(SANTA_MARIA, AGUDO) == (pytest.approx(68.512125), False)
    assert "damaged" in load_once.problems("distances", path.read_bytes()[:-20])[0][2]
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "encaminha[parquet]" in load_once.problems("distances", path)[0][2]
