"""`encaminha download` and `encaminha osrm`: imports from a server."""

from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json
from bot.cli.imports import DryRun, as_document, print_report, progress_bar, refuse_if_any
from engine.services.imports.download import USUAL_SERIES, download_and_import
from engine.services.imports.routing import fill_from_osrm

_SERIES_HELP = "RD (admissions) and PA (outpatient) by default; also the APACs AQ, AR and ATD. It may be repeated."


def download(
    uf: Annotated[str, typer.Option(help="The state, such as RS.")],
    months: Annotated[int, typer.Option(help="How many of the latest published months.")] = 12,
    series: Annotated[list[str] | None, typer.Option(help=_SERIES_HELP)] = None,
    server: Annotated[str | None, typer.Option(help="A mirror with DATASUS's folders: ftp://HOST[:PORT].")] = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Get SIGTAP and a state's production from DATASUS's public FTP, and import them."""
    with open_deployment() as deployment, progress_bar() as progress:
        reports = download_and_import(
            deployment, uf, months, series or USUAL_SERIES, mirror=server, dry_run=dry_run, progress=progress
        )
    if as_json:
        print_json({report.kind: as_document(report) for report in reports})
    else:
        for report in reports:
            print_report(report)
    refuse_if_any(reports[-1].problems, "No production was imported. Run this again, to fetch those files afresh.")


def osrm(
    url: Annotated[str, typer.Argument(help="An OSRM server's address, such as http://localhost:5000.")],
    uf: Annotated[list[str] | None, typer.Option(help="Only this state's towns. It may be repeated.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Also measure the pairs that have a figure.")] = False,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Fill the distances between the network's towns from an OSRM server."""
    with open_deployment() as deployment, progress_bar() as progress:
        report = fill_from_osrm(
            deployment, url, uf=tuple(uf or ()), replace=replace, dry_run=dry_run, progress=progress
        )
    if as_json:
        print_json(as_document(report))
    else:
        print_report(report)
