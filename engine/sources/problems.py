"""What is wrong in a file, and where."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import InputError, Phrase
from engine.sources import limits


@dataclass(frozen=True, slots=True)
class Problem:
    file: str
    # As a spreadsheet numbers it; the record or feature in a file that has no rows.
    row: int | None
    column: str | None
    # A `Phrase`, wherever the console may show it.
    message: str

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row else ""
        column = f", column {self.column}" if self.column else ""
        return f"{self.file}{row}{column}: {self.message}"


class BadFile(InputError):
    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = list(problems)


class Problems:
    """Gathers one file's problems, so that they can all be mended in one go."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.found: list[Problem] = []

    def add(self, row: int | None, column: str | None, message: str) -> None:
        self.found.append(Problem(self.file, row, column, message))
        if len(self.found) >= limits.LISTED_PROBLEMS:
            raise self.fatal(
                Phrase("Reading stopped after {count} problems. Mend them and try again.", count=len(self.found))
            )

    def fatal(self, message: str, row: int | None = None, column: str | None = None) -> BadFile:
        """The error for a problem that nothing can be read past."""
        return BadFile([*self.found, Problem(self.file, row, column, message)])

    def raise_if_any(self) -> None:
        if self.found:
            raise BadFile(self.found)


def quoted(text: str) -> str:
    """A cell as a message shows it: short, and with nothing that a terminal would obey."""
    shown = "".join(c if c.isprintable() else " " for c in text.strip()[:61])
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'
