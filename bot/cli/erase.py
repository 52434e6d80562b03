"""`encaminha referrals erase`."""

from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json
from engine.errors import InputError
from engine.runtime.deployment import Work
from engine.services.cases.lookup import case_by_code
from engine.services.cases.records import Referral
from engine.services.patients import erasure
from engine.services.patients.vault import cases_with_document


def erase(
    codes: Annotated[list[str] | None, typer.Argument(help="The cases' codes.", show_default=False)] = None,
    patient: Annotated[bool, typer.Option("--patient", help="Ask for a CNS or CPF, and take its cases.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list the cases.")] = False,
    as_json: AsJson = False,
) -> None:
    """Erase for good a case's patient identity, label, notes, protocol and chat copies. The case itself stays."""
    if not (codes or patient):
        raise InputError("Name the cases by their codes, or add --patient to find them by CNS or CPF.")
    with open_deployment() as deployment:
        # Asked for, so that it stays out of the shell's history.
        document = typer.prompt("CNS or CPF", err=True) if patient else None
        with deployment.write() as work:
            cases = _cases(work, codes or [], document)
            for case in [] if dry_run else cases.values():
                erasure.erase(work, None, case)
    if as_json:
        print_json({"cases": list(cases), "erased": not dry_run})
    else:
        print(f"{'Would erase' if dry_run else 'Erased'} the patient's data of {', '.join(cases)}.")


def _cases(work: Work, codes: list[str], document: str | None) -> dict[str, Referral]:
    cases = [] if document is None else cases_with_document(work, document)
    if document is not None and not cases:
        raise InputError("No case holds that document. Try the patient's other one, or ask the origin for the codes.")
    for code in codes:
        case = case_by_code(work, code.lstrip("#")) if code.isprintable() else None
        if case is None:
            raise InputError(f"No case has the code {code!r}, so nothing was erased. See `encaminha referrals list`.")
        cases.append(case)
    return {case.code: case for case in cases}
