"""`plan flows`: its options. What it prints and writes is in plan_flows_text and plan_flows_data."""

import re
import sys
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from bot.cli.common import AsJson, open_deployment, print_json
from bot.cli.plan_flows_data import plan_document, write_tables
from bot.cli.plan_flows_text import print_plan
from engine.errors import InputError
from engine.network.network import Network
from engine.planning.flows.problem import Limits
from engine.services.plans.flow_plans import solve_flows
from engine.services.plans.storage import store_flow_plan
from engine.services.plans.what_if import WhatIf

_LIMITS = "Side constraints (km are round trips)"


def _what_if(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="What if")


def _limit(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=_LIMITS)


def flows(
    procedure: Annotated[
        str | None,
        typer.Option(help="A code or name, a shared pool, or a group's first digits. Default: all."),
    ] = None,
    month: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM", help="Take this month's production as demand and capacity."),
    ] = None,
    urgent: Annotated[bool, typer.Option("--urgent", help="Count urgent care and births too.")] = False,
    slack: Annotated[float | None, _what_if("SHARE", "Let each centre grow: 0.5 is 50%.")] = None,
    close: Annotated[list[str] | None, _what_if("TOWN", "Close a centre. Repeatable.")] = None,
    extra: Annotated[list[str] | None, _what_if("TOWN=SLOTS", "Add slots a month. Repeatable.")] = None,
    new_centres: Annotated[int, _what_if("K", "Choose where to open up to K centres.")] = 0,
    candidate: Annotated[list[str] | None, _what_if("TOWN", "A site to try. Repeatable. Default: any.")] = None,
    new_capacity: Annotated[int | None, _what_if("SLOTS", "Of each new centre. Default: the median.")] = None,
    longest_trip: Annotated[float | None, _limit("KM", "Nobody travels more than this.")] = None,
    mean_trip: Annotated[float | None, _limit("KM", "No centre's mean trip is longer.")] = None,
    minimum_volume: Annotated[int | None, _limit("N", "A centre does N a month or more, or none.")] = None,
    one_centre: Annotated[
        bool,
        typer.Option(
            "--one-centre",
            help="Each origin uses one centre.",
            rich_help_panel=_LIMITS,
        ),
    ] = False,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Then take the best plan so far.")] = 60,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the tables there, as CSV.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find who should go where for the least travel, and store it as a proposal."""
    now = datetime.now(UTC)
    with open_deployment() as deployment:
        with deployment.read(now) as work:
            network = work.network
        request = WhatIf(
            procedure=procedure,
            month=month,
            slack=slack,
            extra_capacity=_extra_capacity(network, extra or []),
            closed=_towns(network, close),
            new_centres=new_centres,
            candidates=_towns(network, candidate),
            new_centre_capacity=new_capacity,
            limits=Limits(longest_trip, mean_trip, minimum_volume, one_centre),
            urgent_too=urgent,
            time_limit_seconds=time_limit,
        )
        plan, quotas = solve_flows(deployment, request, now, progress=lambda line: print(line, file=sys.stderr))
        if out is not None:
            write_tables(out, plan, network.places)
        plan_id = store_flow_plan(deployment, plan, quotas, now, by="command line")
    if as_json:
        print_json(plan_document(plan_id, plan, network.places))
    else:
        print_plan(plan_id, plan, network.places)


def _towns(network: Network, names: list[str] | None) -> tuple[int, ...]:
    return tuple(dict.fromkeys(network.town(name).ibge for name in names or []))


def _extra_capacity(network: Network, entries: list[str]) -> dict[int, int]:
    slots: Counter[int] = Counter()
    for entry in entries:
        if not (match := re.fullmatch(r"(.+)=\s*\+?([0-9]{1,12})\s*", entry)):
            raise InputError(f'Can\'t read --extra {entry!r}. Write it as in --extra "Santa Rosa=40".')
        slots[network.town(match[1]).ibge] += int(match[2])
    return dict(slots)
