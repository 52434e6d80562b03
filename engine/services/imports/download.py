"""SIGTAP and a state's production, from DATASUS's FTP servers into the network."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from engine.errors import InputError
from engine.runtime.deployment import Deployment
from engine.services.imports.importer import ImportReport, Kind
from engine.services.imports.running import Progress, run_import
from engine.services.imports.towns import Towns
from engine.sources import datasus
from engine.sources.ftp import FtpServer, discard

USUAL_SERIES = ("RD", "PA")


def download_and_import(
    deployment: Deployment,
    uf: str,
    months: int,
    series: Sequence[str] = USUAL_SERIES,
    *,
    mirror: str | None = None,
    dry_run: bool = False,
    progress: Progress,
) -> list[ImportReport]:
    """SIGTAP's report and, unless that has problems, production's. Nothing is imported until all has arrived."""
    series = list(dict.fromkeys(each.upper() for each in series))
    if months < 1:
        raise InputError("--months must be 1 or more.")
    if not set(series) <= datasus.FOLDERS.keys():
        raise InputError(f"--series must be one of: {', '.join(datasus.FOLDERS)}.")
    with deployment.read() as work:
        states = Towns(work.network, [uf]).states
    if not states:
        raise InputError("Give --uf a state's two letters, such as RS.")
    folder = deployment.settings.data_dir / "downloads"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with closing(FtpServer(mirror or datasus.PRODUCTION_SERVER)) as server:
        files, notes = _fetch_production(server, states, months, series, folder, progress)
    with closing(FtpServer(mirror or datasus.SIGTAP_SERVER)) as server:
        release = _fetch_sigtap(server, folder, progress)
    reports = [run_import(deployment, Kind.PROCEDURES, [release], dry_run=dry_run, progress=progress)]
    if not reports[0].problems:
        reports.append(run_import(deployment, Kind.PRODUCTION, files, dry_run=dry_run, progress=progress))
        reports[1].notes += notes
    # The files hold patients' rows, so they stay only while they save downloading again.
    damaged = {problem.file for report in reports for problem in report.problems}
    if damaged or dry_run:
        for name in damaged:
            discard(folder / name)
        reports[-1].notes.append(f"The files hold patients' rows, and stay in {folder} until they are imported.")
    else:
        # Earlier runs may have left months that are no longer wanted.
        earlier = [path for path in folder.iterdir() if (about := datasus.parse_name(path.name)) and about.uf in states]
        for path in (release, *files, *earlier):
            discard(path)
    return reports


def _fetch_production(
    server: FtpServer, states: list[str], months: int, series: list[str], into: Path, progress: Progress
) -> tuple[list[Path], list[str]]:
    listed = {folder: server.names(folder) for folder in {datasus.FOLDERS[each] for each in series}}
    wanted, notes = [], []
    for each in series:
        for uf in states:
            names = datasus.latest_production(listed[datasus.FOLDERS[each]], each, uf, months)
            wanted += [(datasus.FOLDERS[each], name) for name in names]
            found = len({about.competence for name in names if (about := datasus.parse_name(name))})
            if found < months:
                notes.append(f"The server has {found} of the {months} months of {each} for {uf}.")
    if not wanted:
        raise InputError(f"The server has no production for {', '.join(states)}. Try again later, or use --server.")
    return [server.fetch(folder, name, into, partial(progress, name)) for folder, name in wanted], notes


def _fetch_sigtap(server: FtpServer, into: Path, progress: Progress) -> Path:
    for folder in datasus.SIGTAP_FOLDERS:
        if name := datasus.latest_release(server.names(folder)):
            return server.fetch(folder, name, into, partial(progress, name))
    raise InputError(f"The server has no SIGTAP release in {datasus.SIGTAP_FOLDERS[0]}. Try again later.")
