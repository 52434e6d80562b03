"""Procedures in files that may call them by the office's own names."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from engine.errors import InputError, Phrase, some_of
from engine.network.catalogue import Care
from engine.runtime.deployment import Work
from engine.services.imports.cares import Cares
from engine.services.imports.importer import ImportReport
from engine.services.network.aliases import alias_key, aliases
from engine.sources.problems import quoted
from engine.sources.table import Table

_MOST_UNMAPPED = 300
_MOST_PROBLEMS = 20


class CareNames:
    """A name is never guessed at: one that is neither the catalogue's nor mapped stops the import, once."""

    def __init__(self, work: Work, report: ImportReport) -> None:
        self._report, self._aliases = report, aliases(work)
        self._search, self._offered = work.search(), work.network.offered
        self._cares = Cares(work.network.catalogue)
        self._in_catalogue: Callable[[str], Care | None] = cache(self._from_catalogue)
        self._asked: set[str] = set()
        self._left_out: Counter[str] = Counter()

    def care(self, table: Table, row: int, column: str, *cells: str | None) -> Care | None:
        """From the first of the row's cells that is known, such as a code and then a description.

        None if the name is mapped to nothing, or is unknown, which is a problem of the file. The last cell is the one
        that the user is asked to map.
        """
        given = [cell for cell in cells if cell]
        for cell in given:
            if alias := self._aliases.get(alias_key(cell)):
                self._left_out[alias.name] += alias.care is None
                return alias.care
            if care := self._in_catalogue(cell):
                return care
        self._ask(table, row, column, given[-1] if given else "")
        return None

    def knows(self, *cells: str) -> bool:
        return any(alias_key(cell) in self._aliases or self._in_catalogue(cell) for cell in cells if cell)

    def notes(self) -> list[str]:
        if not (left_out := +self._left_out):
            return []
        one, many = left_out.total(), some_of(left_out)
        return [
            Phrase.plural(
                "{n:,} row was left out, as mapped: {names}.",
                "{n:,} rows were left out, as mapped: {names}.",
                one,
                names=many,
            )
        ]

    def _from_catalogue(self, cell: str) -> Care | None:
        with suppress(InputError):
            return self._cares.known(cell)
        return next((match.care for match in self._search.find(cell, limit=1) if match.exact), None)

    def _ask(self, table: Table, row: int, column: str, name: str) -> None:
        if not alias_key(name):
            table.problems.add(row, table.header(column), Phrase("It names no procedure. Fill it in."))
            return
        if alias_key(name) in self._asked or len(self._asked) >= _MOST_UNMAPPED:
            return
        self._asked.add(alias_key(name))
        self._report.unmapped.append(name)
        # The report lists the rest.
        if len(self._asked) <= _MOST_PROBLEMS:
            best = next(iter(self._search.find(name, limit=1, offered=self._offered)), None)
            problem = Phrase("Unknown procedure {name}. Map it once, and it is remembered.", name=quoted(name))
            # The command is for pasting into a shell, and a name matches whatever its punctuation.
            command = f'`encaminha names map "{alias_key(name)}" {best.care if best else "CODE"}`'
            advice = f"If it is {best.name}, run {command}." if best else f"Run {command}."
            table.problems.add(row, table.header(column), problem.hint(advice))
