"""`encaminha referrals export`."""

import codecs
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TextIO, cast

import typer

from bot.cli.common import open_deployment
from engine.errors import InputError
from engine.referrals.terms import Status
from engine.runtime.whole_file import whole_file
from engine.services.export import fhir, sheets
from engine.services.export.rira.document import Document
from engine.services.export.rira.folder import write_folder
from engine.services.export.selection import select_cases
from engine.services.plans.months import first_day_of


class Format(StrEnum):
    CSV = "csv"
    FHIR = "fhir"
    RIRA = "rira"


class Rows(StrEnum):
    CASES = "cases"
    ATTEMPTS = "attempts"
    ACCESSES = "accesses"


def export(
    out: Annotated[
        Path | None, typer.Option(help="The file to write; for RIRA, the folder.", show_default="standard output")
    ] = None,
    form: Annotated[
        Format | None,
        typer.Option(
            "--format",
            help="CSV, a FHIR R4 bundle, or the national registry's documents.",
            show_default="csv; fhir for .json",
        ),
    ] = None,
    rows: Annotated[Rows, typer.Option(help="A CSV row a case, an attempt, or an access to an identity.")] = Rows.CASES,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="Only cases opened in that month.")] = None,
    status: Annotated[Status | None, typer.Option(help="Only cases with that status.")] = None,
    semicolons: Annotated[bool, typer.Option("--semicolons", help="CSV for a spreadsheet set to Portuguese.")] = False,
) -> None:
    """Write the cases as CSV or FHIR, with no label, note or identity; or as RIRA, with each CNS or CPF."""
    if form is Format.RIRA:
        if out is None or semicolons or rows is not Rows.CASES:
            raise InputError("RIRA has a file a case. Name a folder with --out, and leave out --rows and --semicolons.")
        _export_rira(out, status, None if month is None else first_day_of(month))
        return
    form = form or (Format.FHIR if out and out.suffix.lower() == ".json" else Format.CSV)
    if form is Format.FHIR and (semicolons or rows is not Rows.CASES):
        raise InputError("--rows and --semicolons are for CSV. A FHIR bundle always has the cases and their attempts.")
    if rows is Rows.ACCESSES and (month or status):
        raise InputError("The accesses are always exported whole. Leave out --month and --status.")
    if out and out.suffix.lower() not in (endings := (".json",) if form is Format.FHIR else (".csv", ".txt")):
        raise InputError(f"The file's name must end in {endings[0]}, since that is what it will hold.")
    first_day = None if month is None else first_day_of(month)
    with open_deployment() as deployment, deployment.read() as work, _destination(out, form) as file:
        cases = select_cases(work, status, first_day)
        if form is Format.FHIR:
            fhir.write_bundle(file, work, cases)
        else:
            tables = {
                Rows.CASES: sheets.case_rows(work, cases),
                Rows.ATTEMPTS: sheets.attempt_rows(work, cases),
                Rows.ACCESSES: sheets.access_rows(work),
            }
            sheets.write_csv(file, tables[rows], work.settings.zone, semicolons=semicolons)
    if out:
        print(f"Wrote {out}.", file=sys.stderr)


def _export_rira(folder: Path, status: Status | None, month: date | None) -> None:
    def list_held(document: Document) -> None:
        print(f"{document.code} is held back. Missing: {', '.join(document.missing)}.", file=sys.stderr)

    with open_deployment() as deployment:
        exported = write_folder(deployment, folder, datetime.now(UTC), list_held, status, month)
    print(f"Wrote {exported.written:,} documents to {folder}, and held back {exported.held:,}.", file=sys.stderr)
    if count := exported.reported_elsewhere:
        print(f"Left out {count:,} from SISREG or e-SUS Regulação, which send their own.", file=sys.stderr)


@contextmanager
def _destination(out: Path | None, form: Format) -> Iterator[TextIO]:
    if out is None:
        yield cast(TextIO, codecs.getwriter("utf-8")(sys.stdout.buffer))
        return
    with whole_file(out) as file:
        # Excel needs the byte-order mark to read accents.
        yield cast(TextIO, codecs.getwriter("utf-8-sig" if form is Format.CSV else "utf-8")(file))
