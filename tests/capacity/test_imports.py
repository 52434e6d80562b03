from datetime import date, time
from pathlib import Path

import pytest

from engine.errors import InputError
from engine.referrals.visit import Visit
from engine.services.capacity import agendas, quotas
from engine.services.capacity.supply import free_slots
from engine.services.imports import ImportOptions, Kind, run_import
from engine.services.imports.spreadsheets import spreadsheet
from engine.sources import moments
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, HERNIA, RESTINGA, settle, who
from tests.support.moments import MONDAY
from tests.support.slots import CODES, HOSPITAL, Desk, march

ESCALAS = (Path(__file__).parent / "sisreg_escalas.csv").read_text()


@pytest.fixture
def load(deployment, tmp_path):
    settle(deployment)

    def load(kind, text, **options):
        (tmp_path / "file.csv").write_text(text)
        return run_import(deployment, kind, [tmp_path / "file.csv"], ImportOptions(**options), now=MONDAY)

    return load


def places(deployment, cnes=HOSPITAL.cnes):
    with deployment.read(MONDAY) as work:
        supplies = [one for one in free_slots(work, CODES) if one.destination.cnes == cnes]
    return [(place.day, place.at) for one in supplies for place in one.places or ()]


def terms(deployment):
    with deployment.read(MONDAY) as work:
        return {(key.origin, key.care): tuple(one) for key, one in quotas.terms_in_force(work, work.today).items()}


def test_agendas_come_once_or_weekly_and_a_second_import_adds_nothing(load, deployment):
    text = (
        "Hospital;Município;Procedimento;Data;Dia da semana;De;Até;Hora;Vagas;Minutos\n"
        "Hospital Escola;;hernioplastia inguinal;12/03/2026;;;;7h30;2;20\n"
        ";Santa Maria;407040102;;sexta-feira;27/03/26;2026-04-10;14:00;1;\n"
    )
    expected = [
        (march(12), time(7, 30)),
        (march(12), time(7, 50)),
        (march(27), time(14)),
        (date(2026, 4, 10), time(14)),
    ]
    for _ in range(2):
        report = load("agendas", text)
        assert (report.problems, places(deployment)) == ([], expected)
    assert any("2026-04-03" in note for note in report.notes)

    with deployment.write(MONDAY) as work:
        agendas.cancel_day(work, who(work, "hospital"), HOSPITAL, march(27))
        Desk(work).publish(march(30), 1, subject=HERNIA)
    load("agendas", text)
    assert (march(27), time(14)) not in places(deployment)
    load("agendas", "cnes,procedure,day,time,slots\n2244306,0407040102,2026-03-13,08:00,1", replace=True)
    assert places(deployment) == [(march(13), time(8)), (march(30), time(7))]


@sqlite_only
def test_every_bad_row_of_agendas_is_named_and_nothing_is_stored(load, deployment):
    good = "2244306,0407040102"
    rows = [f"{good},12/03/2026,,7h,1", f"{good},31/02/2026,,7h,1", f"{good},,seg,7h,1", f"{good},12/03/2026,,25h,1"]
    rows += [f"{good},12/03/2026,seg,8h,1", f"{good},12/03/2026,,7h,2", "7777777,0407040102,12/03/2026,,7h,1"]
    report = load("agendas", "\n".join(["cnes,procedure,day,weekday,time,slots", *rows]))
    found = [(problem.row, problem.column) for problem in report.problems]
    assert found == [(3, "day"), (4, "day"), (5, "time"), (6, "day"), (7, "slots"), (8, "cnes")]
    assert not places(deployment)


def test_sisregs_own_name_is_mapped_once_and_its_blocks_are_edited_in_place(load, deployment, cli):
    report = load("agendas", ESCALAS)
    assert report.unmapped == ["GRUPO - ULTRASONOGRAFIA"]
    assert 'encaminha names map "grupo ultrasonografia"' in report.problems[0].message
    assert cli("names", "map", "grupo ultrasonografia", HERNIA.code).status == 0
    assert not load("agendas", ESCALAS).problems
    fridays = places(deployment, "1234567")
    assert (len(fridays), fridays[0], {day.weekday() for day, _ in fridays}) == (60, (march(13), time(11, 10)), {4})

    load("agendas", ESCALAS.replace(";SEX;10;", ";TER;1;"))
    assert [day.weekday() for day, _ in places(deployment, "1234567")] == [1] * 7
    load("agendas", ESCALAS.replace(";ATIVA;", ";INATIVA;"))
    assert not places(deployment, "1234567")

    cli("names", "ignore", "GRUPO - ULTRASONOGRAFIA")
    assert cli("names", "list", "--json").json == {"names": [{"name": "GRUPO - ULTRASONOGRAFIA", "procedure": None}]}
    assert any("left out" in note for note in load("agendas", ESCALAS).notes)
    cli("names", "forget", "Grupo Ultrasonografia")
    assert load("agendas", ESCALAS).unmapped


@sqlite_only
def test_an_import_that_lowers_an_agenda_says_who_loses_a_place(load, deployment):
    text = "cnes,procedure,day,time,slots\n2244306,0407040102,2026-03-13,08:00,"
    load("agendas", text + "2")
    with deployment.write(MONDAY) as work:
        desk = Desk(work)
        for _ in range(2):
            desk.book(Visit(march(13)))
    assert any(note.endswith("back to the line: 1.") for note in load("agendas", text + "1").notes)


def test_quotas_come_as_a_list_or_a_matrix_and_keep_their_prices(load, deployment):
    report = load("quotas", "Município;CNES;Procedimento;Cota;Valor\nAgudo;2244306;0407040102;4;R$ 1.250,50\n")
    assert (report.problems, terms(deployment)) == ([], {(AGUDO, HERNIA.code): (4, 125050)})
    matrix = "Destino;Procedimento;Agudo;Restinga Sêca;Total\n"
    matrix += "Santa Maria;0407040102;6;;6\nSanta Maria;ALL;;99;99\nTotal;;6;99;105"
    report = load("quotas", matrix)
    assert terms(deployment) == {(AGUDO, HERNIA.code): (6, 125050), (RESTINGA, ""): (99, None)}
    assert any("more than" in note for note in report.notes)
    assert "Restinga" in load("quotas", matrix.replace("Restinga Sêca", "Restiga Seca")).problems[0].message
    load("quotas", "origin,ibge,procedure,slots\n4300109,4316907,0304020010,1", replace=True)
    assert terms(deployment) == {(AGUDO, CHEMOTHERAPY.code): (1, None)}


@sqlite_only
def test_what_is_downloaded_imports_back_unchanged(load, deployment, tmp_path):
    load("agendas", "cnes,procedure,day,time,slots,minutes\n2244306,all,2026-03-13,08:00,2,15")
    [change] = load("quotas", "origin,ibge,procedure,slots,price\n4300109,4314902,0304020010,1,10.5").changes
    assert "R$ 10.50" in change.added.items[0]
    for kind in (Kind.AGENDAS, Kind.QUOTAS):
        with deployment.read(MONDAY) as work:
            file = spreadsheet(work, who(work, "admin"), kind)
        (tmp_path / file.name).write_bytes(file.content)
        report = run_import(deployment, kind, [tmp_path / file.name], ImportOptions(replace=True), now=MONDAY)
        assert (report.rows, report.unchanged) == (1, True)


def test_days_hours_and_weekdays_as_they_are_written():
    days = moments.Days()
    written = ("5/3/26", "05.03.2026", "2026-03-05 00:00:00", "20260305", "46086", "5 de março de 2026", "Mar 5, 2026")
    assert set(map(days, written)) == {march(5)}
    days.learn(["03/05/2026", "03/25/2026"])
    assert days("03/05/2026") == march(5)
    assert set(map(moments.hour, ("19:30", "19h30", "19:30:00", "1930", "7:30 PM", "0,8125"))) == {time(19, 30)}
    assert set(map(moments.weekdays, ("seg-qua", "2ª, 3ª e 4ª", "de segunda-feira a quarta", "MON-TUE-WED"))) == {
        frozenset({0, 1, 2})
    }
    for parse, cell in ((moments.weekdays, "2"), (moments.weekdays, "seg exceto feriado"), (moments.hour, "7,5")):
        with pytest.raises(InputError):
            parse(cell)
