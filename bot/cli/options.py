"""`encaminha options`."""

from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json, print_table
from engine.services.network.options import find_care, option_list


def options(
    origin: Annotated[str, typer.Argument(help="A municipality's name or IBGE code.")],
    procedure: Annotated[str, typer.Argument(help="A code (CODE:CBO for a consultation) or a name.")],
    as_json: AsJson = False,
) -> None:
    """List the destinations for a procedure, in the order in which they are asked."""
    with open_deployment() as deployment, deployment.read() as work:
        network = work.network
        town, care = network.town(origin), find_care(work, procedure)
        found = option_list(work, town.ibge, care)
    name = network.catalogue.name(care)
    no_road = {
        option.ibge
        for option in found
        if option.estimated and any(map(network.distances.has_no_road, (town.ibge, option.ibge)))
    }
    if as_json:
        listed = [
            {
                "ibge": option.ibge,
                "municipality": network.places[option.ibge].name,
                "cnes": option.cnes or None,
                "name": network.destination_name(option.destination),
                "tier": option.tier,
                "km": round(option.km, 2),
                "estimated": option.estimated,
                "no_road": option.ibge in no_road,
            }
            for option in found
        ]
        print_json({"origin": town.ibge, "procedure": care.code, "cbo": care.cbo or None, "options": listed})
    elif not found:
        print(f"Nobody in the network offers {name}.")
    else:
        rows = (
            (
                number,
                network.destination_name(option.destination),
                option.tier,
                f"{'~' * option.estimated}{option.km:.0f}{' (no road)' * (option.ibge in no_road)}",
            )
            for number, option in enumerate(found, 1)
        )
        print_table(("#", "Destination", "Tier", "km"), rows, f"{name}, from {town}")
        print("Kilometres are one way; ~ marks an estimate.")
        if no_road:
            print("Where no known road joins the two towns, the estimate is 1.3 times the straight line.")
