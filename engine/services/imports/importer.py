"""What every kind of import is given, does and reports."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar

from engine.errors import Phrase, some_of
from engine.network.network import Network
from engine.runtime.deployment import Work
from engine.services.imports.changes import Change, Listed
from engine.services.imports.holdings import Holding
from engine.services.imports.towns import Towns
from engine.sources.files import Source
from engine.sources.problems import Problem, quoted
from engine.sources.table import Column, Reading, Table, open_table

# Headers and rows.
Spreadsheet = tuple[Sequence[str], Iterable[Sequence[object]]]


class Kind(StrEnum):
    MUNICIPALITIES = "municipalities"
    REGIONS = "regions"
    DISTANCES = "distances"
    ROADS = "roads"
    PROCEDURES = "procedures"
    FACILITIES = "facilities"
    OFFERS = "offers"
    PRODUCTION = "production"
    DEMAND = "demand"
    REFERENCES = "references"
    BOUNDARIES = "boundaries"
    AGENDAS = "agendas"
    QUOTAS = "quotas"
    WAITING = "waiting"


@dataclass(frozen=True)
class ImportOptions:
    """Each is named as its option on the command line, and docs/importing.md describes it."""

    uf: tuple[str, ...] = ()
    replace: bool = False
    sheet: str | None = None
    # "," or ".".
    decimal: str | None = None
    procedure: str | None = None
    column: str | None = None
    months: int | None = None
    system: str | None = None
    facility: str | None = None
    # Each is "COLUMN=HEADER".
    map: tuple[str, ...] = ()

    @property
    def reading(self) -> Reading:
        return Reading(self.sheet, self.decimal)


@dataclass
class ImportReport:
    kind: Kind
    dry_run: bool = False
    # The files' data rows.
    rows: int = 0
    # For production and demand: everything read, whether or not it was of use.
    total: float | None = None
    # Parts of the total, such as "residence_not_recorded".
    counts: dict[str, float] = field(default_factory=dict)
    # With any of these, nothing was stored.
    problems: list[Problem] = field(default_factory=list)
    # What the user should know, though nothing is wrong, such as what depends on a change.
    notes: list[str] = field(default_factory=list)
    # The office's own names for procedures that must be mapped first.
    unmapped: list[str] = field(default_factory=list)
    # A waiting list's headers, each with the column that it was read as, if any.
    headers: dict[str, str] = field(default_factory=dict)
    # What it adds, changes and drops.
    changes: list[Change] = field(default_factory=list)
    # It was compared with what is stored, and everything was already as the files have it.
    unchanged: bool = False

    def record(
        self, what: str, added: Collection[str] = (), changed: Collection[str] = (), dropped: Collection[str] = ()
    ) -> None:
        """For changes that no `Importer.touches` shows."""
        if change := Change(what, Listed.of(added), Listed.of(changed), Listed.of(dropped)):
            self.changes.append(change)


class DryRunEnded(Exception):
    """Rolls back what was written."""


class Importer(ABC):
    """Reads every file with no transaction open, and only then writes. A dry run writes too, and rolls back."""

    # The options that it takes, besides those that say how to read a file.
    takes: ClassVar[tuple[str, ...]] = ("uf", "replace")
    # What is compared before and after it writes, for the report.
    touches: ClassVar[tuple[Holding, ...]] = ()

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        """`work` is open only during this call."""
        self.network: Network = work.network
        self.options = options
        self.report = report
        self.towns = Towns(self.network, options.uf)

    @abstractmethod
    def read(self, source: Source) -> None: ...

    @abstractmethod
    def write(self, work: Work) -> None: ...

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        """What is stored, as this importer would read it back. Only some kinds have one."""
        raise NotImplementedError

    def open(self, source: Source, columns: Sequence[Column]) -> Table:
        return open_table(source, columns, self.options.reading)

    def count_rows(self, table: Table) -> None:
        """Once it has been read. A column with an unforeseen header would otherwise be lost in silence."""
        self.report.rows += table.rows
        if unused := table.unused_headers:
            self.note(
                Phrase("Columns not used: {headers}.", headers=some_of([quoted(header)[1:-1] for header in unused], 12))
            )

    def note(self, text: str) -> None:
        if text not in self.report.notes:
            self.report.notes.append(text)


class Agreement:
    """Rows of one file may repeat each other, but never disagree."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._first: dict[Hashable, tuple[int, Any]] = {}

    def check(self, key: Hashable, value: object, row: int, column: str) -> None:
        first_row, first_value = self._first.setdefault(key, (row, value))
        if first_value != value:
            message = Phrase(
                "It disagrees with row {first_row}, which is about the same thing. Keep one of the two.",
                first_row=first_row,
            )
            self._table.problems.add(row, self._table.header(column), message)
