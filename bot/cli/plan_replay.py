import sys
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json, print_table
from engine.services.plans.replays import Replay, replay_month


def replay(
    month: Annotated[str, typer.Option(metavar="YYYY-MM", help="A month of imported production.")],
    procedure: Annotated[str | None, typer.Option(help="A code, a name or a group. Default: all.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Draws the order in which patients arrive.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Run a past month's demand through each order, beside what happened and the optimum."""
    with open_deployment() as deployment:
        result = replay_month(
            deployment,
            month,
            datetime.now(UTC),
            procedure=procedure,
            seed=seed,
            progress=lambda line: print(line, file=sys.stderr),
        )
    if as_json:
        print_json({**asdict(result), "caveats": _caveats(result)})
        return
    kms = {"what happened": result.observed_km, **result.policies, "optimum": result.optimal_km}
    rows = [
        (
            name,
            f"{km:>13,.0f}",
            km / result.demand,
            _above(km, result.observed_km),
            _above(km, result.optimal_km),
        )
        for name, km in sorted(kms.items(), key=lambda entry: -entry[1])
    ]
    title = f"{result.month}: {result.demand:,} procedures ({result.problems:,} codes), in round trips"
    print_table(("Order", "km", "km each", "% over what happened", "% over the optimum"), rows, title)
    print(*_caveats(result), sep="\n")


def _above(km: float, other: float) -> float | None:
    return 100 * (km / other - 1) if other else None


def _caveats(result: Replay) -> list[str]:
    caveats = [
        "Modelled: every patient is taken as movable, each procedure's capacity as separate, arrivals as random.",
        f"Capacity is estimated as each centre's busiest month, out of the {result.months_of_history + 1} held.",
    ]
    caveats.append("The two rounds have every patient in the line, and every slot published, at one moment.")
    if not result.months_of_history:
        caveats.append("With no earlier month there is no spare capacity, and no forecast for plan or lookahead.")
    if result.beyond_seats:
        caveats.append(f"Under seats, {result.beyond_seats:,} found no seat with room and went on by hierarchy.")
    if result.not_looked_ahead:
        caveats.append(f"For {result.not_looked_ahead} very common procedures, lookahead is the same as nearest.")
    if result.seats_assumed:
        caveats.append("Where a region names no seat, its namesake or largest town stands in.")
    if result.distances_estimated:
        caveats.append("Distances are estimated.")
    return caveats
