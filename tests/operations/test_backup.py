import json
import stat
import threading
import zipfile
from contextlib import closing

import pytest
from sqlalchemy import text

from config.settings import load_settings
from engine.runtime.deployment import Deployment
from engine.services.patients.vault import read_identity
from tests.support.lived_in import PATIENT, Case, every_row, live_in


@pytest.fixture
def cases(deployment):
    return live_in(deployment)


@pytest.fixture
def saved(cases, cli, tmp_path):
    return cli("backup", tmp_path / "saved.zip", "--json").json["path"]


@pytest.fixture
def new_machine(tmp_path, monkeypatch):
    def move_there():
        monkeypatch.setenv("ENCAMINHA_DATA_DIR", str(tmp_path / "new"))
        monkeypatch.delenv("ENCAMINHA_DATABASE_URL", raising=False)
        return tmp_path / "new"

    return move_there


@pytest.fixture
def empty_postgresql(postgresql):
    url = postgresql.create_database()
    yield url
    postgresql.drop_database(url)


def reopened():
    return closing(Deployment.open(load_settings()))


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, change(content) if member == name else content)


@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
def test_a_round_trip_keeps_every_row_of_every_table_and_the_key(
    deployment, cases, saved, cli, new_machine, target, request, monkeypatch
):
    before = every_row(deployment)
    assert all(before.values())
    folder = new_machine()
    if target == "postgresql":
        monkeypatch.setenv("ENCAMINHA_DATABASE_URL", request.getfixturevalue("empty_postgresql"))
    assert cli("restore", saved, "--json").json["rows"] == {name: len(rows) for name, rows in before.items()}
    with reopened() as restored:
        assert every_row(restored) == before
        assert Case(restored, cases["confirmed"].code).do("clerk", read_identity) == PATIENT
        assert Case.open(restored).row.id == len(cases) + 1
    assert {stat.S_IMODE(path.stat().st_mode) for path in (*folder.iterdir(), folder.parent / "saved.zip")} == {0o600}


def test_settings_that_name_another_data_folder_are_backed_up(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("ENCAMINHA_DATA_DIR")
    monkeypatch.setattr("config.settings.user_data_path", lambda *_, **__: tmp_path)
    (tmp_path / "encaminha.toml").write_text(f"data_dir = '{tmp_path / 'elsewhere'}'")
    assert cli("init").status == 0
    assert cli("backup", "--json").json["files"] == ["encaminha.toml", "secret.key"]


def test_a_backup_made_while_cases_are_opened_is_of_one_moment(deployment, cases, cli, new_machine):
    started, stop = threading.Event(), threading.Event()

    def keep_opening():
        while not stop.is_set():
            Case.open(deployment)
            started.set()

    writer = threading.Thread(target=keep_opening)
    writer.start()
    try:
        assert started.wait(60)
        made = cli("backup", "--json").json
    finally:
        stop.set()
        writer.join()
    new_machine()
    assert cli("restore", made["path"]).status == 0
    listed = cli("referrals", "export", "--rows", "attempts").out.splitlines()[1:]
    assert len({line.split(",")[0] for line in listed}) == made["rows"]["referral"] > len(cases)


def test_existing_data_is_replaced_only_when_told_and_idle_and_is_kept(deployment, saved, cli):
    before = every_row(deployment)
    Case.open(deployment)
    later = every_row(deployment)
    assert "--replace" in cli("restore", saved).err
    assert "Stop `encaminha serve`" in cli("restore", saved, "--replace").err
    assert every_row(deployment) == later
    deployment.close()
    (kept,) = cli("restore", saved, "--replace", "--json").json["kept"]
    assert every_row(deployment) == before
    deployment.close()
    cli("restore", kept, "--replace")
    assert every_row(deployment) == later


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("manifest.json", lambda _: json.dumps({"format": "9999"}), "newer Encaminha"),
        ("manifest.json", lambda _: "[]", "damaged"),
        ("tables/event.jsonl", lambda lines: lines.split(b"\n", 1)[1], "damaged"),
        ("tables/event.jsonl", lambda lines: lines[:-9], "damaged"),
        ("tables/referral.jsonl", lambda lines: lines.replace(b'"waiting"', b'"lost"'), "refused the rows"),
        ("tables/attempt.jsonl", lambda lines: lines.replace(b"[1, 1,", b"[1, 99,"), "nothing was changed"),
    ],
)
def test_a_bad_backup_is_refused_and_changes_nothing(deployment, saved, cli, member, change, message):
    rewrite(saved, member, change)
    Case.open(deployment)
    before = every_row(deployment)
    deployment.close()
    run = cli("restore", saved, "--replace")
    assert run.status == 1 and message in run.err
    assert every_row(deployment) == before


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
class TestOnSqlite:
    def test_a_cut_or_flipped_file_is_refused_and_creates_nothing(self, saved, cli, new_machine, tmp_path):
        whole, folder = (tmp_path / "saved.zip").read_bytes(), new_machine()
        flipped = whole[:100] + bytes(255 - byte for byte in whole[100:200]) + whole[200:]
        for content in (b"", b"ibge,name", whole[: len(whole) // 2], flipped):
            (tmp_path / "bad.zip").write_bytes(content)
            assert "damaged, or is not an Encaminha backup" in cli("restore", tmp_path / "bad.zip").err
        assert not folder.exists()

    @pytest.mark.parametrize("mishap", ["overwritten", "upgraded", "key lost", "key changed"])
    def test_it_restores_over_a_wreck(self, deployment, cases, saved, cli, data_dir, mishap):
        if mishap == "upgraded":
            with deployment.write() as work:
                work.session.exec(text("UPDATE alembic_version SET version_num = '9999'"))
        deployment.close()
        if mishap == "overwritten":
            (data_dir / "encaminha.db").write_bytes(b"rubbish" * 1000)
        elif mishap == "key lost":
            (data_dir / "secret.key").unlink()
        elif mishap == "key changed":
            (data_dir / "secret.key").write_text("another")
        assert cli("restore", saved, "--replace", "--json").json["kept"]
        assert cases["confirmed"].do("clerk", read_identity) == PATIENT

    def test_a_backup_replaces_no_file(self, saved, cli, tmp_path):
        assert "already exists" in cli("backup", saved).err
        assert len({cli("backup", tmp_path, "--json").json["path"] for _ in range(2)}) == 2

    def test_a_backup_without_its_key_is_made_but_fails(self, cases, cli, data_dir):
        (data_dir / "secret.key").unlink()
        run = cli("backup")
        assert run.status == 1 and "without its secret key" in run.err
        assert len(list((data_dir / "backups").iterdir())) == 1

    def test_a_key_from_the_environment_is_saved_and_another_is_refused(
        self, cases, cli, data_dir, monkeypatch, new_machine
    ):
        key = (data_dir / "secret.key").read_text()
        (data_dir / "secret.key").unlink()
        monkeypatch.setenv("ENCAMINHA_SECRET_KEY", key)
        path, folder = cli("backup", "--json").json["path"], new_machine()
        monkeypatch.setenv("ENCAMINHA_SECRET_KEY", "another")
        assert "Unset it" in cli("restore", path).err
        monkeypatch.delenv("ENCAMINHA_SECRET_KEY")
        cli("restore", path)
        assert (folder / "secret.key").read_text() == key

    @pytest.mark.parametrize("names_the_database", [False, True])
    def test_settings_come_back_unless_they_lead_to_the_old_database(
        self, cases, cli, data_dir, new_machine, names_the_database
    ):
        url = f"database_url = 'sqlite:///{data_dir}/encaminha.db'\n" if names_the_database else ""
        (data_dir / "encaminha.toml").write_text(f"retention_days = 7\n{url}")
        path, folder = cli("backup", "--json").json["path"], new_machine()
        cli("restore", path)
        assert (load_settings().retention_days == 7) != names_the_database
        assert (folder / "encaminha.restored.toml").exists() == names_the_database

    def test_moving_to_postgresql_takes_every_row_and_sequence(
        self, deployment, cases, cli, empty_postgresql, monkeypatch
    ):
        before = every_row(deployment)
        assert "Stop `encaminha serve`" in cli("move-database", empty_postgresql).err
        deployment.close()
        assert cli("move-database", empty_postgresql).status == 0
        assert "already holds" in cli("move-database", empty_postgresql).err
        assert every_row(deployment) == before
        monkeypatch.setenv("ENCAMINHA_DATABASE_URL", empty_postgresql)
        with reopened() as moved, moved.read() as work:
            assert every_row(moved) == before
            assert Case(moved, cases["confirmed"].code).do("clerk", read_identity) == PATIENT
            sequences = dict(work.session.exec(text("SELECT sequencename, last_value FROM pg_sequences")).all())
        for sequence, last in sequences.items():
            assert last >= len(before[sequence.removesuffix("_id_seq")]), sequence

    def test_a_row_that_postgresql_refuses_leaves_it_empty(self, deployment, cases, cli, empty_postgresql):
        for population, status in ((2**40, 1), (1, 0)):
            with deployment.write() as work:
                work.session.exec(text(f"UPDATE municipality SET population = {population}"))
            deployment.close()
            run = cli("move-database", empty_postgresql)
            assert run.status == status and ("rows of municipality" in run.err) == bool(status)

    def test_a_wrong_address_is_refused_without_repeating_its_password(self, deployment, cli, empty_postgresql):
        deployment.close()
        for url in (empty_postgresql.replace("@", ":hunter2@") + "x", "mysql://a:hunter2@localhost/b", "sqlite:///x"):
            run = cli("move-database", url)
            assert run.status == 1 and "address" in run.err and "hunter2" not in run.err
