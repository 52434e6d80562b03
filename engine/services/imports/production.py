"""Production: summed as it streams, and stored by state and month."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from sqlalchemy import select
from sqlmodel import col

from engine.errors import InputError, Phrase, some_of
from engine.runtime.deployment import Work
from engine.services.imports import holdings
from engine.services.imports.batches import Batch, Changes, Sum, apply_changes, plan_changes
from engine.services.imports.cares import Cares
from engine.services.imports.importer import Importer, ImportOptions, ImportReport, Spreadsheet
from engine.services.imports.inferred_offers import infer_offers
from engine.services.imports.pooling import follow_offers
from engine.services.network.decisions import refers_only_to_declared
from engine.sources import limits
from engine.sources.files import Source
from engine.sources.formats import sheets_of
from engine.sources.production import SYSTEMS, Cell, ProductionFile
from engine.store.tables.production import Production, ProductionBatch

_Month = dict[Cell, int]


class ProductionImporter(Importer):
    takes = ("uf", "replace", "system")
    touches = (holdings.OFFERS,)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._system = (options.system or "").upper()
        if self._system not in ("", *SYSTEMS):
            raise InputError(f"--system must be one of: {', '.join(SYSTEMS)}.")
        self._cares = Cares(self.network.catalogue)
        self._batches: list[Batch] = []
        self._by_procedure: Counter[str] = Counter()
        report.total = 0
        report.counts = {"residence_not_recorded": 0, "residents_of_other_states": 0}

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        def rows() -> Iterator[tuple[object, ...]]:
            where = (Production.competence, Production.residence_ibge, Production.care_ibge, Production.cnes)
            what = (Production.procedure, Production.cbo, Production.count, Production.elective, Production.by_apac)
            for *row, by_apac in work.session.connection().execute(select(*map(col, (*where, *what)))):
                yield *row, "P" if by_apac else None

        where = ("competência", "município de residência", "município de atendimento", "CNES")
        return (*where, "procedimento", "CBO", "quantidade", "eletivos", "instrumento"), rows()

    def read(self, source: Source) -> None:
        sheets = sheets_of(source, self.options.sheet)
        file = ProductionFile(source, sheets, self.options.reading, self.towns.residence, self.towns.one)
        self.towns.learn_from(file.table, "care_ibge6")
        counts: dict[int, _Month] = defaultdict(dict)
        electives: dict[int, _Month] = defaultdict(dict)
        total = 0
        for month, cell, count, elective in file:
            total += count
            if (not self.towns.states or self.towns.keeps(cell[1])) and count:
                sums = counts[month]
                sums[cell] = sums.get(cell, 0) + count
                # A blank doesn't tell, so all of that row may be planned.
                if file.tells_elective and elective != 0:
                    electives[month][cell] = electives[month].get(cell, 0) + (elective or count)
        if file.is_records:
            self.report.rows += file.table.rows
        else:
            self.count_rows(file.table)
        self.report.total = (self.report.total or 0) + total
        if any(max(sums.values()) > limits.LARGEST_NUMBER for sums in counts.values()):
            raise source.problems.fatal(
                Phrase("Some rows add up to over {limit:,}. Check the counts.", limit=limits.LARGEST_NUMBER)
            )
        for month in sorted(counts):
            elective_part = electives.pop(month, {}) if file.tells_elective else None
            for uf, state_sums in self._by_state(counts.pop(month), elective_part):
                self._batches.append(Batch.new(self._about(source, file, month, uf), state_sums))

    def write(self, work: Work) -> None:
        changes = plan_changes(work, self._batches, replace_all=self.options.replace)
        self._describe(changes)
        apply_changes(work, changes)
        self._record(changes)
        self.note(
            Phrase(
                "The latest twelve months show {count:,} offers, whose capacity is an estimate.",
                count=infer_offers(work),
            )
        )
        if refers_only_to_declared(work):
            self.note(Phrase("Only declared offers get referrals, so production adds none."))
        follow_offers(work, {})

    def _record(self, changes: Changes) -> None:
        new, old = (
            {(each.about.competence, each.about.uf) for each in side} for side in (changes.added, changes.removed)
        )
        names = [
            [Phrase("{uf}, {month:%Y-%m}", uf=uf, month=_first_day(month)) for month, uf in months]
            for months in (new - old, new & old, old - new)
        ]
        self.report.record(Phrase("Months of production"), *names)

    def _about(self, source: Source, file: ProductionFile, month: int, uf: str) -> ProductionBatch:
        name = file.published_as
        return ProductionBatch(
            competence=month,
            uf=uf,
            system=file.system if file.is_records else self._system or file.system,
            part=name.part if name else "",
            # A stray row about another state or month must not replace that one's whole file.
            official=name is not None and (name.uf, name.competence) == (uf, month),
            file=source.path.name,
        )

    def _by_state(self, counts: _Month, electives: _Month | None) -> Iterator[tuple[str, list[Sum]]]:
        states: dict[int, list[Sum]] = defaultdict(list)
        by_procedure, parts = self._by_procedure, self.report.counts
        spelling = {code: self._cares.as_stored(code) for code in {cell[3] for cell in counts}}
        for cell, count in counts.items():
            residence, care, cnes, code, cbo, by_apac = cell
            # A code's first two digits are its state.
            state, code = care // 100_000, spelling[code]
            by_procedure[code] += count
            if residence and residence // 100_000 != state:
                parts["residents_of_other_states"] += count
            elif not residence % 100_000:
                parts["residence_not_recorded"] += count
            elective = None if electives is None else electives.get(cell, 0)
            states[state].append(
                (residence if residence % 100_000 else None, care, cnes, code, cbo, by_apac, count, elective)
            )
        return ((self.network.places[sums[0][1]].uf, sums) for sums in states.values())

    def _describe(self, changes: Changes) -> None:
        if months := sorted({batch.about.competence for batch in self._batches}):
            states = some_of({batch.about.uf for batch in self._batches})
            first, last = _first_day(months[0]), _first_day(months[-1])
            self.note(
                Phrase(
                    "Care given in {states}, processed from {first:%Y-%m} to {last:%Y-%m}.",
                    states=states,
                    first=first,
                    last=last,
                )
            )
        if count := self.report.counts["residence_not_recorded"]:
            self.note(
                Phrase(
                    "{count:,} have no residence recorded. They count as supply, but as no town's demand.", count=count
                )
            )
        if codes := self.towns.unknown_residences:
            self.note(
                Phrase("Among those are residence codes that name no municipality: {names}.", names=some_of(codes))
            )
        if count := self.report.counts["residents_of_other_states"]:
            self.note(Phrase("{count:,} were for residents of other states.", count=count))
        catalogue = self.network.catalogue.procedures
        unknown = [code for code in self._by_procedure if code not in catalogue or catalogue[code].retired]
        self.report.counts["unknown_or_retired_procedures"] = count = sum(self._by_procedure[code] for code in unknown)
        if unknown and catalogue:
            self.note(
                Phrase(
                    "{count:,} are of procedures that are retired or not in the catalogue: {names}.",
                    count=count,
                    names=some_of(unknown),
                )
            )
        elif unknown:
            self.note(Phrase("The catalogue is empty. Import SIGTAP as procedures, so that these codes get names."))
        if changes.removed or changes.corrections:
            earlier = some_of({batch.about.file for batch in changes.removed}) or Phrase(
                "an earlier file of this import"
            )
            self.note(Phrase("This takes the place of the same months' figures from {earlier}.", earlier=earlier))
        if changes.overlapping:
            self.note(
                Phrase(
                    "Some rows are about the same month, towns, facility and procedure as rows of {names}, "
                    "with other counts. They were added up, as different care.",
                    names=some_of(changes.overlapping),
                )
            )
        if changes.repeats:
            self.note(
                Phrase("{repeats:,} of its months were in already, with the same figures.", repeats=changes.repeats)
            )


def _first_day(competence: int) -> date:
    return date(*divmod(competence, 100), 1)
