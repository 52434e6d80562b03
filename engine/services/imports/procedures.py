"""The catalogue: SIGTAP's release, or a list of the user's own."""

from dataclasses import replace

from sqlmodel import select

from engine.errors import Phrase, some_of
from engine.network.catalogue import Procedure
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports import holdings
from engine.services.imports.cares import PROCEDURE_HEADERS, Cares
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, Spreadsheet
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.sigtap import Release, is_sigtap, read_sigtap
from engine.sources.table import Column
from engine.store.tables.network import ProcedureRow, Specialty

_COMPLEXITY = {
    0: ("não se aplica", "not applicable"),
    1: (
        "básica",
        "atenção básica",
        "atenção primária",
        "baixa",
        "baixa complexidade",
        "AB",
        "primary",
        "basic",
        "low",
    ),
    2: ("média", "média complexidade", "MC", "medium"),
    3: ("alta", "alta complexidade", "AC", "high"),
}
_COLUMNS = (
    Column("code", ("código", *PROCEDURE_HEADERS[:4], "procedure_code", "procedure"), cells.procedure_code),
    Column("name", ("nome", "nome do procedimento", "descrição", "procedure_name", "description", "procedimento")),
    Column("complexity", ("complexidade",), cells.one_of(_COMPLEXITY), required=False),
    Column("group_name", ("nome do grupo", "group", "grupo"), required=False),
)
_FIELDS = (
    "code",
    "name",
    "complexity",
    "group_name",
    "instruments",
    "legacy_codes",
    "value_cents",
    "retired",
    "release",
)


class ProceduresImporter(Importer):
    takes = ()
    touches = (holdings.PROCEDURES,)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._releases: list[Release] = []
        self._listed: dict[str, Procedure] = {}

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        rows = (
            (code, each.name, None if each.complexity is None else _COMPLEXITY[each.complexity][0], each.group)
            for code, each in sorted(work.network.catalogue.procedures.items())
        )
        return ("código", "nome", "complexidade", "grupo"), rows

    def read(self, source: Source) -> None:
        if is_sigtap(source):
            self._releases.append(read_sigtap(source))
            self.report.rows += len(self._releases[-1].procedures)
            return
        table = self.open(source, _COLUMNS)
        cares, agreement = Cares(self.network.catalogue), Agreement(table)
        for row, (written, name, complexity, group) in table:
            code = cares.as_stored(written)
            agreement.check(code, (name, complexity, group), row, "code")
            self._listed[code] = Procedure(code, name, complexity, group or "")
        self.count_rows(table)

    def write(self, work: Work) -> None:
        rows = (
            (
                p.code,
                p.name,
                p.complexity,
                p.group,
                "|".join(p.instruments),
                "|".join(p.legacy_codes),
                p.value_cents,
                p.retired,
                release,
            )
            for p, release in self._merged(work)
        )
        bulk.upsert(work, ProcedureRow, _FIELDS, rows)
        for release in self._releases:
            bulk.upsert(work, Specialty, ("cbo", "name"), release.specialties.items())

    def _merged(self, work: Work) -> list[tuple[Procedure, int | None]]:
        """Every procedure, and the last release that had it. None is deleted, since old cases name them."""
        catalogue = dict(work.network.catalogue.procedures)
        last_in = dict(work.session.exec(select(ProcedureRow.code, ProcedureRow.release)).all())
        self._releases.sort(key=lambda release: release.competence)
        for release in self._releases:
            self._apply(release, catalogue, last_in)
        for code, listed in self._listed.items():
            known = catalogue.get(code, listed)
            complexity = known.complexity if listed.complexity is None else listed.complexity
            catalogue[code] = replace(known, name=listed.name, complexity=complexity, group=listed.group or known.group)
        return [(procedure, last_in.get(code)) for code, procedure in catalogue.items()]

    def _apply(self, release: Release, catalogue: dict[str, Procedure], last_in: dict[str, int | None]) -> None:
        current = {procedure.code: procedure for procedure in release.procedures}
        newest = max(filter(None, last_in.values()), default=0)
        if release.competence < newest:
            former = current.keys() - catalogue.keys()
            catalogue |= {code: replace(current[code], retired=True) for code in former}
            last_in |= dict.fromkeys(former, release.competence)
            self.note(
                Phrase(
                    "SIGTAP {competence} is older than {newest}: it adds {count:,} retired codes.",
                    competence=release.competence,
                    newest=newest,
                    count=len(former),
                )
            )
            return
        # The user's own procedures were in no release, and stay.
        gone = [code for code, last in last_in.items() if last and code not in current and not catalogue[code].retired]
        catalogue |= current | {code: replace(catalogue[code], retired=True) for code in gone}
        last_in |= dict.fromkeys(current, release.competence)
        self.note(
            Phrase(
                "SIGTAP {competence}, with {count:,} occupations for consultations.",
                competence=release.competence,
                count=len(release.specialties),
            )
        )
        if gone:
            self.note(
                Phrase(
                    "Retired {count:,} codes, leaving their cases unchanged: {names}.",
                    count=len(gone),
                    names=some_of(gone),
                )
            )
