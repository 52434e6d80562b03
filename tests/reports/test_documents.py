import re
import zipfile
from datetime import timedelta
from html import unescape
from io import BytesIO
from xml.etree import ElementTree

import pytest

from bot.reports.fonts import text_width
from bot.reports.letter import FOOTER_MARK
from bot.reports.monthly.pages import wrap
from engine.network.scope import WHOLE_NETWORK, Scope, ScopeKind
from engine.referrals.terms import Reason
from engine.services.cases import answering
from engine.store.tables.network import ProcedureRow
from tests.support.lived_in import AGUDO, CHEMOTHERAPY_NAME, HERNIA, LABEL, NOTE, PATIENT, Case, a_case_of_each_status
from tests.support.moments import MONDAY
from tests.support.pdfs import pages_of
from tests.support.reports import report, sheets_of

SCOPES = [WHOLE_NETWORK, Scope(ScopeKind.REGION, "4"), Scope.of_town(AGUDO), Scope.of_facility("2244306")]
on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def every_form(documents):
    """The text of the HTML, the plain part, the PDF and the workbook."""
    cells = [str(cell) for rows in sheets_of(documents.workbook).values() for row in rows for cell in row.values()]
    html = unescape(re.sub(r"<[^>]*>", " ", documents.html))
    return [html, documents.text, " ".join(pages_of(documents.pdf)), " ".join(cells)]


def test_every_form_names_a_refusal_and_none_holds_patient_data(settled):
    cases = a_case_of_each_status(settled)
    private = [LABEL, NOTE, PATIENT.name, *(case.code for case in cases.values())]
    for scope in SCOPES:
        for text in every_form(report(settled, scope)):
            assert "Hospital Escola" in text and "Outside our criteria" in text
            assert [secret for secret in private if secret in text] == []


@on_sqlite
def test_a_condition_is_named_only_among_several_cases_and_towns(settled):
    Case.open(settled).exhaust()
    assert not any(CHEMOTHERAPY_NAME in text for text in every_form(report(settled, now=MONDAY)))
    for _ in range(2):
        Case.open(settled).exhaust()
    assert not any(CHEMOTHERAPY_NAME in text for text in every_form(report(settled, Scope.of_town(AGUDO))))
    state = sheets_of(report(settled).workbook)
    assert state["Without a slot"][0]["Procedure"] == CHEMOTHERAPY_NAME
    assert {row["Procedure"] for row in state["Refusals"]} == {"Specialized procedure"}


@on_sqlite
def test_the_email_leaves_out_nobody_who_refused(settled):
    names = [f"Atendente {number:02}" for number in range(30)]
    for name in names:
        Case.open(settled).answer("clerk", answering.refuse, Reason.NO_SLOTS, phoned=name)
    documents = report(settled)
    assert all(name in text for text in every_form(documents) for name in names)
    assert documents.text.index("1. There are 30 referrals with no slot") < documents.text.index("Referrals opened")
    assert "2. Hospital Escola (Santa Maria) refused all 30 requests" in documents.text


@on_sqlite
def test_names_stay_text(settled):
    names = ["<img src=x>" + FOOTER_MARK, '=HYPERLINK("x")', "<r>a & b</r>", "{nb} {{ 7*7 }} 😀 " + "w" * 80]
    for name in names:
        Case.open(settled).answer("clerk", answering.refuse, phoned=name)
    documents = report(settled)
    assert "<img" not in documents.html and documents.html.count(FOOTER_MARK) == 1
    assert all(name in unescape(documents.html) for name in names)
    assert [row["Refused by"].strip() for row in sheets_of(documents.workbook)["Refusals"]] == names
    with zipfile.ZipFile(BytesIO(documents.workbook)) as book:
        parts = [ElementTree.fromstring(book.read(name)) for name in book.namelist() if name.endswith(".xml")]
    assert not any(part.findall(".//{*}f") for part in parts)
    assert "{nb} {{ 7*7 }}" in " ".join(pages_of(documents.pdf))


@on_sqlite
def test_the_workbook_has_real_numbers_and_dates(settled):
    with settled.write(MONDAY) as work:
        work.session.get_one(ProcedureRow, HERNIA.code).value_cents = 63_797
        work.network_changed()
    Case.open(settled, HERNIA).confirm()
    Case.open(settled, HERNIA).confirm()
    Case.open(settled, HERNIA).exhaust()
    sheets = sheets_of(report(settled).workbook)
    assert sheets["Refusals"][0]["Date"] == MONDAY.date()
    assert sheets["Who treated whom"][0]["Value booked (R$)"] == 1275.94
    balances = {row["Municipality"]: row["Balance (R$)"] for row in sheets["Balance by municipality"]}
    assert balances == {"Agudo": -1275.94, "Santa Maria": 1275.94}
    assert [(row["Slots declared"], row["Slots used up"]) for row in sheets["Capacity"]] == [(100, 2)]


@on_sqlite
def test_an_empty_month_has_a_report_for_every_scope_in_portuguese(settled):
    for scope in [*SCOPES, Scope.of_facility("0000000"), Scope(ScopeKind.MACRO, "gone")]:
        documents = report(settled, scope, "pt")
        assert "março de 2026" in documents.subject
        assert "Nada precisa de decisão" in documents.html and "Não houve recusas." in documents.text
        assert "Resumo" in sheets_of(documents.workbook)


@on_sqlite
def test_a_deployment_with_no_network_has_a_report(deployment):
    assert "There are no flows to plan here" in report(deployment).text


@on_sqlite
def test_partial_and_simulated_reports_say_so_everywhere(settled):
    with settled.write(MONDAY) as work:
        work.facts.simulated = True
    documents = report(settled, now=MONDAY + timedelta(days=1))
    assert "(partial, simulated)" in documents.subject
    assert all("Simulated data" in text and "Partial report" in text for text in every_form(documents))


@on_sqlite
def test_an_optimum_that_adds_kilometres_is_not_called_a_saving(example):
    text = report(example).text
    assert "There is no saving: some centres get more patients than their capacity" in text
    assert "Agreeing on the optimized flows" not in text
    assert re.search(r"\d\. \d+ more slots a month in .+ would save the network about [\d,]+ km a month \(est", text)
    assert "Basis: 22,523 procedures a month (demand modelled from population)." in text


@on_sqlite
def test_with_slack_the_email_shows_the_papers_optimum(example):
    example.settings.plan_slack, example.settings.distance_estimate = 0.5, "straight"
    with example.write() as work:
        work.network_changed()
    documents = report(example)
    assert "Optimum: 1,787,150 km · 79 km each" in documents.text
    assert "19% of their travel (estimate). Basis: 22,523 procedures" in documents.text
    assert "population). It assumes 50% more capacity." in documents.text
    assert sum(row["Optimized"] for row in sheets_of(documents.workbook)["Flows (estimate)"]) == 22_523
    pdf = " ".join(pages_of(documents.pdf))
    assert all(title in pdf for title in ("Flows now (estimate)", "Distance before", "Regions proposed"))


def test_wrapping_loses_nothing_and_keeps_within_the_width():
    text = "HOSPITAL DE CARIDADE " + "W" * 60 + " São Roque"
    lines = wrap(text, 80, 8)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert max(text_width(line, 8) for line in lines) <= 80
