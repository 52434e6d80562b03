"""`encaminha queue`: the line, and a round over it. Neither shows a label."""

import time
from typing import Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json, print_table
from engine.network.catalogue import Care
from engine.referrals.terms import Priority
from engine.services.cases.placing import books_at_once
from engine.services.network.options import find_care
from engine.services.queue import listing, rounds
from engine.services.queue.storing import Proposal

# A terminal takes minutes to lay out a state's whole line.
_MOST_ROWS_SHOWN = 500
_Procedure = Annotated[str | None, typer.Option(help="Only this procedure: its code or its full name.")]


def list_line(procedure: _Procedure = None, as_json: AsJson = False) -> None:
    """List the cases that have no slot yet, in the line's order."""
    with open_deployment() as deployment, deployment.read() as work:
        entries = list(listing.whole_line(work, find_care(work, procedure) if procedure else None))
        if as_json:
            print_json({"cases": [_entry_as_data(entry) for entry in entries]})
            return
        print_table(
            ("Position", "Code", "Protocol", "Priority", "Requested", "Origin", "Procedure", "Status"),
            (
                (
                    *(entry.position, entry.code, entry.protocol, Priority(entry.priority).name.lower()),
                    *(entry.requested_on, work.network.places[entry.origin].name, Care(entry.procedure, entry.cbo)),
                    entry.status,
                )
                for entry in entries[:_MOST_ROWS_SHOWN]
            ),
        )
        print(f"{len(entries):,} with no slot.{_rest(len(entries))}")


def allocate(
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what the round would do, and change nothing.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Run a round now: share the free slots of every open period among those who wait."""
    from bot.commit import load_wording

    with open_deployment() as deployment:
        load_wording(deployment)
        began = time.monotonic()
        outcome = rounds.preview_round(deployment) if dry_run else rounds.run_round(deployment)
        seconds = round(time.monotonic() - began, 3)
        with deployment.read() as work:
            network, names = work.network, listing.codes_and_protocols(work, [one.waiting.id for one in outcome.placed])
    if as_json:
        placed = [_placed_as_data(one, *names[one.waiting.id]) for one in outcome.placed]
        print_json({"placed": placed, "waiting": outcome.waiting, "seconds": seconds, "dry_run": dry_run})
        return
    if outcome.placed:
        print_table(
            ("Code", "Origin", "Procedure", "Destination", "When", "Km"),
            (
                (
                    *(names[waiting.id][0], network.places[waiting.origin].name, waiting.care),
                    network.destination_name(placement.option.destination),
                    f"{place.day} {place.at:%H:%M}"
                    if (place := placement.place)
                    else f"from {placement.period.starts}",
                    placement.option.km,
                )
                for waiting, placement in outcome.placed[:_MOST_ROWS_SHOWN]
            ),
        )
    done = "would be placed. Nothing was changed" if dry_run else "placed"
    print(f"{len(outcome.placed):,} {done}. {outcome.waiting:,} left waiting.{_rest(len(outcome.placed))}")


def _rest(count: int) -> str:
    return f" The first {_MOST_ROWS_SHOWN} are shown; --json has them all." if count > _MOST_ROWS_SHOWN else ""


def _entry_as_data(entry: listing.Entry) -> dict[str, object]:
    return {
        "code": entry.code,
        "protocol": entry.protocol or None,
        "position": entry.position,
        "priority": Priority(entry.priority).name.lower(),
        "requested_on": entry.requested_on,
        "origin": entry.origin,
        "procedure": entry.procedure,
        "cbo": entry.cbo or None,
        "status": entry.status,
    }


def _placed_as_data(proposal: Proposal, code: str, protocol: str) -> dict[str, object]:
    waiting, placement = proposal
    option, place = placement.option, placement.place
    return {
        "code": code,
        "protocol": protocol or None,
        "origin": waiting.origin,
        "procedure": waiting.care.code,
        "cbo": waiting.care.cbo or None,
        "ibge": option.ibge,
        "cnes": option.cnes or None,
        "period": placement.period.starts,
        "day": place.day if place else None,
        "time": f"{place.at:%H:%M}" if place else None,
        "km": round(option.km, 1),
        "km_estimated": option.estimated,
        "booked": books_at_once(placement),
        "from_quota": placement.from_quota,
    }
