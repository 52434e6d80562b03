"""The columns that a caller wants, and finding the row that names them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from engine.errors import Phrase
from engine.network.text import fold
from engine.sources import cells
from engine.sources.datasus_kinds import other_kind
from engine.sources.files import Source
from engine.sources.formats import only_sheet
from engine.sources.problems import quoted
from engine.sources.sheets import Sheet

HEADER_WITHIN_ROWS = 50
_COMPARED_ROWS = 50
_FILLER_WORDS = {"de", "do", "da", "dos", "das", "em", "por", "of", "per"}
_SHORT_FOR = {"cod": "codigo", "co": "codigo", "cd": "codigo", "no": "nome", "nm": "nome", "mun": "municipio"}


@dataclass(frozen=True)
class Column:
    name: str
    # Other headers for it, best first. Case, accents, punctuation and words such as "de" don't matter.
    synonyms: tuple[str, ...] = ()
    # Takes a cell that isn't blank and raises InputError. It is called once for each distinct cell.
    parse: Callable[[str], Any] = cells.text
    # For figures, instead of `parse`: it is also told the file's decimal mark.
    number: Callable[[str, str | None], Any] | None = None
    required: bool = True
    # Whether a required column may have blank cells. They read as None, as an absent column does.
    may_be_blank: bool = False
    # Its cells come as text, for `Table.parse` to read in the rows that turn out to matter.
    deferred: bool = False
    # Given its first cells and those of a column that nobody asked for, whether that one should be read instead.
    yields_to: Callable[[Sequence[str], Sequence[str]], bool] | None = None


def header_key(header: str) -> str:
    words = fold(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", header)).split()
    # "De", alone or in "de_ibge", means "from".
    kept = words[:1] + [word for word in words[1:] if word not in _FILLER_WORDS]
    return "".join(_SHORT_FOR.get(word, word) for word in kept)


def headers_of_a_town(*roles: str) -> tuple[str, ...]:
    """The ways of heading a column of towns in a role, such as "origem". Codes come before names."""
    coded = ("ibge", "ibge6", "ibge7", "código ibge", "código", "código município", "código ibge município")
    named = ("município", "nome município", "cidade")
    either_way = (f"{a} {b}" for word in (*coded, *named) for role in roles for a, b in ((word, role), (role, word)))
    # The first is the one that messages suggest.
    return (*either_way, *roles)


@dataclass(frozen=True)
class Header:
    """A row of a sheet that could be the header, and where it has each column."""

    sheet: Sheet
    row: int
    cells: list[str]
    columns: Sequence[Column]
    positions: dict[str, int]

    @property
    def missing(self) -> list[Column]:
        return [column for column in self.columns if column.required and column.name not in self.positions]

    @property
    def unused(self) -> list[str]:
        used = set(self.positions.values())
        return [cell for position, cell in enumerate(self.cells) if position not in used and cell.strip()]


def find_header(source: Source, sheets: Sequence[Sheet], layouts: Sequence[Sequence[Column]]) -> Header | None:
    """The header of the first layout that the file has; failing that, whatever comes closest."""
    keyed = [
        (sheet, row, found, [header_key(cell) for cell in found])
        for sheet in sheets
        for row, found in sheet.head[:HEADER_WITHIN_ROWS]
    ]
    closest = None
    for columns in layouts:
        spellings = _spellings(columns)
        headers = [Header(sheet, row, found, columns, _locate(spellings, keys)) for sheet, row, found, keys in keyed]
        headers.sort(key=lambda header: (len(header.missing), -len(header.positions)))
        if complete := [header for header in headers if not header.missing]:
            only_sheet(list(dict.fromkeys(header.sheet for header in complete)), source)
            return complete[0]
        if headers and (closest is None or len(headers[0].positions) > len(closest.positions)):
            closest = headers[0]
    return closest


def locate(columns: Sequence[Column], rows: Sequence[Sequence[str]]) -> list[dict[str, int]]:
    """Where each of these rows would have the columns, if it were the header."""
    spellings = _spellings(columns)
    return [_locate(spellings, [header_key(cell) for cell in found]) for found in rows]


def _spellings(columns: Sequence[Column]) -> dict[str, list[str]]:
    return {column.name: [header_key(name) for name in (column.name, *column.synonyms)] for column in columns}


def _locate(spellings: dict[str, list[str]], keys: list[str]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for name, candidates in spellings.items():
        free = (keys.index(key) for key in candidates if key in keys and keys.index(key) not in positions.values())
        if (position := next(free, None)) is not None:
            positions[name] = position
    return positions


def check_header(source: Source, header: Header | None) -> Header:
    if header is None:
        raise source.problems.fatal(Phrase("It is empty. Check that it was saved."))
    if header.missing:
        if kind := other_kind(source.path.name, header.cells):
            raise source.problems.fatal(Phrase("This file holds {kind}, which this import doesn't read.", kind=kind))
        wanted = reduce(
            lambda one, other: Phrase("{one}, nor {other}", one=one, other=other), map(_names, header.missing)
        )
        found = ", ".join(quoted(cell) for cell in header.cells[:12] if cell.strip())
        message = Phrase(
            "No column is named {wanted}. The closest to a header is: {found}. Rename or add the column.",
            wanted=wanted,
            found=found,
        )
        raise source.problems.fatal(message, header.row, header.missing[0].name)
    keys = [header_key(cell) for cell in header.cells]
    for name, position in header.positions.items():
        if keys.count(keys[position]) > 1:
            raise source.problems.fatal(Phrase("Two columns have this name. Rename one."), header.row, name)
    return _with_better_columns(header)


def _names(column: Column) -> str:
    return Phrase("{one} or {other}", one=column.name, other=column.synonyms[0]) if column.synonyms else column.name


def _with_better_columns(header: Header) -> Header:
    below = [found for row, found in header.sheet.head if row > header.row][:_COMPARED_ROWS]

    def sample(position: int) -> list[str]:
        return [cells.trimmed(found[position]) if position < len(found) else "" for found in below]

    positions = dict(header.positions)
    for column in header.columns:
        if column.yields_to and column.name in positions:
            own = sample(positions[column.name])
            unused = (at for at in range(len(header.cells)) if at not in positions.values())
            better = (at for at in unused if column.yields_to(own, sample(at)))
            positions[column.name] = next(better, positions[column.name])
    return replace(header, positions=positions)
