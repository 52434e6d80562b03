import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from bot.reports.authorization import authorization_file
from config.settings import load_settings
from engine.referrals.terms import Status
from engine.runtime.deployment import Deployment
from engine.services.cases.lookup import all_cases
from engine.services.patients.vault import read_identity
from engine.store.schema import known_versions
from engine.store.tables import all_tables
from tests.support.lived_in import PATIENT, Case
from tests.support.released import KEY, RELEASED


def test_the_current_format_has_been_frozen():
    assert (RELEASED / f"{known_versions()[-1]}.sql").exists(), "Run `python -m tests.operations.freeze_release`."


@pytest.mark.parametrize("script", sorted(RELEASED.glob("*.sql")), ids=lambda path: path.stem)
def test_a_released_database_opens_and_its_cases_carry_on(script, database, cli, data_dir, tmp_path, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_SECRET_KEY", KEY)
    old = data_dir / "encaminha.db" if database == "sqlite" else tmp_path / "old.db"
    data_dir.mkdir()
    with closing(sqlite3.connect(old)) as connection:
        connection.executescript(script.read_text(encoding="utf-8"))
    if database == "postgresql":
        # A restore fills the old format's tables, and then migrates them on PostgreSQL.
        with monkeypatch.context() as patch:
            patch.setenv("ENCAMINHA_DATABASE_URL", f"sqlite:///{old}")
            backup = cli("backup", "--json").json["path"]
        assert cli("restore", backup).status == 0
    assert cli("init").status == 0

    with closing(Deployment.open(load_settings())) as deployment:
        with deployment.read() as work:
            assert compare_metadata(MigrationContext.configure(work.session.connection()), all_tables()) == []
            cases = {case.status: Case(deployment, case.code) for case, _ in all_cases(work)}
        assert set(cases) == set(Status)
        assert cases["confirmed"].do("clerk", read_identity) == PATIENT
        assert authorization_file(deployment, cases["searching"].confirm().code, "pt")
