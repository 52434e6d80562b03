from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from config.vocabulary import load_vocabulary
from engine.network.catalogue import Care, Catalogue, Procedure
from engine.network.search import ProcedureSearch
from engine.network.search.index import Index
from tests.support.search import BATCHES, missed, rows, sigtap_catalogue
from tests.support.shared_data import shared

OPEN, KEYHOLE = Care("0407030026"), Care("0407030034")
CARDIOLOGIST = Care("0301010072", "225120")


@pytest.fixture(scope="module")
def catalogue():
    return sigtap_catalogue(shared("health"))


@pytest.fixture(scope="module")
def search(catalogue):
    return ProcedureSearch(catalogue, load_vocabulary())


def own(*procedures):
    return ProcedureSearch(Catalogue(procedures), load_vocabulary())


def cares(search, text, **context):
    return [match.care for match in search.find(text, **context)]


@pytest.mark.parametrize("batch", BATCHES, ids=lambda path: Path(path).stem)
def test_everyday_words_find_a_right_answer_in_the_first_five(search, batch):
    assert missed(lambda text: [str(care) for care in cares(search, text)], rows(batch)) == []


def test_every_selector_in_the_vocabulary_picks_a_procedure(catalogue):
    vocabulary = load_vocabulary()
    index = Index(catalogue, vocabulary)
    assert [text for entry in vocabulary.entries for text in entry.selectors if not index.select(text)] == []


@pytest.mark.parametrize(
    "text",
    [
        *("0407030034", "407030034", "04.07.03.003-4", " 04 07 03 003 4 ", "407030034.0", "'0407030034"),
        *("0407030034 - COLECISTECTOMIA", "código 04.07.03.003-4", "Colecistectomia videolaparoscopica"),
    ],
)
def test_a_code_in_any_spelling_or_the_full_name_is_exact(search, text):
    first, *others = search.find(text)
    assert (first.care, first.exact) == (KEYHOLE, True)
    assert not any(match.exact for match in others)


@pytest.mark.parametrize(
    "text",
    ["0301010072:225120", "03.01.01.007-2 2251-20", "301010072 CBO 225120", "225120", "Médico cardiologista"],
)
def test_a_consultation_is_told_apart_by_its_occupation(search, text):
    first = search.find(text)[0]
    assert (first.care, first.name, first.exact) == (CARDIOLOGIST, "Consulta: Médico cardiologista", True)


def test_words_after_the_consultation_code_choose_the_specialist(search):
    assert cares(search, "0301010072 cardiologia")[0] == CARDIOLOGIST
    assert cares(search, "0301010072 - CONSULTA MEDICA EM ATENÇÃO ESPECIALIZADA") == [Care("0301010072")]


@pytest.mark.parametrize("text", ["vesícula", "cardiologista", "040703003", "040703", "0301010072:999999"])
def test_a_guess_is_never_exact(search, text):
    matches = search.find(text)
    assert matches and not any(match.exact for match in matches)


def test_a_name_that_two_procedures_share_is_not_exact():
    matches = own(Procedure("1", "Curativo"), Procedure("2", "CURATIVO")).find("curativo")
    assert [match.exact for match in matches] == [False, False]


def test_a_legacy_code_is_exact_only_with_one_successor():
    search = own(
        Procedure("0407020039", "Apendicectomia", legacy_codes=("33005060", "01023012")),
        Procedure("0407020047", "Apendicectomia por vídeo", legacy_codes=("33005060",)),
    )
    assert [match.exact for match in search.find("33.005.06-0")] == [False, False]
    assert [(match.care.code, match.exact) for match in search.find("1023012")] == [("0407020039", True)]


def test_a_retired_procedure_is_found_only_by_its_code(search, catalogue):
    retired = catalogue.procedures["0303010223"]
    assert cares(search, retired.code) == [Care(retired.code)]
    assert Care(retired.code) not in cares(search, retired.name, limit=1000)


@pytest.mark.parametrize(
    "text",
    ["", " ", "?!", "zzzz", "asdfgh qwerty", "bom dia", "pizza de calabresa", "carro azul", "9999999999", "1", "👍"],
)
def test_nonsense_finds_nothing(search, text):
    assert search.find(text) == []


@pytest.mark.parametrize("text", ["marcapasso", "prótese", "stent", "cateter duplo j", "insulina"])
def test_care_ranks_above_drugs_and_devices(search, text):
    first = cares(search, text)[0]
    assert not first.code.startswith(("06", "07"))


def test_drugs_are_still_found_by_name(search):
    assert cares(search, "adalimumabe")[0].code.startswith("06")


def test_what_was_used_lately_leads_and_then_what_is_offered(search):
    rare = Care("0416040233")
    assert cares(search, "cirurgia de vesícula")[:2] == [OPEN, KEYHOLE]
    assert cares(search, "cirurgia de vesícula", offered={rare})[0] == rare
    assert cares(search, "cirurgia de vesícula", offered={rare}, recent=[KEYHOLE, OPEN])[:3] == [KEYHOLE, OPEN, rare]


def test_habit_never_promotes_a_poor_match(search):
    assert cares(search, "ultrassom de vesícula", offered={OPEN}, recent=[OPEN])[0].code.startswith("0205")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("cardiologista", "0701205"),
        ("médico do coração", "0701205"),
        ("701205", "0701205"),
        ("geneticista", "0701216"),
        ("cirurgia de apendice", "33005060"),
        ("cardioplatia", "33001049"),
    ],
)
def test_a_small_catalogue_with_its_own_codes_is_searched_the_same_way(text, code):
    search = own(*(Procedure(**row) for row in rows(shared("../studies/parana/procedures.csv"))))
    assert cares(search, text)[0] == Care(code)


def test_codes_need_not_be_numbers():
    assert own(Procedure("USG-01", "Ultrassom")).find("usg 01")[0].exact
    assert own().find("consulta") == []


@given(st.text(max_size=40) | st.text("0123456789.:- ,cbo", max_size=20))
def test_any_text_gives_distinct_known_procedures(search, catalogue, text):
    found = cares(search, text, limit=7)
    assert len(set(found)) == len(found) <= 7
    assert all(care.code in catalogue.procedures for care in found)


@pytest.mark.parametrize(
    ("text", "cbo"),
    [
        ("nutricionista", "223710"),
        ("consulta com psicóloga", "251510"),
        ("consulta com fono", "223810"),
        ("0301010048:223710", "223710"),
        ("0301010048 nutrição", "223710"),
        ("CBO 2515-10", "251510"),
    ],
)
def test_professionals_who_are_not_doctors_are_told_apart_by_occupation(search, text, cbo):
    assert cares(search, text)[0] == Care("0301010048", cbo)
