"""`encaminha names`: what an office's own names for procedures mean."""

from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json, print_table
from engine.services.network import aliases
from engine.services.network.options import find_care

Name = Annotated[str, typer.Argument(help="As the file has it. Case, accents and punctuation don't matter.")]
_AUTHOR = "command line"


def list_names(as_json: AsJson = False) -> None:
    """List the names that are mapped."""
    with open_deployment() as deployment, deployment.read() as work:
        mapped, catalogue = aliases.aliases(work).values(), work.network.catalogue
    if as_json:
        print_json({"names": [{"name": one.name, "procedure": one.care and str(one.care)} for one in mapped]})
        return
    rows = [(one.name, one.care, catalogue.name(one.care) if one.care else "(left out)") for one in mapped]
    print_table(("Name", "Code", "Procedure"), rows)


def map_name(name: Name, procedure: Annotated[str, typer.Argument(help="A code, CODE:CBO or a full name.")]) -> None:
    """Say which procedure a name means."""
    with open_deployment() as deployment, deployment.write() as work:
        care = find_care(work, procedure)
        aliases.remember(work, name, care, _AUTHOR)
        meaning = work.network.catalogue.name(care)
    print(f"Imports will read that name as {care}, {meaning}.")


def ignore(name: Name) -> None:
    """Have imports leave out the rows with a name."""
    with open_deployment() as deployment, deployment.write() as work:
        aliases.remember(work, name, None, _AUTHOR)
    print("Imports will leave out the rows with that name, and count them.")


def forget(name: Name) -> None:
    """Undo a name's mapping."""
    with open_deployment() as deployment, deployment.write() as work:
        aliases.forget(work, name)
    print("The next import will ask what that name means.")
