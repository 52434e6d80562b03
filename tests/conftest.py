"""Every test that touches storage runs twice: on SQLite and on PostgreSQL (`-k "not postgresql"` halves it)."""

import json
import os
import shutil
from contextlib import closing
from dataclasses import dataclass

import hypothesis
import pytest

from bot.cli.main import main
from config.settings import load_settings
from engine.services.network.example import load_example
from engine.services.operations.setup import initialize
from engine.store import schema
from engine.store.database import Database
from tests.support.moments import MONDAY
from tests.support.postgresql import PostgreSQL

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """A compressed file holds the time, so naming a test after it would differ between the parallel workers."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def data_dir(tmp_path, monkeypatch):
    """Keeps every test away from the developer's own deployment."""
    for name in list(os.environ):
        if name.startswith("ENCAMINHA_") and name != "ENCAMINHA_TEST_DATA":
            monkeypatch.delenv(name)
    monkeypatch.setenv("ENCAMINHA_DATA_DIR", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture(scope="session")
def postgresql():
    with closing(PostgreSQL()) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, monkeypatch):
    """Points the environment, and so child processes too, at a new database with no tables."""
    if request.param == "sqlite":
        yield request.param
        return
    server = request.getfixturevalue("postgresql")
    url = server.create_database()
    monkeypatch.setenv("ENCAMINHA_DATABASE_URL", url)
    yield request.param
    server.drop_database(url)


def _migrated(url):
    with closing(Database(url)) as database:
        schema.upgrade(database)
    return url


@pytest.fixture(scope="session")
def sqlite_tables(tmp_path_factory):
    file = tmp_path_factory.mktemp("tables") / "encaminha.db"
    _migrated(f"sqlite:///{file}")
    return file


@pytest.fixture(scope="session")
def postgresql_tables(postgresql):
    return _migrated(postgresql.create_database())


@pytest.fixture
def deployment(database, data_dir, request):
    """Set up at MONDAY, with an empty network. A test may assign to `deployment.settings`' fields."""
    # Copying empty tables is many times quicker than running the migrations for each test.
    tables = request.getfixturevalue(f"{database}_tables")
    if database == "sqlite":
        data_dir.mkdir(mode=0o700, exist_ok=True)
        (data_dir / "encaminha.db").touch(mode=0o600)
        shutil.copyfile(tables, data_dir / "encaminha.db")
    else:
        request.getfixturevalue("postgresql").copy_database(tables, os.environ["ENCAMINHA_DATABASE_URL"])
    with closing(initialize(load_settings(), MONDAY)) as deployment:
        yield deployment


@pytest.fixture
def example(deployment):
    with deployment.write(MONDAY) as work:
        load_example(work)
    return deployment


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs `encaminha ARGUMENTS` in this process. It uses SQLite unless the test also takes `database`."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Run(ended.value.code or 0, *capsys.readouterr())

    return run
