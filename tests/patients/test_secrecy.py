"""What is stored, logged and exported, before and after erasure and a change of key."""

import logging
import re
from dataclasses import replace
from datetime import timedelta
from io import BytesIO

import pytest

from engine.runtime.keys import Keys
from engine.services.cases.views import view_by_code
from engine.services.imports import ImportOptions, Kind, uploads
from engine.services.operations import rotation
from engine.services.patients import calls, counter, erase_expired, paperwork, private_link
from engine.services.patients.audit import accesses_to_record
from engine.sources.attachments import read_attachment
from tests.support.databases import sqlite_only
from tests.support.lived_in import every_row
from tests.support.patients import ANA, REQUEST, SON, photo

FILE = read_attachment(BytesIO(photo()))
PRIVATE = [
    *("Fict", "Concei", "Teutônia", "1961-04-23", "23/04/1961", ANA.cns, ANA.cpf, ANA.written_cpf, "99990000"),
    *(
        "9999-0000",
        REQUEST.cid,
        "Abaulamento",
        "Imaginária",
        REQUEST.requester_cnes,
        "JFIF",
        "Promotoria",
        "ambulância",
    ),
]
HOLDING_PATIENTS = ("patient_key", "case_patient", "case_request", "request_file", "phone_question")


@pytest.fixture
def lived(town, caplog):
    """A record with a request and a file, a message that failed, a conversation and a look-up."""
    caplog.set_level(logging.DEBUG)
    record = town.register()
    case = town.book(record, files=[FILE])
    town.wait(fail=True)
    town.wait(days=13)
    town.say(f"Aqui é a {ANA.name}, preciso de ambulância")
    town.say("2")
    town.do("regulator", counter.look_up, ANA.cns, f"Promotoria pergunta por {ANA.name}")
    return record, case


def in_clear(*texts):
    """Encrypted values are left out, since a short word turns up in them by chance."""
    text = re.sub(r"gAAAAA[\w=-]{60,}", "", " ".join(texts))
    return [part for part in PRIVATE if part in text or part.encode("unicode_escape").decode() in text]


def test_nothing_of_a_patient_stands_in_clear_in_a_table_the_log_or_an_export(town, lived, cli, caplog, tmp_path):
    assert in_clear(str(vars(ANA)), str(vars(REQUEST)), str(FILE.content), town.told_to("clerk"))
    token = town.do("clerk", lambda work, _: private_link.token_of(work, lived[0]))
    outputs = [cli("referrals", "list", "--json").out]
    for name, rows in (("a.csv", "cases"), ("b.csv", "attempts"), ("c.csv", "accesses"), ("d.json", "cases")):
        assert cli("referrals", "export", "--rows", rows, "--out", tmp_path / name).status == 0
        outputs.append((tmp_path / name).read_text())
    tables = str(every_row(town.deployment))
    assert in_clear(tables, caplog.text, *outputs) == [] and token not in tables


def test_erasing_a_record_leaves_nothing_that_the_key_could_open(town, lived):
    record, case = lived
    token = town.do("clerk", lambda work, _: private_link.token_of(work, record))
    town.do("clerk", counter.erase, record)
    tables = every_row(town.deployment)
    assert [name for name in (*HOLDING_PATIENTS, "contact") if tables[name]] == [] and "gAAAAA" not in str(tables)
    assert town.do("clerk", lambda work, _: private_link.cases_behind(work, token)) is None
    assert case.row.status == "confirmed" and town.to_call() == []


@sqlite_only
def test_erasing_one_of_a_family_keeps_the_others_phone_and_sends_nothing_that_was_owed(town):
    mother, son = town.register(), town.register(SON)
    hers, his = town.book(mother), town.book(son)
    town._deliver = lambda fail=False: None
    town.wait()
    del town._deliver
    town.do("clerk", counter.erase, mother)
    assert [(his.code in text, hers.code in text) for text in town.wait()] == [(True, False)]


@sqlite_only
def test_a_record_expires_with_its_last_case_or_by_itself_if_it_never_had_one(town):
    referred, _ = town.register(), town.register(replace(SON, phones=()))
    first, second = town.refer(referred, files=[FILE]), town.refer(referred)
    first.cancel()

    def left_after_retention():
        town.now += timedelta(days=180)
        while town.do("clerk", lambda work, _: erase_expired(work)):
            pass
        return [bool(town.do("clerk", counter.find, each.cpf).records) for each in (ANA, SON)]

    assert left_after_retention() == [True, False] and not every_row(town.deployment)["request_file"]
    second.cancel(town.now)
    assert left_after_retention() == [False, False]


def test_everything_opens_after_a_change_of_key_and_a_printed_link_still_works(town, lived):
    record, case = lived
    token, chat = town.do("clerk", lambda work, _: private_link.token_of(work, record)), town.chat()
    old_values = set(re.findall(r"gAAAAA[\w=-]+", str(every_row(town.deployment))))
    rotation.prepare(town.deployment)
    rotation.rotate(town.deployment)
    assert old_values and not any(value in str(every_row(town.deployment)) for value in old_values)

    def read_everything(work, clerk):
        view = view_by_code(work, clerk, case.code)
        papers = paperwork.read_papers(work, clerk, view)
        assert papers.request == REQUEST and paperwork.read_file(work, clerk, view, papers.files[0].id) == FILE
        assert all(counter.find(work, clerk, text).records for text in (ANA.name, ANA.cns))
        assert private_link.cases_behind(work, token) and private_link.token_of(work, record) == token
        assert any(each.reason for each in accesses_to_record(work, record))
        assert "ambulância" in calls.calls_to_make(work, clerk).items[0].wrote

    town.do("clerk", read_everything)
    assert town.chat() == chat and "Confirmado" in town.say("1")


@sqlite_only
def test_an_uploaded_list_survives_a_change_of_key(town, data_dir):
    sent = [uploads.Upload("fila.csv", BytesIO(b"nome"))]
    town.do("admin", uploads.queue_dry_run, Kind.WAITING, ImportOptions(), sent)
    rotation.rotate(town.deployment)
    [(*_, content)] = every_row(town.deployment)["upload_piece"]
    assert Keys((data_dir / "secret.key").read_text()).decrypt_bytes("upload", content) == b"nome"
