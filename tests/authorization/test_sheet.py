import subprocess
import sys
from datetime import date, time

import pytest
from PIL import ImageChops

from bot.i18n import translator
from bot.reports.authorization import authorization_file, full_sheet
from bot.reports.pdf_base import Document
from bot.reports.printing import file_of
from engine.referrals.visit import Visit
from engine.services.cases import answering, undoing, visits
from engine.services.cases.authorization import Validity, check_authorization
from engine.services.cases.lookup import confirmed_attempt
from engine.services.patients.patient import Patient
from engine.services.patients.vault import enter_identity
from engine.store.tables.network import FacilityRow
from tests.support.lived_in import CHEMOTHERAPY_NAME, HERNIA, LABEL, PATIENT, SANTA_MARIA, Case, settle
from tests.support.moments import MONDAY
from tests.support.pdfs import pages_of, picture_of, qr_code_in

THURSDAY = MONDAY.replace(day=12)


@pytest.fixture
def case(deployment):
    return Case.open(settle(deployment)).confirm()


def pdf(case, language="en"):
    return authorization_file(case.deployment, case.code, language)[1]


def full_pdf(case, patient):
    return file_of(case.do("clerk", lambda work, _, row: full_sheet(work, translator("en"), row, patient)))[1]


def validity(case, url, now=MONDAY):
    with case.deployment.read(now) as work:
        check = check_authorization(work, *url.split("/")[-2:])
    return check and check.validity


def test_it_is_one_black_and_white_page_that_says_where_when_and_what_it_is_not(case):
    case.do("clerk", visits.set_protocol, "26-03-0012345")
    case.do("clerk", visits.book_periods, 3)
    name, content = authorization_file(case.deployment, case.code, "pt")
    (text,) = pages_of(content)
    assert name == f"autorizacao-{case.code}.pdf"
    for words in (case.code, "Hospital Escola, Santa Maria/RS", "12/03/2026 9h30", "26-03-0012345", "maio de 2026"):
        assert words in text
    assert "não substitui AIH nem APAC" in text
    red, green, blue = picture_of(content).split()[:3]
    assert not ImageChops.difference(red, green).getbbox() and not ImageChops.difference(red, blue).getbbox()


def test_the_chats_copy_names_neither_the_patient_nor_her_condition(case):
    case.do("clerk", enter_identity, PATIENT)
    (text,) = pages_of(pdf(case))
    assert "Specialized procedure (0304020010)" in text
    assert not any(private in text for private in (PATIENT.name, "1961", "529", LABEL, "QUIMIO"))
    assert "HERNIOPLASTIA" in pages_of(pdf(Case.open(case.deployment, HERNIA).confirm()))[0]


def test_the_full_copy_names_both(case):
    (text,) = pages_of(full_pdf(case, PATIENT))
    for words in (PATIENT.name, "23 Apr 1961", "700 0000 0000 0005", "529.982.247-25", CHEMOTHERAPY_NAME):
        assert words in text


def test_the_demos_page_says_that_it_is_not_real(case):
    assert "DEMONSTRATION" not in pages_of(pdf(case))[0]
    with case.deployment.write() as work:
        work.facts.simulated = True
    assert "DEMONSTRATION" in pages_of(pdf(case))[0]


def test_travel_aid_is_noted_from_50_km(case):
    assert "(TFD) may apply" in pages_of(pdf(case))[0]
    assert "TFD" not in pages_of(pdf(Case.open(case.deployment, by="neighbour").confirm()))[0]


def test_the_longest_and_strangest_names_still_fit_the_page(case):
    with case.deployment.write() as work:
        facility = work.session.get(FacilityRow, (SANTA_MARIA, "2244306"))
        facility.name, facility.address = "W" * 500, "Łódź 漢字 😀 {nb} **x** " * 30
        work.network_changed()
    case.do("clerk", lambda work, _, row: setattr(row, "procedure_name", "MAMMOGRAM " * 25))
    content = full_pdf(case, Patient("Ж" * 120, PATIENT.born, PATIENT.cns, PATIENT.cpf))
    (text,) = pages_of(content)
    assert "Łódź" in text and "{nb} **x**" in text and "an AIH or an APAC" in text
    assert validity(case, qr_code_in(content)) is Validity.VALID


def test_there_is_none_before_a_confirmation_or_after_a_cancellation(case):
    for code in (Case.open(case.deployment).code, case.cancel().code, "NOSUCH1"):
        assert authorization_file(case.deployment, code, "pt") is None


def test_cancelling_voids_the_printed_page(case):
    url = qr_code_in(pdf(case))
    assert validity(case, url) is Validity.VALID
    assert validity(case.cancel(), url) is Validity.VOID


def test_an_undone_confirmation_stays_void_when_the_case_is_confirmed_again(case):
    first = qr_code_in(pdf(case))
    case.do("hospital", lambda work, staff, row: undoing.undo(work, staff, confirmed_attempt(work, row)))
    assert validity(case, first) is Validity.VOID
    case.answer("hospital", answering.confirm)
    assert (validity(case, first), validity(case, qr_code_in(pdf(case)))) == (Validity.VOID, Validity.VALID)


def test_instructions_for_the_patient_are_printed_whole(case):
    instructions = "Jejum de 8 horas. " * 26 + "Trazer os exames."
    case.do("hospital", visits.set_instructions, instructions)
    (text,) = pages_of(pdf(case))
    assert instructions in " ".join(text.split())


def test_a_page_with_an_old_date_no_longer_checks_as_valid(case):
    old, later = qr_code_in(pdf(case)), Visit(date(2026, 3, 19), time(14))
    case.do("hospital", visits.schedule, later)
    assert (validity(case, old), validity(case, qr_code_in(pdf(case)))) == (Validity.MOVED, Validity.VALID)
    with case.deployment.read(MONDAY) as work:
        assert check_authorization(work, *old.split("/")[-2:]).visit == later
    case.do("hospital", visits.schedule, None)
    assert (validity(case, old), validity(case, qr_code_in(pdf(case)))) == (Validity.MOVED, Validity.VALID)


def test_a_visit_spends_it_unless_the_treatment_continues(case):
    url = qr_code_in(pdf(case))
    case.do("hospital", visits.record_attendance, came=True, now=THURSDAY)
    assert validity(case, url, THURSDAY) is Validity.SPENT
    case.do("hospital", visits.book_periods, 2, now=THURSDAY)
    assert validity(case, url, MONDAY.replace(month=4, day=30)) is Validity.VALID
    assert validity(case, url, MONDAY.replace(month=5, day=1)) is Validity.SPENT


def test_one_cases_signature_opens_no_other(case):
    signature = qr_code_in(pdf(case)).rpartition("/")[2]
    other = Case.open(case.deployment).confirm()
    for url in (f"{other.code}/{signature}", f"{case.code}/{signature[:-1]}", f"{case.code}/{'é' * 22}", "\0/\0"):
        assert validity(case, url) is None


@pytest.mark.parametrize("wording", ["漢", "plain"])
def test_a_character_that_the_font_lacks_is_drawn_as_a_mark(wording):
    document = Document("Title", "pt", wording)
    document.add_page()
    document.multi_cell(0, text="Sa\u0303o\tJoão 漢\0\u200b")
    assert pages_of(document.as_bytes()) == ["São João \N{REPLACEMENT CHARACTER}"]


@pytest.mark.parametrize(("name", "embedded"), [("D’Ávila (Šá) – Sæter \\ Nº 1…", False), ("Nguyễn Łukasz", True)])
def test_a_font_travels_in_the_file_only_for_a_name_that_needs_it(case, name, embedded):
    content = full_pdf(case, Patient(name, PATIENT.born, PATIENT.cns, PATIENT.cpf))
    assert name in pages_of(content)[0]
    assert (b"/FontFile" in content) == embedded


def test_the_bot_loads_no_pdf_library_until_it_draws_and_never_matplotlib():
    script = (
        "import sys, bot.reports.authorization; assert 'fpdf' not in sys.modules;"
        "from bot.reports.pdf_base import Document; Document('', 'pt', '').as_bytes();"
        "assert 'matplotlib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)
