"""A throwaway PostgreSQL server on a free loopback port."""

import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg

from tests.support.ports import free_port
from tests.support.shared_data import require


def _programs():
    candidates = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    return Path(require(next(filter(None, candidates), None), "PostgreSQL's server")).resolve().parent


class PostgreSQL:
    def __init__(self, durable=False):
        self._programs = _programs()
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="encaminha-postgresql-"))
        # The server refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self.folder, self._user)
        self._run("initdb", "--no-sync", "--auth=trust", "--username=encaminha", "--encoding=UTF8", "--no-locale")
        with (self.folder / "postgresql.conf").open("a") as conf:
            conf.write(f"port = {self.port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\n")
            conf.write(f"fsync = {'on' if durable else 'off'}\n")
        self.start()

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", self.folder, *arguments]
        subprocess.run(command, check=True, capture_output=True, user=self._user, cwd=self.folder)

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log", self.folder / "log")

    def crash(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def close(self):
        self.crash()
        shutil.rmtree(self.folder)

    def _execute(self, sql):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(sql)

    def _url(self, name):
        return f"postgresql://encaminha@127.0.0.1:{self.port}/{name}"

    def create_database(self):
        name = f"test_{uuid.uuid4().hex}"
        self._execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def drop_database(self, url):
        self._execute(f"DROP DATABASE {_name(url)} WITH (FORCE)")

    def copy_database(self, source, target):
        self.drop_database(target)
        self._execute(f"CREATE DATABASE {_name(target)} TEMPLATE {_name(source)}")


def _name(url):
    return url.rpartition("/")[2]
