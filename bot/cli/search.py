"""`encaminha search`."""

from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json, print_table


def search(
    text: Annotated[list[str], typer.Argument(help="A code, a name, or everyday words for a procedure.")],
    limit: Annotated[int, typer.Option(min=1, help="The most results to show.")] = 10,
    as_json: AsJson = False,
) -> None:
    """Find a procedure in the whole catalogue, best match first."""
    query = " ".join(text)
    with open_deployment() as deployment, deployment.read() as work:
        matches = work.search().find(query, limit=limit)
        has_procedures = bool(work.network.catalogue.procedures)
    if as_json:
        results = [{"code": match.care.code, "name": match.name, "cbo": match.care.cbo or None} for match in matches]
        print_json({"results": results})
    elif matches:
        print_table(("Code", "Procedure"), ((str(match.care), match.name) for match in matches))
    elif has_procedures:
        print(f"Nothing matches {query!r}. Try fewer words, or the procedure's code.")
    else:
        print("There are no procedures yet. Load them with `encaminha import procedures FILE`.")
