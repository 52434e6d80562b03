"""The line: its size, arrivals against exits, waits by priority, and the slots that would clear it."""

from collections import defaultdict
from statistics import median_high

from bot.phrases import PRIORITIES
from bot.reports.monthly.context import LEAST_CASES, Context
from bot.reports.monthly.outline import Cell, Column, Kind, Paragraph, Section, Table
from engine.services.reports.line import Movement

# Where nobody has waited longer, the cases are merely being placed, and other sections tell of them.
_DAYS_THAT_MAKE_A_LINE = 7


def line(context: Context) -> Section:
    tr, whole = context.tr, Movement()
    for movement in context.figures.lines.values():
        whole.add(movement)
    waits = (days for group in (whole.waiting, whole.waited) for some in group.values() for days in some)
    if not whole.size or max(waits) <= _DAYS_THAT_MAKE_A_LINE:
        return Section(tr("The line"), [])
    change = whole.arrived - whole.placed - whole.cancelled
    figures = tr(
        "In the line at the end of the period: {size}. New requests: {arrived}. Left with a slot: {placed}. "
        "Cancelled: {cancelled}.",
        **{name: tr.number(getattr(whole, name)) for name in ("size", "arrived", "placed", "cancelled")},
    )
    trend = tr("It grew by {n}.", n=tr.number(change)) if change > 0 else tr("It shrank by {n}.", n=tr.number(-change))
    summary = Paragraph(f"{figures} {trend}" if change else figures)
    return Section(tr("The line"), [summary, _by_procedure(context), _by_priority(context, whole)])


def _by_procedure(context: Context) -> Table:
    tr, by_name = context.tr, defaultdict[str, Movement](Movement)
    for care, movement in context.figures.lines.items():
        if movement.size:
            name = context.subject(str(care))
            # As elsewhere, a name that reveals a condition needs several cases and several towns to hide among.
            hidden = movement.size < LEAST_CASES or len(context.towns) == 1
            by_name[context.discreet(care, name) if hidden else name].add(movement)
    rows: list[list[Cell]] = [
        [name, one.size, one.arrived, one.placed, one.cancelled, one.slots_to_clear]
        for name, one in sorted(by_name.items(), key=lambda item: (-item[1].size, item[0]))
    ]
    columns = [
        Column(tr("Procedure")),
        Column(tr("In the line"), Kind.WHOLE),
        Column(tr("New requests"), Kind.WHOLE, in_email=False),
        Column(tr("Got a slot"), Kind.WHOLE),
        Column(tr("Cancellations"), Kind.WHOLE, in_email=False),
        Column(tr("Slots a month to clear it"), Kind.WHOLE),
    ]
    note = tr(
        "The last column is an estimate: the slots that would end the line in six months, "
        "if requests and cancellations stay as in this period."
    )
    return Table(tr("Lines by procedure"), columns, rows, 5, 15, tr("The line"), note)


def _by_priority(context: Context, whole: Movement) -> Table:
    tr = context.tr
    rows: list[list[Cell]] = [
        [tr(name), len(waiting), _median(waiting), max(waiting, default=None), _median(waited)]
        for priority, name in PRIORITIES.items()
        for waiting, waited in [(whole.waiting[priority], whole.waited[priority])]
        if waiting or waited
    ]
    columns = [
        Column(tr("Priority")),
        Column(tr("In the line"), Kind.WHOLE),
        Column(tr("Median wait so far"), Kind.WHOLE),
        Column(tr("Longest"), Kind.WHOLE, in_email=False),
        Column(tr("Median of those placed"), Kind.WHOLE),
    ]
    return Table(tr("Days waited since the request"), columns, rows, 4, 4, tr("Waits"))


def _median(days: list[int]) -> int | None:
    return median_high(days) if days else None
