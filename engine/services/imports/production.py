"""Production: summed as it streams, and stored by state and month."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from engine.errors import InputError
from engine.runtime.deployment import Work
from engine.services.imports.batches import Batch, Changes, Sum, apply_changes, plan_changes
from engine.services.imports.cares import Cares
from engine.services.imports.importer import Importer, ImportOptions, ImportReport, some_of
from engine.services.imports.inferred_offers import infer_offers
from engine.services.plans.months import month_text
from engine.sources import limits
from engine.sources.files import Source
from engine.sources.formats import sheets_of
from engine.sources.production import SYSTEMS, Cell, ProductionFile
from engine.store.tables.production import ProductionBatch

_Month = dict[Cell, int]


class ProductionImporter(Importer):
    takes = ("uf", "replace", "system")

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
            raise source.problems.fatal(f"Some rows add up to over {limits.LARGEST_NUMBER:,}. Check the counts.")
        for month in sorted(counts):
            elective_part = electives.pop(month, {}) if file.tells_elective else None
            for uf, state_sums in self._by_state(counts.pop(month), elective_part):
                self._batches.append(Batch.new(self._about(source, file, month, uf), state_sums))

    def rehearse(self, work: Work) -> None:
        self._describe(plan_changes(work, self._batches, replace_all=self.options.replace))

    def write(self, work: Work) -> None:
        changes = plan_changes(work, self._batches, replace_all=self.options.replace)
        self._describe(changes)
        apply_changes(work, changes)
        self.note(f"The latest twelve months show {infer_offers(work):,} offers, whose capacity is an estimate.")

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
            self.note(f"Care given in {states}, processed from {month_text(months[0])} to {month_text(months[-1])}.")
        if count := self.report.counts["residence_not_recorded"]:
            self.note(f"{count:,} have no residence recorded. They count as supply, but as no town's demand.")
        if codes := self.towns.unknown_residences:
            self.note(f"Among those are residence codes that name no municipality: {some_of(codes)}.")
        if count := self.report.counts["residents_of_other_states"]:
            self.note(f"{count:,} were for residents of other states.")
        catalogue = self.network.catalogue.procedures
        unknown = [code for code in self._by_procedure if code not in catalogue or catalogue[code].retired]
        self.report.counts["unknown_or_retired_procedures"] = count = sum(self._by_procedure[code] for code in unknown)
        if unknown and catalogue:
            self.note(f"{count:,} are of procedures that are retired or not in the catalogue: {some_of(unknown)}.")
        elif unknown:
            self.note("The catalogue is empty. Import SIGTAP as procedures, so that these codes get names.")
        if changes.removed or changes.corrections:
            earlier = some_of({batch.about.file for batch in changes.removed}) or "an earlier file of this import"
            self.note(f"This takes the place of the same months' figures from {earlier}.")
        if changes.overlapping:
            self.note(
                f"Some rows are about the same month, towns, facility and procedure as rows of "
                f"{some_of(changes.overlapping)}, with other counts. They were added up, as different care."
            )
        if changes.repeats:
            self.note(f"{changes.repeats:,} of its months were in already, with the same figures.")
