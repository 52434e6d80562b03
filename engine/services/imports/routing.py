"""Fills the network's distances from a routing server."""

from itertools import product

from sqlmodel import col, select

from engine.errors import InputError
from engine.runtime.deployment import Deployment
from engine.services.imports.changes import Change, Listed
from engine.services.imports.distances import Pairs, write_distances
from engine.services.imports.importer import ImportReport, Kind
from engine.services.imports.running import Progress
from engine.services.imports.towns import Towns
from engine.sources import limits
from engine.sources.osrm import OsrmServer
from engine.store.tables.network import DistanceRow

# OSRM takes 100 points a request unless it is told otherwise.
_TOWNS_A_SIDE = 50


def fill_from_osrm(
    deployment: Deployment,
    url: str,
    *,
    uf: tuple[str, ...] = (),
    replace: bool = False,
    dry_run: bool = False,
    progress: Progress,
) -> ImportReport:
    """Pairs that have a measured figure keep it, unless `replace` is set."""
    server = OsrmServer(url)
    with deployment.read() as work:
        wanted = Towns(work.network, uf)
        towns = [work.network.places[ibge] for ibge in sorted(work.network.towns) if wanted.keeps(ibge)]
        measured = select(DistanceRow.from_ibge, DistanceRow.to_ibge).where(~col(DistanceRow.estimated))
        stored = set(work.session.exec(measured))
    known = set() if replace else stored
    if len(towns) < 2:
        raise InputError("The network has no pair of towns to measure. Import regions first, or check --uf.")
    if len(towns) ** 2 > limits.STORED_PAIRS:
        raise InputError(
            f"{len(towns):,} towns make over {limits.STORED_PAIRS:,} pairs, which is the limit. Give --uf."
        )
    sides = [towns[start : start + _TOWNS_A_SIDE] for start in range(0, len(towns), _TOWNS_A_SIDE)]
    pairs: Pairs = {}
    report, asked = ImportReport(Kind.DISTANCES, dry_run), 0
    for done, (origins, destinations) in enumerate(product(sides, sides)):
        progress("OSRM", done / len(sides) ** 2)
        ends = ((origin.ibge, destination.ibge) for origin, destination in product(origins, destinations))
        missing = {pair for pair in ends if pair[0] != pair[1] and pair not in known and pair[::-1] not in known}
        asked += len(missing)
        for origin, destination, km, minutes in server.routes(origins, destinations) if missing else ():
            if (origin, destination) in missing:
                pairs.setdefault(origin, {})[destination] = (km, minutes, False)
                report.rows += 1
    if asked and not report.rows and not known:
        raise InputError("The server has no route between any of these towns. Check that its map covers them.")
    if kept := len(towns) * (len(towns) - 1) - asked:
        report.notes.append(f"{kept:,} pairs keep the figure that they had. --replace measures them again.")
    if asked > report.rows:
        report.notes.append(f"{asked - report.rows:,} pairs have no route, or lie outside the server's map.")
    if report.rows:
        measured_again = sum(1 for origin, ends in pairs.items() for end in ends if (origin, end) in stored)
        report.changes.append(Change("Distances", Listed(report.rows - measured_again), Listed(measured_again)))
    if not dry_run:
        with deployment.write() as work:
            write_distances(work, pairs)
            work.network_changed()
    return report
