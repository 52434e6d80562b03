"""`encaminha check`."""

from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json
from engine.services.network.check import check_network

_SHOWN = 10


def check(
    everything: Annotated[bool, typer.Option("--all", help=f"List every item, not the first {_SHOWN}.")] = False,
    as_json: AsJson = False,
) -> None:
    """List what is wrong with the network."""
    with open_deployment() as deployment, deployment.read() as work:
        findings = check_network(work)
    if as_json:
        print_json({finding.key: finding.items for finding in findings})
        return
    failing = [finding for finding in findings if finding.items]
    for finding in failing:
        shown = finding.items if everything else finding.items[:_SHOWN]
        print(f"{finding.title}: {len(finding.items):,}")
        for item in shown:
            code = item.get("code") or item.get("cnes") or item.get("ibge")
            print(f"  {code}  {item['name']}" if code else f"  {item['name']}")
        if hidden := len(finding.items) - len(shown):
            print(f"  and {hidden:,} more, which --all lists")
        print(f"  {finding.remedy}\n")
    if not failing:
        print("Nothing is wrong with the network.")
