"""Divisions as the terminal shows them."""

from collections.abc import Iterable, Iterator, Sequence

from bot.cli.common import print_table
from bot.cli.plan_regions_data import region_rows, table_1
from engine.planning.regions.division import CurrentLevel, DividedLevel, Division
from engine.planning.regions.territory import Territory


def print_divisions(
    ids: Sequence[int | None], divisions: Sequence[Division], territory: Territory, newcomers: int
) -> None:
    """`newcomers` is how many of the territory's towns the network lacks."""
    if len(divisions) == 1:
        for level in divisions[0].levels:
            _print_seats(level, territory)
    _print_table_1(divisions)
    for plan_id, division in zip(ids, divisions, strict=True):
        print(division.title + (f" (plan {plan_id})" if plan_id else ""))
        for level in division.levels:
            print(f"  {level.level}: {_verdict(level)}")
        for assumption in division.assumptions:
            print(f"  Assumed: {assumption}")
    today = {level.level: level.current for division in divisions for level in division.levels}
    print()
    for name, current in today.items():
        if remarks := "; ".join(_remarks(current)):
            print(f"Today, {name}: {remarks}.")
    if territory.km_estimated:
        print("Distances that were not imported are estimates.")
    if territory.borders.estimated:
        print("Contiguity is approximate: towns with no imported boundary border those whose seats face theirs.")
    if ids[0] is None:
        print("There is no database, so nothing was stored. Run `encaminha init` to keep and adopt plans.")
        return
    print(f"Nothing changes until you run: encaminha plan adopt {ids[0] if len(ids) == 1 else 'ID'}")
    if newcomers:
        print(f"That would bring {newcomers:,} towns of {territory.name} into the network's regions.")


def _print_seats(level: DividedLevel, territory: Territory) -> None:
    rows = (
        (
            region["name"],
            len(region["towns"]),
            region["people"],
            region["total_km"],
            region["farthest_km"],
            ", ".join(territory.places[town].name for town in region["cut_off"]),
        )
        for region in region_rows(level, territory)
    )
    headers = ("Seat", "Towns", "People", "Total km", "Farthest", "Cut off from it")
    print_table(headers, rows, title=f"Level {level.level}")


def _print_table_1(divisions: Sequence[Division]) -> None:
    headers, rows = table_1(divisions)
    kept = [column for column in range(len(headers)) if any(row[column] is not None for row in rows)]
    print_table(
        [headers[column].replace("_", "\n").capitalize() for column in kept],
        ([_whole(row[column]) for column in kept] for row in rows),
        title="One way, from every town to its seat",
    )


def _whole(cell: object) -> object:
    return round(cell) if isinstance(cell, float) else cell


def _verdict(level: DividedLevel) -> str:
    proof = "proved optimal" if level.proved else f"not proved, within {level.gap:.2%} (--time-limit allows longer)"
    today = f" (today {level.current.mean_km:.1f})" if level.current else ""
    pieces = f"; {len(level.non_contiguous)} not contiguous" if level.non_contiguous else ""
    return (
        f"{len(level.seats)} seats, weight {level.weight}, {proof}; {level.mean_km:.1f} km a resident{today}{pieces}."
    )


def _remarks(current: CurrentLevel | None) -> Iterator[str]:
    if current is None:
        yield "no such regions cover these towns, so there is nothing to compare with"
        return
    counted: Iterable[tuple[int, str]] = (
        (current.assumed_seats, "regions with no seat given, taken to be their namesake or largest town"),
        (current.overlapping, "towns in several regions, counted to the nearest of their seats"),
        (current.unplaced, "towns in no region, counted to the nearest seat"),
    )
    yield from (f"{what}: {count}" for count, what in counted if count)
    if current.non_contiguous:
        yield f"not contiguous: {', '.join(current.non_contiguous)}"
