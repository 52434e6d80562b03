"""One deployment's database, and the unit of work that every service takes."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sqlalchemy.exc import DatabaseError, InterfaceError, OperationalError
from sqlmodel import Session, select

from config.settings import Settings
from engine.errors import InputError
from engine.network.network import Network
from engine.network.options import Destination
from engine.runtime.commit import conclude
from engine.runtime.keys import Keys
from engine.runtime.network_loader import load_network
from engine.runtime.pending import Pending
from engine.store import schema
from engine.store.database import Database
from engine.store.prepared import Prepared, Row
from engine.store.tables import all_tables
from engine.store.tables.deployment import DeploymentRow
from engine.store.tables.referrals import Attempt, Event, Referral

if TYPE_CHECKING:
    from engine.network.search import ProcedureSearch

# The database is down, locked or full. Nothing was written, and the same work can be tried again.
STORAGE_FAULTS = (OperationalError, InterfaceError)
_NETWORK_VERSION = Prepared(select(DeploymentRow.network_version))


class NotSetUp(InputError):
    """There is no database yet."""


@dataclass
class _Snapshot:
    version: int
    network: Network
    settings: Settings

    @cached_property
    def search(self) -> "ProcedureSearch":
        from config.vocabulary import load_vocabulary
        from engine.network.search import ProcedureSearch

        return ProcedureSearch(self.network.catalogue, load_vocabulary(self.settings.vocabulary_file))


class Deployment:
    """Safe to share between threads. Another process makes its own from the settings."""

    def __init__(self, settings: Settings) -> None:
        all_tables()
        self.settings = settings
        self.database = Database(settings.database)
        self._snapshot: _Snapshot | None = None
        self._loading = threading.Lock()

    @classmethod
    def open(cls, settings: Settings) -> "Deployment":
        """An existing deployment whose database has this release's format."""
        deployment = cls(settings)
        try:
            version = deployment.stored_version()
            if version is None:
                raise NotSetUp("There is no database yet. Run `encaminha init` first.")
            if version != schema.known_versions()[-1]:
                raise InputError("The database is from an older release. Run `encaminha init` to upgrade it.")
        except InputError:
            deployment.close()
            raise
        return deployment

    def stored_version(self) -> str | None:
        try:
            return schema.stored_version(self.database)
        except DatabaseError as error:
            where = self.database.url.set(query={}).render_as_string(hide_password=True)
            raise InputError(
                f"Can't open the database at {where}: {str(error.orig).splitlines()[0]}. "
                "Check ENCAMINHA_DATABASE_URL, and that its server is running."
            ) from None

    @contextmanager
    def read(self, now: datetime | None = None) -> Iterator["Work"]:
        with self.database.read() as session:
            yield Work(self, session, now or datetime.now(UTC))

    @contextmanager
    def write(self, now: datetime | None = None) -> Iterator["Work"]:
        """One transaction, which also queues the news of whatever it does to a case.

        There is one writer at a time, so keep it short, and never nest it.
        """
        with self.database.write() as session:
            work = Work(self, session, now or datetime.now(UTC))
            yield work
            conclude(work)

    def snapshot(self, session: Session) -> _Snapshot:
        [(version,)] = _NETWORK_VERSION.run(session, {})
        with self._loading:
            if self._snapshot is None or self._snapshot.version < version:
                self._snapshot = _Snapshot(version, load_network(session, self.settings), self.settings)
            return self._snapshot

    def close(self) -> None:
        self.database.close()


@dataclass
class Work:
    """One transaction, at one moment."""

    deployment: Deployment
    session: Session
    now: datetime
    pending: Pending = field(default_factory=Pending)
    # The session forgets a row once nothing refers to it, and would read it again. Both are by the case's id.
    cases_at_hand: dict[int, Referral] = field(default_factory=dict)
    attempts_at_hand: dict[int, list[Attempt]] = field(default_factory=dict)
    # What was read just before this write, to keep it short. The keys are those of whoever reads it back.
    read_ahead: dict[object, Any] = field(default_factory=dict)
    _changed_network: bool = False

    @property
    def events(self) -> list[Event]:
        return self.pending.events

    def room_changed(self, destination: Destination, pool: str | None = None) -> None:
        """There may be room here, in one pool or in any. The line gets it before this commits."""
        self.pending.new_room.add((destination, pool))

    def slots_withdrawn(self, case_ids: Iterable[int]) -> None:
        """Their destination took these cases' slots away. They go back to the line before this commits."""
        self.pending.lost_slots.update(case_ids)

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        """If the block raises, what it did is undone and the transaction goes on."""
        before = self.pending.copy()
        try:
            with self.session.begin_nested():
                yield
        except BaseException:
            self.pending = before
            self.attempts_at_hand.clear()
            self.cases_at_hand.clear()
            self.__dict__.pop("_snapshot", None)
            raise

    def begin_again(self, now: datetime) -> None:
        """Goes on in the same transaction as if in a new one, so that several messages can share a commit."""
        conclude(self)
        self.session.flush()
        self.session.expunge_all()
        self.attempts_at_hand.clear()
        self.cases_at_hand.clear()
        self.__dict__.pop("facts", None)
        self.now = now

    def run(self, statement: Prepared, /, **values: object) -> list[Row]:
        return statement.run(self.session, values)

    def value(self, statement: Prepared, /, **values: object) -> Any:
        """The first column of the first row, or None."""
        rows = statement.run(self.session, values)
        return rows[0][0] if rows else None

    @property
    def settings(self) -> Settings:
        return self.deployment.settings

    @property
    def local_now(self) -> datetime:
        return self.now.astimezone(self.settings.zone)

    @property
    def today(self) -> date:
        return self.local_now.date()

    @cached_property
    def facts(self) -> DeploymentRow:
        return self.session.get_one(DeploymentRow, 1)

    @cached_property
    def keys(self) -> Keys:
        return Keys.load(self.settings, self.facts.key_fingerprint, self.facts.former_keys)

    @cached_property
    def _snapshot(self) -> _Snapshot:
        if self._changed_network:
            # Not shared, since this transaction may yet roll back.
            return _Snapshot(self.facts.network_version, load_network(self.session, self.settings), self.settings)
        return self.deployment.snapshot(self.session)

    @property
    def network(self) -> Network:
        return self._snapshot.network

    def search(self) -> "ProcedureSearch":
        return self._snapshot.search

    def network_changed(self) -> None:
        """Makes every process reload the network once this commits, and shows this transaction its own changes."""
        self.facts.network_version += 1
        self.__dict__.pop("_snapshot", None)
        self._changed_network = True
        # It may have brought offers or capacity that somebody is waiting for.
        self.pending.room_anywhere = True
