import json
import shutil
import zipfile

import pytest

from engine.store import schema
from tests.support.lived_in import every_row, live_in

_NEXT = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "{new}", "{old}"


def upgrade():
    with op.batch_alter_table("referral", recreate="auto" if op.get_bind().dialect.name != "sqlite" else "always") as t:
        t.add_column(sa.Column("added", sa.Integer()))
    op.execute("UPDATE referral SET added = id")
"""


@pytest.fixture
def install_next_release(tmp_path, monkeypatch):
    def install():
        old = schema.known_versions()[-1]
        new = f"{int(old) + 1:04}"
        copy = shutil.copytree(schema._FOLDER, tmp_path / "migrations")
        (copy / "versions" / f"{new}_next.py").write_text(_NEXT.format(new=new, old=old))
        monkeypatch.setattr(schema, "_FOLDER", copy)
        return old, new

    return install


def added(deployment):
    with deployment.read() as work:
        return work.session.connection().exec_driver_sql("SELECT count(added) FROM referral").scalar()


def test_an_upgrade_backs_up_first_and_that_backup_restores_through_the_migration(
    deployment, cli, data_dir, install_next_release, caplog
):
    cases, before = live_in(deployment), every_row(deployment)
    old, new = install_next_release()
    assert [cli("init").status for _ in range(2)] == [0, 0]
    (backup,) = (data_dir / "backups").iterdir()
    assert str(backup) in caplog.text
    with zipfile.ZipFile(backup) as archive:
        assert json.loads(archive.read("manifest.json"))["format"] == old
    assert (deployment.stored_version(), added(deployment), every_row(deployment)) == (new, len(cases), before)
    deployment.close()
    assert cli("restore", backup, "--replace", "--json").json["format"] == old
    assert (deployment.stored_version(), added(deployment), every_row(deployment)) == (new, len(cases), before)


def test_with_nowhere_to_back_up_there_is_no_upgrade(deployment, cli, data_dir, install_next_release):
    (data_dir / "backups").write_text("in the way")
    old, _ = install_next_release()
    assert "Can't write" in cli("init").err
    assert deployment.stored_version() == old


def test_a_new_database_needs_no_backup(deployment, data_dir):
    assert not (data_dir / "backups").exists()


@pytest.mark.parametrize("database", ["postgresql"], indirect=True)
def test_a_database_that_may_not_be_written_to_is_explained(database, cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("PGOPTIONS", "-c default_transaction_read_only=on")
        run = cli("init")
    assert run.status == 1 and "read-only" in run.err and "rights" in run.err
