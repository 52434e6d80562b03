"""Bringing a line over."""

from datetime import date, time
from pathlib import Path

import pytest
from sqlmodel import select

from engine.network.catalogue import Care
from engine.referrals.terms import Priority, Status
from engine.services.imports.waiting import importer
from engine.services.network import aliases
from engine.services.patients import erasure, records
from engine.services.queue.listing import whole_line
from engine.store.tables.patients import CasePatient
from engine.store.tables.referrals import Referral
from tests.support.moments import MONDAY

AGUDO, SOBRADINHO, MAMMOGRAM, CNS = 4300109, 4320701, "0204030030", "700000000000005"
APPOINTMENTS = (Path(__file__).parent / "published/sisreg_agendamentos.csv").read_text().replace(".2026", ".2025")
HEADER = "município;procedimento;data da solicitação"
NAME = "Zuleica Trindade"


def prepared(load):
    load("procedures", f"codigo;nome\n{MAMMOGRAM};Mamografia\n0301010072;Consulta médica em atenção especializada\n")
    load("facilities", "cnes;nome;municipio\n1234567;Hospital;Sobradinho/RS\n7654321;Clínica;Agudo\n")
    return load


@pytest.fixture
def office(load_once):
    return prepared(load_once)


def sheet(more_headers, *more_cells, row=f"Agudo;{MAMMOGRAM};25/01/2026"):
    return "\n".join([f"{HEADER};{more_headers}", *(f"{row};{cells}" for cells in more_cells)])


def cases(load):
    with load.deployment.read() as work:
        return [Referral(**case.model_dump()) for case in work.session.exec(select(Referral).order_by(Referral.id))]


def patients(load):
    with load.deployment.read() as work:
        found = records.load_many(work, set(work.session.exec(select(CasePatient.patient_id))))
        return [record.patient for record in found.values()]


def stored_in_clear(deployment, *secrets):
    stored = b"".join(path.read_bytes() for path in deployment.settings.data_dir.rglob("*") if path.is_file())
    return [secret for secret in secrets if secret.encode() in stored]


def test_a_line_keeps_its_dates_and_a_second_import_adds_only_what_is_new(load, monkeypatch):
    prepared(load)
    monkeypatch.setattr(importer, "WAITING_ROWS_A_WRITE", 2)
    rows = ["03/02/2026;verde;A", "01/02/2025;azul;B", "04/03/2026;amarelo;C", "02/02/2026;;D", "02/02/2026;verde;E"]
    file = lambda rows: sheet("prioridade;protocolo", *rows, row=f"Agudo;{MAMMOGRAM}")  # noqa: E731
    assert load("waiting", file(rows), dry_run=True).counts["added"] == 5 and cases(load) == []
    load("waiting", file(rows[:3]))
    assert load("waiting", file(rows)).counts == {"added": 2, "known": 3, "booked": 0}
    with load.deployment.read() as work:
        line = list(whole_line(work))
    assert [one.protocol for one in line] == list("CDEAB") and line[-1].requested_on == date(2025, 2, 1)
    assert load.rows("SELECT count(*) FROM attempt") == load.rows("SELECT count(*) FROM outbox") == [(0,)]


def test_a_row_with_no_protocol_is_known_by_its_patient_even_once_it_gains_a_document_or_a_protocol(load):
    prepared(load)
    load("waiting", sheet("nome;nascimento", NAME + ";08/05/1953", "M.S.", "M.S.", ""))
    load("waiting", sheet("nome;nascimento;cns", f"{NAME};08/05/1953;{CNS}", "M.S.;", "M.S.;", ";"))
    load("waiting", sheet("cns;protocolo", f"{CNS};77"))
    assert [(case.label, case.protocol) for case in cases(load)] == [
        ("Z.T.", "77"),
        ("M.S.", ""),
        ("M.S.", ""),
        ("", ""),
    ]
    assert [(one.name, one.cns) for one in patients(load)] == [(NAME, CNS)]


def test_namesakes_are_told_apart_by_their_documents_and_a_mended_one_makes_no_second_case(office):
    office("waiting", sheet("nome;cpf", f"{NAME};123"))
    for _ in range(2):
        office("waiting", sheet("nome;cpf", f"{NAME};12345678909", f"{NAME};01234567890", "Zuleika T.;01234567890"))
    assert len(cases(office)) == 2


@pytest.mark.parametrize(
    "written",
    [
        ("Vermelha", "LARANJA", "verde", "3 - Azul"),
        ("emergência", "Urgente", "não urgente", "eletivo"),
        ("1", "2", "3.0", "4"),
        ("0", "P1", "2", "3"),
    ],
)
def test_priorities_are_colours_words_or_numbers(office, written):
    office("waiting", sheet("risco;protocolo", *(f"{word};{at}" for at, word in enumerate(written))))
    assert {case.protocol: case.priority for case in cases(office)} == {str(one.value): one for one in Priority}


def test_the_patient_goes_into_the_record_and_a_mistyped_cell_costs_nobody_their_place(office):
    headers = "paciente;nascimento;cartão SUS;CPF;celular;aceita mensagens;CID;distância máxima"
    report = office(
        "waiting", sheet(headers, f"{NAME};08/05/53;700000000000004;1234567890;(51) 99999-0000;sim;K92.2;80 km")
    )
    [one], [case] = patients(office), cases(office)
    assert (one.born, one.cns, one.cpf, one.phones) == (date(1953, 5, 8), "", "01234567890", ("+5551999990000",))
    assert one.consents and case.max_km == 80
    assert any("cartão SUS" in note and "row 2" in note for note in report.notes)
    assert "Zuleica" not in str(report) and "70000000" not in str(report)
    assert stored_in_clear(office.deployment, "Zuleica", "1234567890", "999990000", "K922") == []


@pytest.mark.parametrize(
    "file",
    [
        f"{HEADER};nome\n{NAME};{MAMMOGRAM};25/01/2026;Agudo",
        f"{HEADER};nome\nAgudo;{NAME};25/01/2026;{MAMMOGRAM}",
        f"{HEADER};nome\nAgudo;{MAMMOGRAM};{NAME};25/01/2026",
        f"{HEADER};cns\n{CNS};{CNS};25/01/2026;Agudo",
        f"{NAME};{CNS};Agudo;{MAMMOGRAM};25/01/2026",
    ],
)
def test_a_problem_never_quotes_a_patient_whose_cells_are_out_of_place(office, file):
    report = office.attempt("waiting", file)
    assert report.problems and "zuleica" not in str(report).lower() and CNS not in str(report)


def test_bad_rows_are_all_named_and_nothing_is_stored(office):
    rows = ["Agudo;mamografia;25/01/2026;;1", "Agdo;mamografia;25/01/2026;;2", "Agudo;mamografia;25/01/2027;;3"]
    rows += [
        "Agudo;mamografia;25/01/2026;roxo;4",
        "Agudo;mamografia;26/01/2026;;1",
        "Agudo;mamografia;25/01/2026;;6E+8",
    ]
    found = office.problems("waiting", "\n".join([f"{HEADER};prioridade;protocolo", *rows]))
    assert [(row, column) for row, column, _ in found] == [
        (3, "município"),
        (4, "data da solicitação"),
        (5, "prioridade"),
        (6, "protocolo"),
        (7, "protocolo"),
    ]
    assert cases(office) == []


def test_a_protocol_is_the_same_however_a_spreadsheet_formats_it(office):
    office("waiting", sheet("protocolo", "600000001", "600.000.001", "600 000 001", "600000001.0", "600,000,001.00"))
    assert [case.protocol for case in cases(office)] == ["600000001"]


def test_another_office_s_protocol_does_not_swallow_a_row(office):
    office("waiting", sheet("protocolo", "1"))
    [(_, column, _)] = office.problems("waiting", sheet("protocolo", "1", row=f"Sobradinho/RS;{MAMMOGRAM};02/02/2026"))
    assert column == "protocolo"


def test_names_and_headers_are_mapped_once(office):
    file = "Onde mora;O que pediu;Quando\nAgudo;Mamo bilat.;25/01/2026\n"
    assert [column for _, column, _ in office.problems("waiting", file)] == ["origin", "procedure", "requested_on"]
    meanings = ("origin=onde mora", "procedure=O que pediu", "requested_on=Quando")
    assert office.attempt("waiting", file, map=meanings).unmapped == ["Mamo bilat."]
    with office.deployment.write() as work:
        aliases.remember(work, "mamo bilat", Care(MAMMOGRAM), "Ana")
    office("waiting", file, map=meanings)
    office("waiting", file.replace("25/01", "26/01"))
    assert [(case.origin, case.procedure) for case in cases(office)] == [(AGUDO, MAMMOGRAM)] * 2


def test_an_old_file_does_not_bring_an_erased_patient_back(office):
    file = sheet("nome;protocolo", f"{NAME};77")
    office("waiting", file)
    with office.deployment.write(MONDAY) as work:
        case = work.session.exec(select(Referral)).one()
        case.status, case.awaits_slot = Status.CANCELLED, False
        erasure.erase(work, None, case)
    office("waiting", file)
    assert len(cases(office)) == 1 and patients(office) == []


@pytest.mark.parametrize("as_text", [False, True])
def test_sisreg_s_appointments_arrive_booked(office, as_text):
    text = "1234567;HOSPITAL;01/07/2025;31/07/2025;1\n" + APPOINTMENTS.partition("\n")[2]
    assert office.problems("waiting", text, facility="7654321") if as_text else office.problems("waiting", APPOINTMENTS)
    for _ in range(2):
        office("waiting", text) if as_text else office("waiting", APPOINTMENTS, facility="1234567")
    [case], [one] = cases(office), patients(office)
    assert (case.protocol, case.origin, case.source, case.status) == ("600000001", SOBRADINHO, "sisreg", "confirmed")
    assert (case.requested_on, case.visit_day, case.visit_time) == (date(2025, 5, 27), date(2025, 7, 1), time(8))
    assert (case.destination_cnes, one.cns, one.cpf, one.address) == ("1234567", CNS, "", "RUA EXEMPLO S/N CENTRO")


def test_a_consultation_is_told_by_its_name_since_all_share_one_code(office):
    file = APPOINTMENTS.replace(f"{MAMMOGRAM};MAMOGRAFIA BILATERAL", "0301010072;CONSULTA CARDIO ADULTO")
    assert office.attempt("waiting", file, facility="1234567").unmapped == ["CONSULTA CARDIO ADULTO"]


def test_sisreg_s_waiting_list_is_read_as_it_is_pasted(office):
    header = "Cód. Solicitação,Data da Solicitação,Risco,Paciente,Telefone,Município,Idade,Procedimento,CID,"
    header += "Unidade Solicitante,Unidade Executante,Situação"
    row = "60000000{},27/01/2026,,ANA LIMA,(51)99999-0000,AGUDO,43 anos,MAMOGRAFIA,Z13,UBS,---,{}"
    statuses = ("SOL/PEN/REG", "SOLICITAÇÃO / CANCELADA / REGULADOR", "aguardando agendamento", "não agendado")
    office("waiting", "\n".join([header, *(row.format(*one) for one in enumerate(statuses))]).replace(",", "\t"))
    assert [(case.protocol[-1], case.source) for case in cases(office)] == [(at, "sisreg") for at in "023"]


def test_a_second_open_case_for_the_same_patient_and_procedure_is_stored_and_pointed_out(load):
    prepared(load)
    rows = [f"{NAME};{CNS};1", "Outra Pessoa;;2", f"{NAME};{CNS};3"]
    doubled = lambda report: [note for note in report.notes if "another open case" in note]  # noqa: E731
    assert not doubled(load("waiting", sheet("nome;cns;protocolo", *rows[:2])))
    [note] = doubled(load("waiting", sheet("nome;cns;protocolo", *rows)))
    assert note.endswith("row 4.") and len(cases(load)) == 3
