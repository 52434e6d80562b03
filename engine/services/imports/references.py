"""The centres that each town has agreed to use."""

from sqlmodel import delete

from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports import holdings
from engine.services.imports.importer import ImportOptions, ImportReport, Spreadsheet
from engine.services.imports.states import STATE
from engine.services.imports.subjects import SubjectImporter
from engine.sources.files import Source
from engine.sources.headers import headers_of_a_town
from engine.sources.table import Column
from engine.store.tables.production import AgreedReference

_CENTRES = headers_of_a_town("referência", "reference", "centre", "destino")


class ReferencesImporter(SubjectImporter):
    takes = ("uf", "replace", "procedure")
    touches = (holdings.REFERENCES,)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._centres: dict[tuple[str, int], set[int]] = {}

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        places = work.network.places
        rows = (
            (places[ibge], subject, " | ".join(str(places[centre]) for centre in centres))
            for (subject, ibge), centres in sorted(holdings.REFERENCES.read(work).items())
        )
        return ("município", "procedimento", "referência"), rows

    def read(self, source: Source) -> None:
        centres = Column(
            "reference_ibge", _CENTRES, lambda cell: [self.towns.one(each.strip()) for each in cell.split("|")]
        )
        table = self.open(
            source, [self.towns.column(*headers_of_a_town("origem")), STATE, *self.subject_columns(), centres]
        )
        for row, ibge, (written, cbo, towns) in self.towns.rows(table):
            self._centres.setdefault((self.subject_of(table, row, written, cbo), ibge), set()).update(towns)
        self.count_rows(table)
        self.note_unknown()

    def write(self, work: Work) -> None:
        if self.options.replace:
            work.session.exec(delete(AgreedReference))
        bulk.delete(work, AgreedReference, ("subject", "ibge"), self._centres)
        rows = ((*key, centre) for key, centres in self._centres.items() for centre in centres)
        bulk.insert(work, AgreedReference, ("subject", "ibge", "centre_ibge"), rows)
