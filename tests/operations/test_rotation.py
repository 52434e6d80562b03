import base64
import re
import shutil
import signal
import subprocess
import sys
from contextlib import closing
from datetime import date
from io import BytesIO

import pytest
from pydantic import SecretStr

from config.settings import load_settings
from engine.network.scope import WHOLE_NETWORK
from engine.runtime.deployment import Deployment
from engine.services.cases.authorization import authorization_of, check_authorization
from engine.services.cases.views import view_by_code
from engine.services.operations import rotation
from engine.services.patients import counter, paperwork, private_link, protected
from engine.services.people.subscriptions import subscribe, subscriptions
from engine.services.queue.arrivals import Arrival, Intake
from engine.services.reports.leaving import subscription_of, unsubscribe_token
from engine.sources.attachments import read_attachment
from engine.store.tables import all_tables
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, HERNIA, every_row, settle, who
from tests.support.patients import ANA, REQUEST, Town, photo
from tests.support.serving import ROOT

FILE = read_attachment(BytesIO(photo()))
ROW = Arrival(AGUDO, HERNIA, date(2026, 1, 5), patient=ANA.cns)
# Each module that uses the key, with what becomes of its values. Before adding one, declare them in `protected`.
USES_THE_KEY = {
    "bot/channels/telegram/registration.py": "registered afresh at each start",
    "bot/reports/letter.py": "never compared",
    "engine/messaging/contacts.py": "DERIVED",
    "engine/messaging/outbox.py": "ENCRYPTED",
    "engine/services/cases/authorization.py": "SIGNED",
    "engine/services/export/rira/chains.py": "LASTING_HASHES",
    "engine/services/imports/uploads.py": "ENCRYPTED",
    "engine/services/patients/audit.py": "ENCRYPTED",
    "engine/services/patients/by_phone.py": "ENCRYPTED",
    "engine/services/patients/hashes.py": "DERIVED",
    "engine/services/patients/paperwork.py": "ENCRYPTED",
    "engine/services/patients/private_link.py": "ENCRYPTED",
    "engine/services/patients/records.py": "ENCRYPTED",
    "engine/services/patients/request.py": "ENCRYPTED",
    "engine/services/queue/arrivals.py": "LASTING_HASHES",
    "engine/services/reports/leaving.py": "SIGNED",
}
# It is killed just after the named step has run for the given time.
KILLED = """
import os, sys
from bot.cli.main import main
from engine.services.operations import rotation
name, left = sys.argv[1], int(sys.argv[2])
step = getattr(rotation, name)
def last_step(*arguments):
    global left
    if (left := left - 1) == 0:
        step(*arguments), os.kill(os.getpid(), 9)
    return step(*arguments)
setattr(rotation, name, last_step)
main(["keys", "rotate"])
"""


@pytest.fixture
def assert_whole(deployment):
    """Stores and prints something of each kind. The function that it gives checks them all, as another replica too."""
    town = Town(settle(deployment))
    case = town.book(record := town.register(), files=[FILE])
    town.wait(days=1)
    chat = town.chat()
    printed = case.code, case.do("clerk", lambda work, _, row: authorization_of(work, row)).signature
    with deployment.write(town.now) as work:
        Intake("spreadsheet").store(work, [ROW])
        subscribe(work, "saude@example.org", WHOLE_NETWORK, "Saúde", "pt", who(work, "admin").id)
        link, leaving = private_link.token_of(work, record), unsubscribe_token(work, subscriptions(work)[0].id)

    def check(replica=deployment):
        with replica.write(town.now) as work:
            clerk = who(work, "clerk")
            view = view_by_code(work, clerk, case.code)
            papers = paperwork.read_papers(work, clerk, view)
            assert papers.request == REQUEST and paperwork.read_file(work, clerk, view, papers.files[0].id) == FILE
            assert all(counter.find(work, clerk, text).records for text in (ANA.name, ANA.cns))
            assert private_link.cases_behind(work, link) and subscription_of(work, leaving)
            assert check_authorization(work, *printed).validity == "valid"
            assert not Intake("spreadsheet").store(work, [ROW])[0].new
        assert town.chat() == chat

    return check


def encrypted_values(deployment):
    """From every table, declared or not."""
    cells = [cell for rows in every_row(deployment).values() for row in rows for cell in row]
    text = " ".join(base64.urlsafe_b64encode(cell).decode() if isinstance(cell, bytes) else str(cell) for cell in cells)
    return set(re.findall(r"gAAAAA[\w=-]{60,}", text))


def test_two_rotations_leave_nothing_under_an_old_key_and_break_nothing(deployment, assert_whole, cli, data_dir):
    def exported_ids():
        return [entry["fullUrl"] for entry in cli("referrals", "export", "--format", "fhir").json["entry"]]

    ids = exported_ids()
    for _ in range(2):
        before, old_key = encrypted_values(deployment), (data_dir / "secret.key").read_text()
        fingerprint = cli("keys", "prepare", "--json").json["fingerprint"]
        assert cli("keys", "rotate", "--json").json["fingerprint"] == fingerprint
        assert len(before) > 5 and not before & encrypted_values(deployment)
        assert old_key not in str(every_row(deployment)) and not (data_dir / "secret.key.next").exists()
        (data_dir / "secret.key.previous").unlink()
        assert_whole()
    assert exported_ids() == ids


@sqlite_only
def test_a_kill_at_any_step_loses_nothing_and_the_next_run_finishes(deployment, assert_whole, cli, data_dir):
    before = encrypted_values(deployment)
    for step, times in (("write_new_key", 1), ("_switch", 1), ("_encrypt_again", 3), ("_sync_folder", 1)):
        killed = subprocess.run([sys.executable, "-c", KILLED, step, str(times)], cwd=ROOT, check=False)
        assert killed.returncode == -signal.SIGKILL
        assert_whole()
    assert "to finish it" in " ".join(cli("doctor").out.split())
    assert not cli("keys", "rotate", "--json").json["started"]
    assert not before & encrypted_values(deployment)
    with deployment.read() as work:
        assert [keys.secret for keys in work.keys.generations][1:] == [(data_dir / "secret.key").read_text()]


def test_a_replica_that_was_given_the_next_key_follows_at_once(
    deployment, database, assert_whole, cli, data_dir, tmp_path
):
    assert database == "sqlite" or "keys prepare" in cli("keys", "rotate").err
    cli("keys", "prepare")
    (folder := tmp_path / "replica").mkdir()
    for name in ("secret.key", "secret.key.next"):
        shutil.copy(data_dir / name, folder)
    elsewhere = load_settings().model_copy(
        update={"data_dir": folder, "database_url": SecretStr(deployment.settings.database)}
    )
    with closing(Deployment.open(elsewhere)) as replica:
        assert_whole(replica)
        assert cli("keys", "rotate").status == 0
        assert_whole(replica)
        assert not rotation.rotate(replica).started
    assert (folder / "secret.key").read_text() == (data_dir / "secret.key").read_text()


@sqlite_only
def test_a_key_in_the_settings_is_rotated_through_them(deployment, assert_whole, cli, data_dir, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_SECRET_KEY", old := (data_dir / "secret.key").read_text())
    assert "ENCAMINHA_NEXT_SECRET_KEY" in cli("keys", "rotate").err
    monkeypatch.setenv("ENCAMINHA_NEXT_SECRET_KEY", "short")
    assert "32 or more" in cli("keys", "rotate").err
    monkeypatch.setenv("ENCAMINHA_NEXT_SECRET_KEY", "n" * 40)
    assert cli("keys", "rotate").status == 0
    deployment.settings.secret_key = SecretStr("n" * 40)
    assert_whole()
    monkeypatch.setenv("ENCAMINHA_SECRET_KEY", "n" * 40)
    monkeypatch.setenv("ENCAMINHA_NEXT_SECRET_KEY", old)
    assert "used before" in cli("keys", "rotate").err


def test_no_use_of_the_key_is_forgotten():
    use = re.compile(r"keys\.(sign|lasting_hash|encrypt|encrypt_bytes)\(")
    modules = [path for package in ("bot", "engine") for path in (ROOT / package).rglob("*.py")]
    using = {path.relative_to(ROOT).as_posix() for path in modules if use.search(path.read_text())}
    assert using - {"engine/runtime/keys.py", "engine/services/operations/rotation.py"} == set(USES_THE_KEY)

    declared = {*protected.ENCRYPTED, *protected.LASTING_HASHES}
    declared |= {name for derived in protected.DERIVED for name in derived.columns}
    columns = {f"{table.name}.{column.name}" for table in all_tables().tables.values() for column in table.columns}
    suspect = {name for name in columns if re.search(r"sealed|[._]key$|_hash$", name)}
    # No secret goes into these.
    unkeyed = {"job.key", "procedure_alias.key", "column_alias.key"}
    unkeyed |= {"patient.link_hash", "link.token_hash", "console_session.token_hash", "invitation.code_hash"}
    assert suspect - unkeyed - declared == set() and declared <= columns
