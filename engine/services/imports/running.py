"""One import, from files to a report."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields
from datetime import datetime
from functools import partial
from pathlib import Path

from engine.errors import InputError, Phrase, some_of
from engine.runtime.deployment import Deployment, Work
from engine.services.imports.agendas import AgendasImporter
from engine.services.imports.changes import compare
from engine.services.imports.demand import DemandImporter
from engine.services.imports.dependents import after_dropping
from engine.services.imports.distances import DistancesImporter, RoadsImporter
from engine.services.imports.facilities import FacilitiesImporter
from engine.services.imports.holdings import OFFERS
from engine.services.imports.importer import DryRunEnded, Importer, ImportOptions, ImportReport, Kind
from engine.services.imports.offers import OffersImporter
from engine.services.imports.piecewise import PiecewiseImporter
from engine.services.imports.places import BoundariesImporter, MunicipalitiesImporter
from engine.services.imports.procedures import ProceduresImporter
from engine.services.imports.production import ProductionImporter
from engine.services.imports.quotas import QuotasImporter
from engine.services.imports.references import ReferencesImporter
from engine.services.imports.regions import RegionsImporter
from engine.services.imports.waiting.importer import WaitingImporter
from engine.sources.files import Source
from engine.sources.problems import BadFile

# Hears a file's name, and the share of the whole import that is done.
Progress = Callable[[str, float], None]

IMPORTERS: dict[Kind, type[Importer]] = {
    Kind.MUNICIPALITIES: MunicipalitiesImporter,
    Kind.REGIONS: RegionsImporter,
    Kind.DISTANCES: DistancesImporter,
    Kind.ROADS: RoadsImporter,
    Kind.PROCEDURES: ProceduresImporter,
    Kind.FACILITIES: FacilitiesImporter,
    Kind.OFFERS: OffersImporter,
    Kind.PRODUCTION: ProductionImporter,
    Kind.DEMAND: DemandImporter,
    Kind.REFERENCES: ReferencesImporter,
    Kind.BOUNDARIES: BoundariesImporter,
    Kind.AGENDAS: AgendasImporter,
    Kind.QUOTAS: QuotasImporter,
    Kind.WAITING: WaitingImporter,
}


def run_import(
    deployment: Deployment,
    kind: Kind | str,
    paths: Sequence[Path],
    options: ImportOptions | None = None,
    *,
    dry_run: bool = False,
    progress: Progress | None = None,
    now: datetime | None = None,
) -> ImportReport:
    """All the files or none. Faults in files are the report's problems; a bad option raises InputError."""
    options = options or ImportOptions()
    report = ImportReport(_kind(kind), dry_run)
    _check_options(report.kind, options)
    if not paths:
        raise InputError(Phrase("There is nothing to import. Give at least one file."))
    with deployment.read(now) as work:
        importer = IMPORTERS[report.kind](work, options, report)
    steps = len(paths) + isinstance(importer, PiecewiseImporter)
    for position, path in enumerate(paths):
        try:
            _read(importer, Source(path, partial(_advance, progress, path.name, position, steps)))
        except BadFile as bad:
            report.problems += bad.problems
    if report.problems:
        report.notes.clear()
        return report
    if left_out := importer.towns.left_out:
        states = ", ".join(importer.towns.states)
        if not importer.towns.kept:
            nothing = Phrase("Nothing in it is in {states}.", states=states)
            raise InputError(nothing.hint("Check --uf, and the file.", Phrase("Check the state, and the file.")))
        importer.note(
            Phrase.plural(
                "Left out {n:,} row from outside {states}.",
                "Left out {n:,} rows from outside {states}.",
                left_out,
                states=states,
            )
        )
    if strangers := importer.towns.strangers:
        importer.note(
            Phrase(
                "These names were read as towns outside the network's states: {towns}.", towns=some_of(strangers, 20)
            )
        )
    if isinstance(importer, PiecewiseImporter):
        importer.write_in_pieces(deployment, now, partial(_advance, progress, paths[-1].name, len(paths), steps))
        return report
    with suppress(DryRunEnded), deployment.write(now) as work:
        _write(work, importer)
        if dry_run:
            raise DryRunEnded
    return report


def _write(work: Work, importer: Importer) -> None:
    before = {holding: holding.read(work) for holding in importer.touches}
    importer.write(work)
    work.network_changed()
    work.session.flush()
    for holding, held in before.items():
        if (now_held := holding.read(work)) == held:
            continue
        importer.report.changes.append(compare(holding, held, now_held, work.network))
        if holding is OFFERS and (dropped := held.keys() - now_held.keys()):
            importer.report.notes += after_dropping(work, dropped)
    if before:
        importer.report.unchanged = not importer.report.changes


def _read(importer: Importer, source: Source) -> None:
    rows_before = importer.report.rows
    importer.read(source)
    source.problems.raise_if_any()
    if importer.report.rows == rows_before:
        raise source.problems.fatal(Phrase("It has a header but no rows. Check that the whole table was saved."))


def _advance(progress: Progress | None, name: str, position: int, files: int, share: float) -> None:
    if progress:
        progress(name, (position + share) / files)


def _kind(kind: Kind | str) -> Kind:
    try:
        return Kind(kind)
    except ValueError:
        raise InputError(f"There is no kind {kind!r}. Give one of: {', '.join(Kind)}.") from None


def _check_options(kind: Kind, options: ImportOptions) -> None:
    taken = (*IMPORTERS[kind].takes, "sheet", "decimal")
    for option in fields(options):
        if option.name not in taken and getattr(options, option.name) != option.default:
            raise InputError(f"--{option.name} doesn't apply to {kind}. Leave it out.")
    if options.decimal not in (None, ",", "."):
        raise InputError("--decimal must be comma or point.")
    if options.months is not None and options.months < 1:
        raise InputError("--months must be 1 or more.")
