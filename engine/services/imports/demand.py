"""What each town needs in a month."""

import re
from dataclasses import replace

from sqlmodel import col, delete, select

from engine.errors import InputError, Phrase, some_of
from engine.network.text import fold
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports import holdings
from engine.services.imports.importer import ImportOptions, ImportReport, Spreadsheet
from engine.services.imports.states import STATE
from engine.services.imports.subjects import SubjectImporter
from engine.sources import cells, limits
from engine.sources.files import Source
from engine.sources.formats import sheets_of
from engine.sources.headers import find_header, headers_of_a_town
from engine.sources.periods import months_covered
from engine.sources.problems import quoted
from engine.sources.table import Column, Table
from engine.sources.tabnet import Tabulation, read_tabulation
from engine.store.tables.production import Demand

_COUNTS = tuple(
    f"{word} {period}".strip()
    for word in ("quantidade", "demanda", "qtd", "qtde", "necessidade", "contagem", "demand")
    for period in ("", "mensal", "mês")
)
_CHECK_THE_COLUMN = Phrase("Check “Column to add up”.")


class DemandImporter(SubjectImporter):
    takes = ("uf", "replace", "procedure", "column", "months")
    touches = (holdings.DEMAND,)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._demand: dict[tuple[str, int], float] = {}
        # TABNET leaves out the towns with nothing, so its file speaks for the whole of each state in it.
        self._whole_states: set[tuple[str, str]] = set()
        report.total = 0
        report.counts = {"residence_not_recorded": 0}

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        # Modelled figures would come back as real ones.
        real = select(Demand).where(~col(Demand.modelled)).order_by(Demand.subject, col(Demand.ibge))
        rows = ((work.network.places[each.ibge], each.subject, each.count) for each in work.session.exec(real))
        return ("município", "procedimento", "quantidade"), rows

    def read(self, source: Source) -> None:
        count = Column("count", _COUNTS, number=cells.amount)
        if self.options.column:
            count = replace(count, name=self.options.column, synonyms=())
        columns = [self.towns.column(*headers_of_a_town("residência", "origem")), STATE, *self.subject_columns(), count]
        if any(column.name == count.name for column in columns[:-1]):
            no_measure = Phrase("{name} is not a measure.", name=count.name)
            raise InputError(no_measure.hint("Give --column the header of the figures.", _CHECK_THE_COLUMN))
        sheets = sheets_of(source, self.options.sheet)
        header = find_header(source, sheets, [columns])
        plain = header is not None and not header.missing
        titled_only_by_town = header is not None and not header.positions.keys() & {"procedure", "uf", "count"}
        tabulation = None
        if not plain or titled_only_by_town:
            tabulation = read_tabulation(source, sheets, self.options.decimal)
        if (
            tabulation
            and (tabulation.titles or tabulation.total_line or titled_only_by_town)
            and not _has_subjects(tabulation)
        ):
            self._read_tabulation(source, tabulation)
        else:
            self._read_table(Table(source, header, self.options.reading))
        self.note_unknown()

    def write(self, work: Work) -> None:
        if self.options.replace:
            work.session.exec(delete(Demand))
        # Modelled figures only stood in for these.
        for subject in {subject for subject, _ in self._demand}:
            work.session.exec(delete(Demand).where(col(Demand.subject) == subject, col(Demand.modelled)))
        places = self.network.places
        stale = [(subject, town.ibge) for subject, uf in self._whole_states for town in places if town.uf == uf]
        bulk.delete(work, Demand, ("subject", "ibge"), stale)
        rows = ((*key, count, False) for key, count in self._demand.items())
        bulk.upsert(work, Demand, ("subject", "ibge", "count", "modelled"), rows)

    def _read_table(self, table: Table) -> None:
        first_rows: dict[tuple[str, int], int] = {}
        for row, ibge, (written, cbo, count) in self.towns.rows(
            table, on_left_out=lambda values: self._count(values[-1])
        ):
            key = (self.subject_of(table, row, written, cbo), ibge)
            if (first := first_rows.setdefault(key, row)) != row:
                message = Phrase("Row {first} has the same town and procedure. Add them up, or keep one.", first=first)
                table.problems.add(row, table.header("ibge"), message)
            self._demand[key] = count / (self.options.months or 1)
            self._count(count)
        self.count_rows(table)

    def _read_tabulation(self, source: Source, tabulation: Tabulation) -> None:
        problems = source.problems
        if not re.match(r"(cod\w* )?(munic|ibge|cidade)", fold(tabulation.subject)):
            message = Phrase(
                "Its rows are by {subject}. Export it again, with Município as the row.",
                subject=quoted(tabulation.subject),
            )
            raise problems.fatal(message, tabulation.header_row)
        if self.chosen is None:
            unsaid = Phrase("It doesn't say which procedure it counts.")
            raise problems.fatal(unsaid.hint("Give --procedure.", Phrase("Fill in “Procedure”.")))
        if (column := tabulation.choose(self.options.column, problems)) is None:
            raise problems.fatal(
                Phrase("It has several measures. {remedy}", remedy=tabulation.how_to_choose()), tabulation.header_row
            )
        tabulation.check_total(column, problems)
        months = self.options.months or months_covered(tabulation.titles, tabulation.columns[column])
        self.towns.learn([line.label for line in tabulation.lines])
        demand: dict[int, float] = {}
        for row, label, figures, _ in tabulation.lines:
            try:
                ibge = self.towns.residence(label)
            except InputError as error:
                problems.add(row, tabulation.subject, error.phrase)
                continue
            if not 0 <= figures[column] <= limits.LARGEST_NUMBER:
                problems.add(
                    row,
                    tabulation.columns[column],
                    Phrase("{figure} is not a count.", figure=figures[column]).hint(
                        "Check --column.", _CHECK_THE_COLUMN
                    ),
                )
            elif ibge not in self.network.places:
                self.report.counts["residence_not_recorded"] += float(figures[column])
            elif self.towns.keeps(ibge):
                demand[ibge] = demand.get(ibge, 0) + float(figures[column]) / (months or 1)
        self._demand |= {(self.chosen, ibge): count for ibge, count in demand.items()}
        self._whole_states |= {(self.chosen, self.network.places[ibge].uf) for ibge in demand}
        self.report.rows += tabulation.rows
        self._count(float(tabulation.sum(column)))
        self._describe(tabulation, months)

    def _describe(self, tabulation: Tabulation, months: int | None) -> None:
        if months is None:
            self.note(
                Phrase("It names no period, so it was taken as one month.").hint(
                    "If it covers more, give --months.",
                    Phrase("If it covers more, fill in “Months that the figures cover”."),
                )
            )
        elif months > 1:
            self.note(
                Phrase("It covers {months} months, so each town's demand is its mean for a month.", months=months)
            )
        if re.search(r"local de (atendimento|internacao)", fold(" ".join(tabulation.titles))):
            self.note(Phrase("It counts by place of care. Demand should be by residence (por local de residência)."))
        if count := self.report.counts["residence_not_recorded"]:
            self.note(Phrase("{count:,.0f} have no municipality recorded, and are no town's demand.", count=count))
        if codes := self.towns.unknown_residences:
            self.note(Phrase("Among those are codes that name no municipality: {names}.", names=some_of(codes)))
        if tabulation.total_line is None:
            self.note(Phrase("It has no Total row to check the sum against."))

    def _count(self, amount: float) -> None:
        self.report.total = (self.report.total or 0) + amount


def _has_subjects(tabulation: Tabulation) -> bool:
    return any(fold(name).startswith(("procedure", "procedimento")) for name in tabulation.columns)
