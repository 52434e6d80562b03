"""`plan regions`: its options. What it prints and writes is in plan_regions_text and plan_regions_data."""

import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json
from bot.cli.plan_regions_data import division_document, write_tables
from bot.cli.plan_regions_text import print_divisions
from config.settings import load_settings
from engine.runtime.deployment import NotSetUp
from engine.services.plans.division_storage import store_division
from engine.services.plans.scenarios import run_scenarios
from engine.services.plans.territories import Territories


def regions(
    scenarios: Annotated[
        list[str],
        typer.Argument(
            metavar="SCENARIO...",
            help="A TOML file, a shipped scenario such as parana-test-4, or table-1 for all that ship.",
        ),
    ],
    uf: Annotated[str | None, typer.Option(help="Carry the scenarios to this state.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each scenario, in place of its own.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the tables there, as CSV.")] = None,
    as_json: AsJson = False,
) -> None:
    """Divide a state into regions as a scenario says, compare with today's, and store it as a proposal."""
    with ExitStack() as stack:
        deployment = None
        with suppress(NotSetUp):
            deployment = stack.enter_context(open_deployment())
        if deployment:
            with deployment.read() as work:
                territories = Territories.of(work)
        else:
            territories = Territories.shipped(load_settings())
        territory, divisions = run_scenarios(
            territories, scenarios, uf, time_limit, lambda line: print(line, file=sys.stderr)
        )
        if out is not None:
            write_tables(out, territory, divisions)
        ids: list[int | None] = [None] * len(divisions)
        if deployment:
            with deployment.write() as work:
                ids = [store_division(work, division, territories.places, by="command line") for division in divisions]
    if as_json:
        documents = [division_document(*plan, territory) for plan in zip(ids, divisions, strict=True)]
        print_json(documents[0] if len(documents) == 1 else {"scenarios": documents})
    else:
        print_divisions(ids, divisions, territory, newcomers=len(territory.position.keys() - territories.network_towns))
