"""Distance to care, the parts that add up to the scope, and the regions as they could be."""

from collections.abc import Iterator

from bot.reports.maps import distance_map, region_maps
from bot.reports.monthly.context import LEVELS, Context
from bot.reports.monthly.outline import Block, Cell, Column, Kind, Paragraph, Pictures, Section, Table
from bot.reports.summary import capitalized
from engine.network.regions import Level, Region
from engine.network.scope import Scope, ScopeKind
from engine.network.text import natural_key
from engine.planning.regions.division import Division
from engine.referrals.terms import Outcome


def territory(context: Context) -> Section:
    return Section(context.tr("The territory"), [] if context.is_facility else list(_blocks(context)))


def _blocks(context: Context) -> Iterator[Block]:
    tr, travel, towns = context.tr, context.figures.travel, context.towns
    several = len(towns) > 1
    if travel.trips and several:
        titles = {False: tr("Distance before (estimate)"), True: tr("Distance if optimized (estimate)")}
        yield Pictures(
            [
                distance_map(context.sources.atlas, tr, travel.flows(planned=planned), title=title, focus=towns)
                for planned, title in titles.items()
            ]
        )
    by_region = False
    for level in (Level.MACRO, Level.REGION, Level.MICRO):
        inside = [region for region in context.network.hierarchy.at(level) if region.towns < towns]
        if len(inside) > 1:
            scopes = [Scope(ScopeKind(level), region.code) for region in inside]
            yield _parts(context, tr(LEVELS[level]), scopes, 0 if by_region and level is Level.MICRO else 35)
            by_region = True
    if several:
        yield _parts(context, tr("municipality"), [Scope.of_town(town) for town in towns], 0 if by_region else 60)
    if (division := context.sources.division) and towns:
        yield from _proposal(context, division) if several else _own_seats(context, division)


def _parts(context: Context, kind: str, scopes: list[Scope], pdf_rows: int) -> Table:
    tr, month = context.tr, context.sources.month
    rows: list[list[Cell]] = []
    for scope in scopes:
        activity, travel = month.activity(scope), month.travel(scope)
        met = activity.met_outcomes
        counts = len(activity.cases), len(activity.slots), met[Outcome.REFUSED], met[Outcome.EXPIRED]
        rows.append([context.network.scope_name(scope), *counts, travel.contrast.before_km, travel.contrast.after_km])
    rows.sort(key=lambda row: natural_key(str(row[0])))
    if len(rows) > pdf_rows:
        rows.sort(key=lambda row: (row[1], row[5]), reverse=True)
    titles = tr("Referrals"), tr("Got a slot"), tr("Refusals"), tr("No answer")
    titles_km = tr("Km before (estimate)"), tr("Km optimized (estimate)")
    columns = [Column(capitalized(kind)), *(Column(title, Kind.WHOLE) for title in (*titles, *titles_km))]
    title, note = tr("By {part}", part=kind), tr("By the patient's residence.")
    return Table(
        title,
        columns,
        rows,
        pdf_rows=pdf_rows,
        sheet=title,
        note=f"{note} {context.basis.source()}" if month.plan and month.plan.problems else note,
    )


def _proposal(context: Context, division: Division) -> Iterator[Block]:
    tr = context.tr
    rows: list[list[Cell]] = [
        [
            capitalized(tr(LEVELS[part.level])),
            len(part.seats),
            part.current.mean_km,
            part.mean_km,
            len(part.moves or ()),
        ]
        for part in division.levels
        if part.current
    ]
    columns = [
        Column(tr("Level")),
        Column(tr("Seats"), Kind.WHOLE),
        Column(tr("Km to the seat now"), Kind.NUMBER),
        Column(tr("Km as proposed"), Kind.NUMBER),
        Column(tr("Municipalities that change seat"), Kind.WHOLE),
    ]
    note = tr(
        "The mean for each resident of the whole network, one way (estimate). The proposal keeps regions contiguous "
        "and of bounded size, prefers seats that give their level's care, and changes a seat only where that is worth "
        "it. Nothing changes until a regulator adopts it."
    )
    for part in division.levels:
        if part.current and part.mean_km > part.current.mean_km and part.rules and part.rules.unseated:
            note += " " + tr(
                "At the {level} level it is longer, since today's figure counts trips to seats that offer none of that "
                "level's care: {towns}.",
                level=tr(LEVELS[part.level]),
                towns=", ".join(map(context.town, part.rules.unseated)),
            )
    yield Table(tr("Regions now and as proposed"), columns, rows, 0, len(rows), tr("Regions (proposal)"), note)
    kind = context.figures.scope.kind
    wanted = Level.MICRO if kind is ScopeKind.MICRO else Level.REGION
    part = next((part for part in division.levels if part.level is wanted), division.levels[-1])
    proposed = [Region(part.level, str(seat), "", frozenset(towns), seat) for seat, towns in part.regions.items()]
    today = context.network.hierarchy.at(part.level)
    yield Pictures(region_maps(context.sources.atlas, tr, today, proposed, focus=context.towns))
    yield from (*_regions(context, division), _moves(context, division))


def _regions(context: Context, division: Division) -> Iterator[Table]:
    """A table a level for the PDF, and one of all for the workbook."""
    tr = context.tr
    rows: list[list[Cell]] = [
        [
            *(capitalized(tr(LEVELS[part.level])), context.town(region.seat), len(region.towns), region.people),
            *(region.facilities, region.procedures, region.seat_procedures, ", ".join(map(context.town, region.towns))),
        ]
        for part in division.levels
        for region in context.sources.profiles[part.level]
        if not context.towns.isdisjoint(region.towns)
    ]
    counts = tr("Municipalities"), tr("Population"), tr("Places that give care")
    procedures = tr("Procedures of the level, in the region"), tr("Of those, in the seat")
    columns = [
        Column(tr("Level"), printed=False),
        Column(tr("Seat")),
        *(Column(title, Kind.WHOLE) for title in (*counts, *procedures)),
    ]
    columns.append(Column(tr("Its municipalities"), printed=False))
    for part in division.levels:
        level = capitalized(tr(LEVELS[part.level]))
        short = ", ".join(context.town(seat) for seat in (part.rules.unequipped if part.rules else ()))
        note = tr("These seats would need more services first: {towns}.", towns=short) if short else ""
        if part.rules and part.rules.unseated:
            note += " " + tr(
                "These would stop being seats, as they offer none of this level's care: {towns}. The distance before "
                "counts trips to them, though patients must go farther for it.",
                towns=", ".join(map(context.town, part.rules.unseated)),
            )
        own = [row for row in rows if row[0] == level]
        yield Table(f"{tr('The proposed regions')}: {level.lower()}", columns, own, pdf_rows=35, note=note.strip())
    yield Table("", columns, rows, sheet=tr("The proposed regions"))


def _moves(context: Context, division: Division) -> Table:
    tr = context.tr
    rows: list[list[Cell]] = [
        [capitalized(tr(LEVELS[part.level])), *map(context.town, (town, old_seat, part.seat_of[town])), old_km, new_km]
        for part in division.levels
        for town, old_seat, old_km, new_km in part.moves or ()
        if town in context.towns
    ]
    columns = [*map(Column, (tr("Level"), tr("Municipality"), tr("Seat before"), tr("Seat in the plan")))]
    columns += [Column(tr("Km to the seat now"), Kind.WHOLE), Column(tr("Km as proposed"), Kind.WHOLE)]
    title = tr("Who would change seat")
    return Table(title, columns, rows, 0, 0 if context.is_state else 20, title, tr("One way (estimate)."))


def _own_seats(context: Context, division: Division) -> Iterator[Block]:
    (town,) = context.towns
    seats = [
        f"{context.town(part.seat_of[town])} ({context.tr(LEVELS[part.level])})"
        for part in reversed(division.levels)
        if town in part.seat_of
    ]
    if seats:
        text = context.tr(
            "If the regions were redrawn as proposed, this municipality's seats would be: {seats}. It "
            "is only a proposal.",
            seats=", ".join(seats),
        )
        yield Paragraph(text)
