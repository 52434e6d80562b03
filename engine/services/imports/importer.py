"""What every kind of import is given, does and reports."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar

from engine.network.network import Network
from engine.runtime.deployment import Work
from engine.services.imports.towns import Towns
from engine.sources.files import Source
from engine.sources.problems import Problem, quoted
from engine.sources.table import Column, Reading, Table, open_table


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
    # What the user should know, though nothing is wrong.
    notes: list[str] = field(default_factory=list)
    # The office's own names for procedures that must be mapped first.
    unmapped: list[str] = field(default_factory=list)


class Importer(ABC):
    """Reads every file with no transaction open, and only then writes."""

    # The options that it takes, besides those that say how to read a file.
    takes: ClassVar[tuple[str, ...]] = ("uf", "replace")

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

    def rehearse(self, work: Work) -> None:  # noqa: B027
        """In a dry run, instead of `write`: adds the notes that writing would."""

    def open(self, source: Source, columns: Sequence[Column]) -> Table:
        return open_table(source, columns, self.options.reading)

    def count_rows(self, table: Table) -> None:
        """Once it has been read. A column with an unforeseen header would otherwise be lost in silence."""
        self.report.rows += table.rows
        if unused := table.unused_headers:
            self.note(f"Columns not used: {some_of([quoted(header)[1:-1] for header in unused], 12)}.")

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
            message = f"It disagrees with row {first_row}, which is about the same thing. Keep one of the two."
            self._table.problems.add(row, self._table.header(column), message)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(items: Collection[object], shown: int = 5) -> str:
    names = sorted(map(str, items))
    return ", ".join(names[:shown]) + (f" and {len(names) - shown:,} more" if len(names) > shown else "")
