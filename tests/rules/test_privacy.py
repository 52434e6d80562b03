import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.network.catalogue import Care
from engine.referrals.privacy import is_sensitive, mask_documents, storable


@pytest.mark.parametrize(
    ("typed", "kept"),
    [
        ("JS 529.982.247-25", "JS •••"),
        ("52998224725.", "•••."),
        ("529 982 247 25", "•••"),
        ("mistyped 529.982.247-26", "mistyped •••"),
        ("cpf: 5299822472", "cpf: •••"),
        ("898 0012 3456 7890 ok", "••• ok"),
        ("a700000000000005b", "a•••b"),
    ],
)
def test_documents_are_masked_however_they_are_written(typed, kept):
    assert mask_documents(typed) == kept


@pytest.mark.parametrize(
    "text", ["0304020010; 4300109", "04.07.03.003-4", "(51) 99876-5432", "14/01/2027 09:30", "protocolo 123456789"]
)
def test_codes_phones_and_dates_are_not_documents(text):
    assert mask_documents(text) == text


@given(st.text(st.characters() | st.sampled_from("0123456789.- \x00\ud800")))
def test_any_text_can_be_stored(text):
    assert b"\0" not in storable(text).encode()


@pytest.mark.parametrize(
    ("care", "name", "sensitive"),
    [
        (Care("0304020010"), "", True),
        (Care("0301010072", "225133"), "Consulta: Psiquiatra", True),
        (Care("0202031071"), "Quantificação de RNA do HIV-1", True),
        (Care("0407030026"), "Colecistectomia", False),
    ],
)
def test_a_name_that_reveals_a_condition_is_sensitive(care, name, sensitive):
    assert is_sensitive(care, name, ("oncology", "mental-health", "hiv")) == sensitive


def test_a_sensitive_group_can_be_the_start_of_a_code():
    assert is_sensitive(Care("0407030026"), "Colecistectomia", ("0407",))
