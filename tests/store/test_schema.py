import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from engine.store.tables import all_tables


def test_the_migrations_build_exactly_the_models(deployment):
    with deployment.database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), all_tables()) == []


def test_init_can_be_repeated(database, cli):
    for _ in range(2):
        assert "497 municipalities" in cli("init", "--example", "rs-chemotherapy").out
    assert len(cli("options", "Agudo", "0304020010", "--json").json["options"]) == 20


@pytest.mark.parametrize("command", [["init"], ["options", "Agudo", "0304020010"]])
def test_a_database_from_a_newer_release_is_refused(deployment, cli, command):
    with deployment.write() as work:
        work.session.exec(text("UPDATE alembic_version SET version_num = '9999'"))
    run = cli(*command)
    assert run.status == 1
    assert "newer Encaminha" in run.err


def test_a_command_before_init_names_the_remedy_and_creates_nothing(cli, data_dir):
    assert "encaminha init" in cli("options", "Agudo", "0304020010").err
    assert not data_dir.exists()


def test_a_failed_transaction_leaves_nothing(deployment):
    with pytest.raises(ZeroDivisionError), deployment.write() as work:
        work.network_changed()
        work.session.flush()
        raise ZeroDivisionError
    with deployment.read() as work:
        assert work.facts.network_version == 0
