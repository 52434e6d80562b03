import pytest

from tests.support.files import ADMISSION, APAC, OUTPATIENT, dbc, dbf

HEADER = "competence,residence_ibge6,care_ibge6,cnes,procedure,count\n"
GALLBLADDER = "202201,430010,431690,2244306,0407030034,{}\n"
HERNIA = "202201,430010,431690,2244306,0407040102,{}\n"
CATARACT = "202201,431960,431490,2237253,0405050372,{}\n"
ADMITTED = (2022, "01", 430010, 431690, 2244306, "0405050372", "01", 1, 19510203)
SEEN = (202201, 430010, 431690, 2244306, "0405050372", 7, 225265, "I")


def total(load):
    return load.rows("SELECT coalesce(sum(count), 0) FROM production")[0][0]


def test_records_are_summed_and_nothing_of_a_patient_is_stored(load):
    urgent, continued = (*ADMITTED[:6], "02", 1, 19600101), (*ADMITTED[:6], "01", 5, 19600101)
    report = load("production", dbf(ADMISSION, [ADMITTED, ADMITTED, urgent, continued, ADMITTED], deleted=[4]))
    assert (report.rows, report.total) == (4, 4)
    stored = load.rows("SELECT competence, residence_ibge, care_ibge, cnes, procedure, count, elective FROM production")
    assert stored == [(202201, 4300109, 4316907, "2244306", "0405050372", 4, 2)]
    assert "19510203" not in str(load.rows("SELECT * FROM production"))


def test_unrecorded_residences_and_other_states_are_counted_and_kept(load):
    residences = {"999999": 1, "430000": 2, "": 4, "439998": 8, "420540": 16, "530120": 32, "350000": 64}
    rows = "".join(f"202201,{code},431690,2244306,0407030034,{count}\n" for code, count in residences.items())
    report = load("production", HEADER + rows)
    assert report.counts["residence_not_recorded"] == 15
    assert report.counts["residents_of_other_states"] == 112
    assert report.total == total(load) == 127
    assert load.rows("SELECT sum(count) FROM production WHERE residence_ibge IS NULL") == [(79,)]
    assert any("439998" in note for note in report.notes)


def test_a_repeat_never_doubles_whatever_the_file_is_called(load):
    content = HEADER + GALLBLADDER.format(5) + HERNIA.format(3)
    load("production", content)
    load("production", content, content)
    load("production", HEADER + HERNIA.format(3) + GALLBLADDER.format(5))
    assert total(load) == 8


def test_a_corrected_file_replaces_its_predecessor_lost_rows_included(load):
    load("production", HEADER + GALLBLADDER.format(5) + HERNIA.format(3))
    report = load("production", HEADER + GALLBLADDER.format(6))
    assert load.rows("SELECT procedure, count FROM production") == [("0407030034", 6)]
    assert load.rows("SELECT procedure, estimated_capacity FROM offer") == [("0407030034", 6)]
    assert any("takes the place" in note and "file1.csv" in note for note in report.notes)


def test_a_file_of_the_same_name_replaces_though_every_row_changed(load_once):
    load_once("production", HEADER + GALLBLADDER.format(5), name="janeiro.csv")
    load_once("production", HEADER + GALLBLADDER.format(5).replace("430010", "431960"), name="janeiro.csv")
    assert load_once.rows("SELECT residence_ibge, count FROM production") == [(4319604, 5)]


def test_an_extract_amends_only_its_own_rows(load):
    load("production", HEADER + GALLBLADDER.format(5) + HERNIA.format(30) + CATARACT.format(100))
    load("production", HEADER + CATARACT.format(200))
    assert total(load) == 235


def test_exports_that_share_a_few_rows_count_them_once_or_say_that_they_did_not(load_once):
    def export(*hospitals, count=1):
        return HEADER + "".join(f"202201,430010,431690,{cnes},0407030034,{count}\n" for cnes in hospitals)

    load_once("production", export(1, 2, 3, 4))
    load_once("production", export(4, 5, 6, 7))
    assert total(load_once) == 7
    report = load_once("production", export(7, 8, 9, count=10))
    assert total(load_once) == 37
    assert any("added up" in note and "file2.csv" in note for note in report.notes)


def test_tables_of_different_care_or_states_coexist(load):
    load("production", HEADER + GALLBLADDER.format(5))
    load("production", HEADER + CATARACT.format(10))
    load("production", HEADER + "202201,410010,410690,0015334,0407030034,20\n")
    assert total(load) == 35


def test_systems_coexist_even_for_one_procedure_at_one_hospital(load):
    load("production", dbc(ADMISSION, [ADMITTED]), name="RDRS2201.dbc")
    load("production", dbc(OUTPATIENT, [SEEN]), name="PARS2201.dbc")
    assert total(load) == 8
    load("production", HEADER + "202201,430010,431690,2244306,0405050372,2\n", system="sih")
    assert total(load) == 9


def test_a_republished_month_replaces_the_earlier_one(load):
    load("production", dbc(ADMISSION, [ADMITTED] * 3), name="RDRS2201.dbc")
    load("production", dbc(ADMISSION, [(*ADMITTED[:5], "0407030034", "01", 1, 0)]), name="RDRS2201.dbc")
    assert total(load) == 1


def test_a_stray_row_about_another_state_leaves_that_states_file_alone(load_once):
    in_parana = (2022, "01", 410010, 410690, 15334, "0407030034", "01", 1, 0)
    load_once("production", dbc(ADMISSION, [in_parana] * 4), name="RDPR2201.dbc")
    stray = (2022, "01", 430010, 410830, 2673827, "0405050372", "01", 1, 0)
    load_once("production", dbc(ADMISSION, [ADMITTED, stray]), name="RDRS2201.dbc")
    assert total(load_once) == 6


def test_the_parts_of_a_month_add_up_and_replace_the_whole(load):
    load("production", dbc(OUTPATIENT, [SEEN] * 3), name="PARS2201.dbc")
    for name, records in (("PARS2201a.dbc", 1), ("PARS2201b.dbc", 1), ("PARS2201a.dbc", 4)):
        load("production", dbc(OUTPATIENT, [SEEN] * records), name=name)
    assert total(load) == 35


@pytest.mark.parametrize("order", [1, -1])
def test_an_apac_counts_once_though_the_outpatient_file_lists_it_too(load, order):
    chemotherapy = (202201, 430010, 431690, 2244306, "0304020010")
    files = [
        ("PARS2201.dbc", dbc(OUTPATIENT, [SEEN, (*chemotherapy, 1, 225121, "P")])),
        ("AQRS2201.dbc", dbc(APAC, [chemotherapy])),
        ("ARRS2201.dbc", dbc(APAC, [(*chemotherapy[:4], "0304010413")])),
    ]
    for name, content in files[::order]:
        load("production", content, name=name)
    assert total(load) == 9


def test_offers_are_those_of_the_latest_twelve_months_at_their_busiest(load):
    months = {202112: ("0407040102", 9), 202201: ("0407030034", 4), 202212: ("0407030034", 2)}
    load("production", HEADER + "".join(f"{m},430010,431690,2244306,{c},{n}\n" for m, (c, n) in months.items()))
    assert load.rows("SELECT procedure, estimated_capacity, declared FROM offer") == [("0407030034", 4, False)]
    assert load.rows("SELECT * FROM pool") == []
    load("production", HEADER + "202401,430010,431490,2237253,0407030034,1\n")
    assert load.rows("SELECT cnes FROM offer") == [("2237253",)]


def test_newer_outpatient_files_do_not_end_hospitals_offers(load_once):
    load_once("production", dbc(ADMISSION, [ADMITTED]))
    load_once("production", dbc(OUTPATIENT, [(202406, 430010, 431490, 2237253, "0301010072", 7, 225120, "I")]))
    assert load_once.rows("SELECT procedure, cbo FROM offer") == [("0301010072", "225120"), ("0405050372", "")]


def test_production_never_overrides_what_staff_declared(load):
    load("procedures", "code,name\n0407030034,Vesícula\n0405050372,Catarata\n0407040102,Hérnia\n")
    load("offers", "ibge,cnes,procedure,capacity\n431690,2244306,0407030034,2\n431490,,0405050372,3\n")
    content = HEADER + GALLBLADDER.format(50) + CATARACT.format(60) + HERNIA.format(7)
    load("production", content)
    load.execute("UPDATE offer SET suspended_at = '2026-01-05 12:00:00' WHERE procedure = '0407040102'")
    load("production", content.replace("202201", "202202"))
    assert load.rows("SELECT cnes, estimated_capacity, suspended_at IS NULL FROM offer") == [
        ("", 60, True),
        ("2244306", 50, True),
        ("2244306", 7, False),
    ]
    load("production", HEADER + "202501,430010,431440,2252295,0407030034,1\n")
    assert load.rows("SELECT count(*) FROM offer") == [(4,)]
    assert load.rows("SELECT slots FROM pool") == [(2,), (3,)]


def test_one_bad_file_keeps_every_file_out(load):
    problems = load.problems("production", HEADER + HERNIA.format(1), HEADER + HERNIA.format(1) + CATARACT.format(-1))
    assert [problem[:2] for problem in problems] == [(3, "count")]
    assert total(load) == 0


def test_a_dry_run_says_what_would_be_replaced_and_changes_nothing(load):
    load("production", HEADER + HERNIA.format(1))
    report = load("production", HEADER + HERNIA.format(9), dry_run=True)
    assert any("takes the place" in note for note in report.notes)
    assert (report.total, total(load)) == (9, 1)
