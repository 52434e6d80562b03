import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import AsJson, print_json, print_table
from config.settings import load_settings
from engine.errors import InputError
from engine.planning.regions.scenario import Weight

if TYPE_CHECKING:
    from engine.planning.seats import Seating
    from engine.planning.seats.problem import Floats


class Method(StrEnum):
    AUTO = "auto"
    BRANCH_AND_PRICE = "branch-and-price"


UNITS = {Weight.NONE: "km", Weight.POPULATION: "person-km", Weight.PROCEDURES: "procedure-km"}
SECONDS = 300
SECONDS_WITH_CAPACITIES = 25
"""The answer comes in the first seconds, and its proof may take hours."""
TIME_LIMIT_HELP = f"Seconds until the best so far is returned: {SECONDS}, or {SECONDS_WITH_CAPACITIES} with capacities."


@dataclass(frozen=True, eq=False)
class Question:
    """A file's problem or a state's, in the same terms."""

    codes: Sequence[int]
    names: Sequence[str]
    distances: "Floats"
    p: int
    weights: Sequence[int] | None = None
    demands: Sequence[float] | None = None
    capacity: float | None = None
    seats_serve_themselves: bool = False
    unit: str = ""
    extras: dict[str, object] = field(default_factory=dict)
    """Facts for the JSON document that only this source has."""
    note: str = ""


def seats(
    orlib: Annotated[Path | None, typer.Option(help="An OR-Library file: pmedN.txt or pmedcap1.txt.")] = None,
    uf: Annotated[str | None, typer.Option(help="A state's two letters, or BR for all Brazil.")] = None,
    p: Annotated[int | None, typer.Option("-p", help="How many seats. A file has its own default.")] = None,
    weight: Annotated[Weight, typer.Option(help="What each town's distance is multiplied by.")] = Weight.NONE,
    method: Annotated[Method, typer.Option(help="Both are exact; auto is the faster.")] = Method.AUTO,
    capacity: Annotated[int | None, typer.Option(min=1, help="With --uf: the most people in a region.")] = None,
    instance: Annotated[int | None, typer.Option(help="Which problem of a file that holds several.")] = None,
    time_limit: Annotated[float | None, typer.Option(help=TIME_LIMIT_HELP)] = None,
    as_json: AsJson = False,
) -> None:
    """Choose the p seats with the least total distance from every town to its seat."""
    if orlib is not None and uf is None:
        if weight is not Weight.NONE or capacity is not None:
            raise InputError("An OR-Library file has no towns to weigh. Leave out --weight and --capacity.")
        question = _from_file(orlib, instance, p)
    elif uf is not None and orlib is None:
        if instance is not None:
            raise InputError("--instance chooses a problem in an OR-Library file. Leave it out with --uf.")
        if p is None:
            raise InputError("Say how many seats to choose, for example -p 22.")
        question = _from_state(uf, p, weight, capacity)
    else:
        raise InputError("Give either --orlib FILE or --uf UF, and not both.")

    if time_limit is None:
        time_limit = SECONDS if question.capacity is None else SECONDS_WITH_CAPACITIES
    seating, seconds = _solve(question, method, time_limit)
    if as_json:
        print_json(_document(question, seating, seconds))
    else:
        _print_text(question, seating, seconds)


def _from_file(path: Path, instance: int | None, p: int | None) -> Question:
    from engine.sources.orlib import read_orlib

    found = read_orlib(path, instance)
    codes = range(1, len(found.distances) + 1)
    return Question(
        codes,
        [f"Vertex {code}" for code in codes],
        found.distances,
        found.p if p is None else p,
        demands=None if found.demands is None else found.demands.tolist(),
        capacity=found.capacity,
        extras={"published": found.published} if found.published and p in (None, found.p) else {},
    )


def _from_state(uf: str, p: int, weight: Weight, capacity: int | None) -> Question:
    from engine.services.plans.seats import load_state

    state = load_state(load_settings(), uf)
    people = [town.population for town in state.towns]
    weights = {Weight.NONE: None, Weight.POPULATION: people, Weight.PROCEDURES: state.procedures}[weight]
    if weight is Weight.PROCEDURES and not any(weights or ()):
        first = "Run `encaminha init`, then" if weights is None else "Run"
        raise InputError(
            f"No town of {uf.upper()} is known to offer a procedure, so there is nothing to weigh by. "
            f"{first} `encaminha import offers FILE`, or choose another --weight."
        )
    return Question(
        [town.ibge for town in state.towns],
        [str(town) for town in state.towns],
        state.km,
        p,
        weights,
        None if capacity is None else people,
        capacity,
        seats_serve_themselves=True,
        unit=UNITS[weight],
        extras={"estimated": state.estimated},
        note="Distances are one way." + " Those not imported are estimates." * state.estimated,
    )


def _solve(question: Question, method: Method, time_limit: float) -> tuple["Seating", float]:
    from engine.planning.seats import choose_capacitated_seats, choose_seats

    def report(line: str) -> None:
        print(line, file=sys.stderr, flush=True)

    started = time.perf_counter()
    if question.demands is None or question.capacity is None:
        seating = choose_seats(
            question.distances,
            question.p,
            weights=question.weights,
            method=method,
            time_limit=time_limit,
            progress=report,
        )
    elif method is Method.AUTO:
        seating = choose_capacitated_seats(
            question.distances,
            question.p,
            question.demands,
            question.capacity,
            weights=question.weights,
            homes=range(len(question.codes)) if question.seats_serve_themselves else None,
            names=question.names,
            time_limit=time_limit,
            progress=report,
        )
    else:
        raise InputError("Branch-and-price does not take capacities. Leave out --method.")
    return seating, time.perf_counter() - started


def _document(question: Question, seating: "Seating", seconds: float) -> dict[str, object]:
    codes = question.codes
    return {
        "objective": seating.objective,
        "bound": seating.bound,
        "proved": seating.proved,
        "gap": seating.gap,
        "seats": [codes[seat] for seat in seating.seats],
        "seconds": round(seconds, 4),
        "assignment": [{"from": code, "to": codes[seat]} for code, seat in zip(codes, seating.assignment, strict=True)],
        **question.extras,
    }


def _print_text(question: Question, seating: "Seating", seconds: float) -> None:
    rows = []
    for seat in seating.seats:
        members = (seating.assignment == seat).nonzero()[0]
        farthest = float(question.distances[members, seat].max(initial=0))
        load = [] if question.demands is None else [round(sum(question.demands[member] for member in members))]
        rows.append((str(question.codes[seat]), question.names[seat], len(members), farthest, *load))
    print_table(("Code", "Seat", "Serves", "Farthest", "Load")[: len(rows[0])], rows)
    total = f"{seating.objective:,.1f} {question.unit}".strip()
    if seating.proved:
        print(f"Total {total}: proved optimal in {seconds:.2f} s.")
    else:
        print(f"Total {total}: the best found in {seconds:.1f} s, not proved optimal.")
        print(f"No choice is below {seating.bound:,.1f}, a gap of {seating.gap:.3%}. --time-limit allows longer.")
    if question.note:
        print(question.note)
