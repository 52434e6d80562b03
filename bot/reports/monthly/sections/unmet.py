"""Demand that found no slot, and demand that no plan could serve."""

from collections import Counter

from bot.i18n import later
from bot.reports.monthly.context import Context
from bot.reports.monthly.outline import Block, Cell, Column, Kind, Paragraph, Section, Table
from engine.referrals.terms import Priority
from engine.services.plans.records import Obstacle

_OBSTACLES = {
    Obstacle.NO_CENTRE: later("nobody offers it"),
    Obstacle.TOO_FAR: later("every centre is too far"),
    Obstacle.CAPACITY: later("capacity is used up"),
    Obstacle.LIMITS: later("the plan's limits"),
}


def unmet(context: Context) -> Section:
    tr, figures = context.tr, context.figures
    blocks: list[Block] = [_unplaced(context), _unserved(context)]
    if figures.now.cases and not figures.unplaced:
        blocks.insert(0, Paragraph(tr("No referral is waiting for a slot.")))
    return Section(tr("Unmet demand"), [] if context.is_facility else blocks)


def _unplaced(context: Context) -> Table:
    tr = context.tr
    rows: list[list[Cell]] = [
        [
            name,
            len(cases),
            sum(case.priority <= Priority.YELLOW for case in cases),
            min(case.requested_on for case in cases),
        ]
        for name, cases in context.unplaced_by_name.items()
    ]
    columns = [
        Column(tr("Procedure")),
        Column(tr("Cases"), Kind.WHOLE),
        Column(tr("Red or yellow"), Kind.WHOLE, in_email=False),
        Column(tr("Oldest"), Kind.DATE),
    ]
    earlier = len(context.figures.unplaced) - len(context.figures.now.unplaced)
    note = tr.plural("{n} is from an earlier month.", "{n} are from earlier months.", earlier) if earlier else ""
    return Table(tr("Referrals still without a slot"), columns, rows, 5, 12, tr("Without a slot"), note)


def _unserved(context: Context) -> Table:
    tr = context.tr
    counts: Counter[tuple[str, Obstacle]] = Counter()
    for shortfall in context.figures.travel.shortfalls:
        counts[shortfall.subject, shortfall.obstacle] += shortfall.procedures
    rows: list[list[Cell]] = [
        [context.local_need(subject), tr(_OBSTACLES[obstacle]), count]
        for (subject, obstacle), count in counts.most_common()
    ]
    columns = [Column(tr("Procedure")), Column(tr("Why"), in_email=False), Column(tr("A month"), Kind.WHOLE)]
    note = tr("It shows where capacity is missing, and never whom to refuse.")
    title = tr("Beyond the network's capacity (estimate)")
    return Table(title, columns, rows, 5, 10, tr("Unserved (estimate)"), note)
