"""Kilometres now against the optimum, and the flows that reach it."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from bot.i18n import later
from bot.reports.maps import flow_maps
from bot.reports.monthly.context import Context
from bot.reports.monthly.outline import Bar, Bars, Block, Cell, Column, Kind, Paragraph, Pictures, Section, Table
from bot.reports.picture import ORANGE
from engine.services.plans.records import Flag, FlowPlan

_MAIN_DESTINATIONS = 3
_FLAGS = {
    Flag.TOO_MANY_PEOPLE: later("too many people for each unit"),
    Flag.UNDER_MINIMUM_VOLUME: later("under the minimum volume"),
}


def kilometres(context: Context) -> Section:
    tr, plan = context.tr, context.sources.month.plan
    title = tr("Kilometres against the optimum")
    if plan is None:
        return Section(title, [Paragraph(tr("The flows could not be planned for this report."))])
    if not context.figures.travel.trips:
        return Section(title, [Paragraph(tr("There are no flows to plan here: no demand is known, or no offer."))])
    return Section(title, list(_blocks(context, plan)))


def _verdict(context: Context) -> str:
    """What the optimized flows would change. They may add kilometres, and then it says why."""
    tr, travel = context.tr, context.figures.travel
    if context.is_facility:
        return tr(
            "For the care that this facility offers, its municipality did {now} procedures a month, and would "
            "do {planned} with the optimized flows (estimate).",
            now=tr.number(travel.served_now),
            planned=tr.number(travel.served_in_plan),
        )
    km = context.about_km(travel.saving_km)
    if travel.saving_km >= 1:
        share = tr.percent(travel.saving_km / travel.contrast.before_km)
        return tr("The optimized flows would save about {km} a month, or {share} (estimate).", km=km, share=share)
    if travel.saving_km > -1:
        return tr("The optimized flows would save no kilometres here.")
    if context.is_state:
        return tr(
            "There is no saving: some centres get more patients than their capacity, and the best flows that "
            "keep within it add about {km} a month (estimate).",
            km=km,
        )
    return tr(
        "There is no saving here. The plan keeps each centre within its capacity and shortens the whole network's "
        "travel as far as that allows, which adds about {km} a month for these residents (estimate).",
        km=km,
    )


def _blocks(context: Context, plan: FlowPlan) -> Iterator[Block]:
    tr, travel = context.tr, context.figures.travel
    both, basis = travel.contrast, context.basis
    yield Paragraph(context.with_assumption(_verdict(context)))
    if context.is_facility:
        yield Paragraph(basis.source())
        totals = (travel.now_km, travel.served_now), (travel.optimal_km, travel.served_in_plan)
    else:
        left_out = (row for row in plan.left_out if context.is_state or row.residence in context.towns)
        yield Paragraph(
            " ".join(filter(None, (basis.sentence(travel.demand), basis.left_out(left_out), basis.not_the_line())))
        )
        totals = (both.before_km, both.in_both), (both.after_km, both.in_both)
    if len(context.figures.unplanned_travel.trips) < len(travel.trips):
        text = tr(
            "Adopted plans already cover {n} of these procedures a month. The comparison starts from the basis, so it "
            "includes what those plans save.",
            n=tr.number(travel.demand - context.figures.unplanned_travel.demand),
        )
        yield Paragraph(text)
    yield Bars(
        tr("Round trips in a month (estimate)"),
        [
            Bar(basis.baseline_title, totals[0][0], _total(context, *totals[0]), ORANGE),
            Bar(tr("Optimum"), totals[1][0], _total(context, *totals[1])),
        ],
    )
    if plan.capacity_estimated and travel.saving_km >= 1 and not context.is_facility:
        text = tr("Some capacity is estimated from past production, so the saving is an upper figure.")
        yield Paragraph(text, small=True)
    if both.in_both < travel.demand and not context.is_facility:
        text = tr.plural(
            "The kilometres count the same {n} procedure on both sides: the one served in both.",
            "The kilometres count the same {n} procedures on both sides: those served in both.",
            both.in_both,
        )
        yield Paragraph(text, small=True)
    now, planned = travel.flows(planned=False), travel.flows(planned=True)
    titles = basis.baseline_title, tr("Optimized flows (proposal)")
    yield Pictures(flow_maps(context.sources.atlas, tr, now, planned, titles=titles))
    by_origin = len(context.towns) > 1
    if by_origin:
        yield _destinations(context)
    yield _flows(context, printed=not by_origin)
    if not context.is_facility:
        yield _moves(context)
    yield _more_slots(context)
    yield _centres(context)
    yield _trips(context)


def _total(context: Context, km: float, procedures: int) -> str:
    tr = context.tr
    return tr("{total} · {each} each", total=tr.km(km), each=tr.km(km / procedures)) if procedures else tr.km(0)


def _destinations(context: Context) -> Table:
    """A row for each town, so that where its patients stop going stands beside where they go instead."""
    tr = context.tr
    now: dict[int, Counter[int]] = defaultdict(Counter)
    planned: dict[int, Counter[int]] = defaultdict(Counter)
    change: dict[int, float] = defaultdict(float)
    for trip in context.figures.travel.by_pair:
        now[trip.origin][trip.destination] += trip.now
        planned[trip.origin][trip.destination] += trip.planned
        change[trip.origin] += (trip.planned - trip.now) * trip.km

    def listed(counts: Counter[int]) -> str:
        main = (+counts).most_common(_MAIN_DESTINATIONS)
        others = counts.total() - sum(count for _, count in main)
        named = [(context.town(town), count) for town, count in main] + [(tr("other places"), others)] * bool(others)
        return ", ".join(f"{name} ({tr.number(count)})" for name, count in named) or "–"

    rows: list[list[Cell]] = [
        [context.town(origin), listed(now[origin]), listed(planned[origin]), round(change[origin])]
        for origin in sorted(change, key=lambda origin: -abs(change[origin]))
    ]
    columns = [*map(Column, (tr("Residence"), context.basis.baseline_column, tr("Optimized")))]
    columns.append(Column(tr("Difference (km)"), Kind.CHANGE, in_email=False))
    note = tr("Procedures a month (estimate), the largest changes first.")
    return Table(tr("Optimized flows"), columns, rows, 8, 15, note=note)


def _flows(context: Context, *, printed: bool) -> Table:
    tr = context.tr
    columns = [
        Column(tr("Residence"), printed=context.is_facility),
        Column(tr("Place of care"), printed=not context.is_facility),
        Column(tr("Round trip (km)"), Kind.WHOLE),
        Column(context.basis.baseline_column, Kind.WHOLE),
        Column(tr("Optimized"), Kind.WHOLE),
        Column(tr("Difference"), Kind.CHANGE, in_email=False),
    ]
    rows: list[list[Cell]] = [
        [context.town(origin), context.town(to), km, now, planned, planned - now]
        for origin, to, _, km, now, planned in context.figures.travel.by_pair
    ]
    note = tr("Procedures a month (estimate), the largest changes first.")
    return Table(tr("Optimized flows"), columns, rows, 12 * printed, 20 * printed, tr("Flows (estimate)"), note)


def _trips(context: Context) -> Table:
    tr = context.tr
    columns = [
        *map(Column, (tr("Residence"), tr("Place of care"), tr("Procedure"))),
        *(
            Column(title, Kind.WHOLE)
            for title in (tr("Round trip (km)"), context.basis.baseline_column, tr("Optimized"))
        ),
    ]
    rows: list[list[Cell]] = [
        [context.town(origin), context.town(to), context.need(subject), km, now, planned]
        for origin, to, subject, km, now, planned in context.figures.travel.trips
    ]
    return Table("", columns, rows, sheet=tr("By procedure (estimate)"))


def _moves(context: Context) -> Table:
    tr = context.tr
    columns = [
        Column(tr("Residence"), printed=len(context.towns) > 1),
        *map(Column, (tr("Procedure"), tr("Would go to"), tr("Instead of"))),
        Column(tr("Procedures"), Kind.WHOLE),
        Column(tr("Km saved"), Kind.WHOLE),
    ]
    travel = context.figures.unplanned_travel
    moves = travel.moves
    rows: list[list[Cell]] = [
        [context.town(origin), context.need(subject), context.town(new), context.town(old), count, km]
        for origin, subject, old, new, count, km in moves
    ]
    note = tr("A month (estimate). A change may need slots that another change in the plan frees.")
    shown = sum(move.saving_km >= 1 for move in moves[:8]) if travel.saving_km > 0 else 0
    return Table(tr("The changes that would save most"), columns, rows, 0, shown, tr("Changes (estimate)"), note)


def _more_slots(context: Context) -> Table:
    tr = context.tr
    columns = [
        Column(tr("Place of care")),
        Column(tr("Procedure")),
        Column(tr("More slots"), Kind.WHOLE),
        Column(tr("Km saved"), Kind.WHOLE),
    ]
    rows: list[list[Cell]] = [[context.town(row.ibge), row.name, row.slots, row.km] for row in context.figures.savings]
    note = tr("A month, in the whole network, on top of the optimized flows (estimate). They don't add up.")
    return Table(tr("Where more slots would save most"), columns, rows, 0, 5, tr("More slots (estimate)"), note)


def _centres(context: Context) -> Table:
    tr = context.tr
    centres = sorted(context.figures.centres, key=lambda one: (-abs(one.load - one.baseline_load), -one.load))
    flagged = any(centre.flags for centre in centres)
    columns = [
        Column(tr("Place of care")),
        *(Column(title, Kind.WHOLE) for title in (tr("Capacity"), context.basis.baseline_column, tr("Optimized"))),
        Column(tr("Difference"), Kind.CHANGE),
        Column(tr("Mean round trip (km)"), Kind.WHOLE),
        Column(tr("Slots to open first"), Kind.WHOLE, printed=any(centre.slots_missing for centre in centres)),
        *([Column(tr("Warning, once optimized"))] if flagged else []),
    ]
    rows: list[list[Cell]] = [
        [
            context.town(centre.ibge),
            *(centre.capacity, centre.baseline_load, centre.load, centre.load - centre.baseline_load, centre.mean_km),
            centre.slots_missing,
            *(["; ".join(tr(_FLAGS[flag]) for flag in centre.flags)] if flagged else []),
        ]
        for centre in centres
    ]
    note = tr("Procedures a month for patients from anywhere in the network (estimate).")
    return Table(tr("Each centre's load"), columns, rows, 0, 20, tr("Centres (estimate)"), note)
