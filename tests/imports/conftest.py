from contextlib import closing
from itertools import count

import pytest
from sqlalchemy import text

from config.settings import load_settings
from engine.services.imports import ImportOptions, run_import
from engine.services.operations.setup import initialize
from tests.support.moments import MONDAY


class Loader:
    """Imports files given as their content, and reads back what was stored."""

    def __init__(self, deployment, folder):
        self.deployment = deployment
        self._folder = folder
        self._numbers = count(1)

    def file(self, content, name=None):
        path = self._folder / (name or f"file{next(self._numbers)}.csv")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def attempt(self, kind, *contents, name=None, dry_run=False, **options):
        paths = [self.file(each, name) if isinstance(each, str | bytes) else each for each in contents]
        return run_import(self.deployment, kind, paths, ImportOptions(**options), dry_run=dry_run, now=MONDAY)

    def __call__(self, *arguments, **options):
        report = self.attempt(*arguments, **options)
        assert report.problems == []
        return report

    def problems(self, *arguments, **options):
        return [(each.row, each.column, each.message) for each in self.attempt(*arguments, **options).problems]

    def rows(self, query):
        with self.deployment.read() as work:
            return sorted(map(tuple, work.session.connection().execute(text(query))), key=repr)

    def execute(self, statement):
        with self.deployment.write() as work:
            work.session.connection().execute(text(statement))
            work.network_changed()

    @property
    def network(self):
        with self.deployment.read() as work:
            return work.network


@pytest.fixture
def load(deployment, tmp_path):
    return Loader(deployment, tmp_path)


@pytest.fixture
def load_once(tmp_path):
    """On SQLite alone, for rules about reading, which no database bears on."""
    with closing(initialize(load_settings(), MONDAY)) as deployment:
        yield Loader(deployment, tmp_path)
