"""What demand and references are about."""

import re

from sqlmodel import select

from engine.errors import InputError, Phrase, on_terminal, some_of
from engine.network.catalogue import Care
from engine.network.text import fold
from engine.runtime.deployment import Work
from engine.services.imports.cares import CBO, PROCEDURE_HEADERS, Cares, with_specialty
from engine.services.imports.importer import Importer, ImportOptions, ImportReport
from engine.sources.table import Column, Table
from engine.store.tables.network import Offer


class SubjectImporter(Importer):
    """A subject is a procedure, or the name of a capacity that several procedures share."""

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._cares = Cares(self.network.catalogue)
        self._pools = {fold(name): name for name in work.session.exec(select(Offer.pool).distinct())}
        self.unknown: set[str] = set()
        self.chosen = self.subject(options.procedure.strip()) if options.procedure else None

    def subject(self, cell: str) -> str:
        if fold(cell) in self._pools:
            return self._pools[fold(cell)]
        try:
            return str(self._cares.known(cell))
        except InputError:
            if not re.fullmatch("[0-9]{10}", (care := self._coded(cell)).code):
                raise
        self.unknown.add(care.code)
        return str(care)

    def subject_columns(self) -> list[Column]:
        return [
            Column("procedure", (*PROCEDURE_HEADERS, "pool"), self.subject, required=not self.chosen),
            CBO,
        ]

    def subject_of(self, table: Table, row: int, written: str | None, cbo: str | None) -> str:
        if written and self.chosen and written != self.chosen:
            table.problems.add(
                row,
                table.header("procedure"),
                on_terminal(
                    "It is not the one in --procedure. Leave that option out.",
                    Phrase("It is not the one given under “Procedure”. Leave that field blank."),
                ),
            )
        subject = written or self.chosen or ""
        return str(with_specialty(Care.parse(subject), cbo)) if cbo and subject.isdigit() else subject

    def note_unknown(self) -> None:
        if self.unknown:
            self.note(Phrase("These procedures are not in the catalogue: {names}.", names=some_of(self.unknown)))
            self.unknown.clear()

    def _coded(self, cell: str) -> Care:
        try:
            return self._cares.coded(cell)
        except InputError:
            return Care("")
