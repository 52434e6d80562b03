import pytest

from engine.sources.periods import months_covered
from tests.support.files import ADMISSION, dbc, dbf, write_xlsx
from tests.support.shared_data import shared

SAMPLES = [
    ("qtd_municipio_dialise_brasil.csv", None, "tabnet", 498, 184729402),
    ("sia_cnv_qace094359177_19_126_92.csv", None, "tabnet", 184, 1128427782),
    ("sia_cnv_qace094828177_19_126_92.csv", None, "tabnet", 1766, 6280978702.82),
    ("sih_pr_2025_totais_utf8.csv", "Internações", "tabnet", 399, 1080732),
    ("sih_pr_2025_totais_utf8.csv", "valor total", "tabnet", 399, 2191120995.14),
    ("sih_pr_2025_totais_utf8.csv", "obitos", "tabnet", 399, 42038),
    ("ans_beneficiarias_pr.csv", None, "tabnet", 396, 585416),
    ("sih_cnv_niuf204529168_195_209_200.csv", None, "tabnet", 27, 28773525),
    ("A151346189_28_143_208.csv", None, "tabnet", 27, 161830758554.04),
    ("A170524189_28_143_208.csv", None, "tabnet", 10, 11814974998.02),
    ("CIDprim_50+_Regiao.xls", None, "tabwin", 33, 112597),
    ("ibge_cnv_popsvs2024br.tab", None, "tabwin", 17, 212583750),
    ("mamografos_parana.xlsx", "mamografos_disponiveis", "xlsx", 399, 105),
    ("RDAC2401.dbc", None, "dbc", 4315, 4315),
    ("RDAC2401.dbc", "VAL_TOT", "dbc", 4315, 4308072.76),
    ("PAAC2401.dbc", None, "dbc", 105836, 1405188),
    ("ARSP2412.dbc", "ap_vl_ap", "dbc", 3107, 13939042),
]
EXPORT = (
    'Internações por Município\nPeríodo:2024\n"Município";"Internações"\n"Agudo";1.200\n"Fonte Boa";5\n"Total";{}\n'
)
ADMITTED = (2022, "01", 430010, 431690, 2244306, "0407030034", "01", 1, 19510203)


@pytest.mark.parametrize(("name", "column", "format", "rows", "total"), SAMPLES)
def test_every_real_sample_gives_its_true_figure_with_no_database(cli, data_dir, name, column, format, rows, total):
    found = cli("inspect", shared(f"samples/{name}"), "--json", *(["--column", column] if column else [])).json
    assert (found["format"], found["rows"], found["total"], found["problems"]) == (format, rows, total, [])
    assert not data_dir.exists()


def test_a_tabulation_is_checked_against_its_own_total(cli, tmp_path):
    (tmp_path / "a.csv").write_text(EXPORT.format("1.205"), "latin-1")
    assert cli("inspect", tmp_path / "a.csv", "--json").json["total"] == 1205
    (tmp_path / "a.csv").write_text(EXPORT.format(1300), "latin-1")
    run = cli("inspect", tmp_path / "a.csv")
    assert run.status == 1 and "row 6" in run.err and "add up to 1205" in run.err


def test_a_total_that_someone_relabelled_is_never_added_to_its_parts(cli, tmp_path):
    rows = "Município;Exames\nAgudo;2\nIjuí;3\n"
    (tmp_path / "a.csv").write_text(rows + "Soma RS;5\n", "utf-8")
    assert cli("inspect", tmp_path / "a.csv", "--json").json["total"] == 5
    (tmp_path / "a.csv").write_text(rows + ";5\n", "utf-8")
    assert "row 4: It has figures but no label" in cli("inspect", tmp_path / "a.csv").err


def test_a_bad_figure_in_the_first_row_is_a_problem_and_not_a_header(cli, tmp_path):
    (tmp_path / "a.csv").write_text("Município;A;B\n430010 Agudo;n/d;1\n431690 Santa Maria;2;3\n", "utf-8")
    assert "row 2, column A" in cli("inspect", tmp_path / "a.csv").err


def test_a_tabulation_saved_again_by_a_spreadsheet_is_the_same(cli, tmp_path):
    rows = [["Internações por Município"], [], ["Município", 2023, 2024, "Total"], ["430010 AGUDO", "-", 7.5, 7.5]]
    path = write_xlsx(tmp_path / "a.xlsx", Plan1=[*rows, ["Total", "-", 7.5, 7.5], ["Fonte: SIH"]])
    found = cli("inspect", path, "--json").json
    assert (found["rows"], found["columns"]) == (1, {"2023": 0, "2024": 7.5, "Total": 7.5})


@pytest.mark.parametrize(
    ("period", "column", "months"),
    [
        ("Jan/2015-Abr/2026", "Total", 136),
        ("Jan/2015-Abr/2026", "2026", 4),
        ("2015-2023", "Total", 108),
        ("Jan-Set/2020", "Total", 9),
        ("Jul/2024-Jun/2026", "2025/Mar", 1),
        ("Dez/2025, Nov/2025, Jan/2025", "Óbitos", 3),
        ("recente", "Total", None),
    ],
)
def test_the_period_line_says_how_many_months_a_column_covers(period, column, months):
    assert months_covered(["Internações", f"Período:{period}"], column) == months


@pytest.mark.parametrize(
    "damaged",
    [
        dbf(ADMISSION, [ADMITTED] * 3)[:-20],
        dbc(ADMISSION, [ADMITTED] * 3)[:-20],
        dbc(ADMISSION, [ADMITTED] * 3)[:100],
        dbf(ADMISSION, [ADMITTED]) + b" " * 500,
    ],
    ids=["dbf cut short", "dbc cut short", "header cut short", "more than declared"],
)
def test_a_damaged_file_never_gives_a_smaller_total(cli, tmp_path, damaged):
    (tmp_path / "a.dbc").write_bytes(damaged)
    run = cli("inspect", tmp_path / "a.dbc")
    assert run.status == 1 and "Download it again" in run.err


def test_one_flipped_bit_in_a_real_dbc_is_noticed(cli, tmp_path):
    content = bytearray(shared("samples/RDAC2401.dbc").read_bytes())
    content[-40] ^= 4
    (tmp_path / "a.dbc").write_bytes(content)
    assert cli("inspect", tmp_path / "a.dbc").status == 1
