from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.services.patients.patient import BadIdentity, read_patient
from tests.support.lived_in import PATIENT, PATIENT_FORM

TODAY = date(2026, 3, 9)


@pytest.mark.parametrize(
    "typed",
    [
        {},
        {"born": "23041961"},
        {"born": " 23.4.1961 "},
        {"born": "1961-04-23"},
        {"name": " Paciente  Ficti\u0301cia da\xa0Conceição\n"},
        {"cns": "700000000000005", "cpf": " 529 982 247–25"},
    ],
)
def test_a_patient_is_read_however_she_is_typed(typed):
    assert read_patient(PATIENT_FORM | typed, TODAY) == PATIENT


@pytest.mark.parametrize(
    ("typed", "wrong"),
    [
        ({"name": "123"}, ["name"]),
        ({"name": "a" * 121}, ["name"]),
        ({"born": "31/02/1961"}, ["born"]),
        ({"born": "23/04/61"}, ["born"]),
        ({"born": "10/03/2026"}, ["born"]),
        ({"born": "23/04/1861"}, ["born"]),
        ({"cns": "700000000000006"}, ["cns"]),
        ({"cns": "000000000000000"}, ["cns"]),
        ({"cpf": "529.982.247-26"}, ["cpf"]),
        ({"cpf": "111.111.111-11"}, ["cpf"]),
        ({"cns": PATIENT.cpf, "cpf": PATIENT.cns}, ["cns", "cpf"]),
        ({"cns": "", "cpf": " "}, ["document"]),
    ],
)
def test_each_wrong_field_is_named(typed, wrong):
    with pytest.raises(BadIdentity) as refusal:
        read_patient(PATIENT_FORM | typed, TODAY)
    assert refusal.value.fields == wrong


@given(st.sampled_from(sorted(PATIENT_FORM)), st.text() | st.text("0123456789/.- ٣W", max_size=18))
def test_any_text_is_read_or_refused_by_its_field(field, text):
    try:
        patient = read_patient(PATIENT_FORM | {field: text}, TODAY)
    except BadIdentity as refusal:
        assert refusal.fields == [field]
    else:
        assert patient.name.isprintable() and patient.born <= TODAY


def test_a_patient_cannot_slip_into_a_log():
    assert "Paciente" not in f"{PATIENT} {PATIENT!r}"
