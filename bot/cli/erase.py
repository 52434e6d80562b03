"""`encaminha referrals erase`."""

from typing import Annotated, NoReturn

import typer

from bot.cli.common import AsJson, open_deployment, print_json
from engine.errors import InputError
from engine.services.cases.lookup import case_by_code
from engine.services.patients import erasure
from engine.services.patients.vault import cases_of, records_with_document


def erase(
    codes: Annotated[list[str] | None, typer.Argument(help="The cases' codes.", show_default=False)] = None,
    patient: Annotated[bool, typer.Option("--patient", help="Ask for a CNS or CPF, and take its cases.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list the cases.")] = False,
    as_json: AsJson = False,
) -> None:
    """Erase for good a case's patient, request, label, notes, protocol and chat copies. The case itself stays."""
    if not (codes or patient):
        raise InputError("Name the cases by their codes, or add --patient to find them by CNS or CPF.")
    with open_deployment() as deployment:
        # Asked for, so that it stays out of the shell's history.
        document = typer.prompt("CNS or CPF", err=True) if patient else None
        with deployment.write() as work:
            found = [] if document is None else records_with_document(work, document)
            if document is not None and not found:
                raise InputError(
                    "No case holds that document. Try the patient's other one, or ask the origin for the codes."
                )
            theirs = {case.code: case for case in cases_of(work, found)}
            listed = (
                (code.isprintable() and case_by_code(work, code.lstrip("#"))) or _unknown(code) for code in codes or []
            )
            named = {case.code: case for case in listed if case.code not in theirs}
            if not dry_run:
                for record in found:
                    erasure.erase_record(work, None, record)
                for case in named.values():
                    erasure.erase(work, None, case)
    cases = [*theirs, *named]
    if as_json:
        print_json({"cases": cases, "records": len(found), "erased": not dry_run})
    else:
        whose = ", ".join(cases) or "a record with no case"
        print(f"{'Would erase' if dry_run else 'Erased'} the patient's data of {whose}.")


def _unknown(code: str) -> NoReturn:
    raise InputError(f"No case has the code {code!r}, so nothing was erased. See `encaminha referrals list`.")
