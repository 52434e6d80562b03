"""Where the network does not do what it says."""

from collections import defaultdict

from bot.i18n import later
from bot.reports.monthly.context import LEVELS, Context
from bot.reports.monthly.outline import Block, Cell, Column, Kind, Paragraph, Section, Table
from engine.services.reports.discrepancies import LEAST_REQUESTS, Finding

_FINDINGS = {
    Finding.ALWAYS_REFUSES: later("refused every request"),
    Finding.NEVER_ANSWERS: later("answered no request"),
    Finding.NEVER_CONFIRMS: later("confirmed no request"),
    Finding.REFUSES_WITH_SLOTS: later("refused with declared slots free"),
}


def discrepancies(context: Context) -> Section:
    figures = context.figures
    blocks: list[Block] = [*_findings(context), _stoppages(context), _usage(context), *_gaps(context)]
    if not (figures.discrepancies or figures.stoppages):
        text = context.tr("No service stopped, always refused, never answered or refused with declared slots free.")
        blocks.insert(0, Paragraph(text))
    return Section(context.tr("Discrepancies"), blocks)


def _findings(context: Context) -> list[Table]:
    tr = context.tr
    columns = [
        Column(tr("Provider")),
        Column(tr("Procedure")),
        Column(tr("What happened")),
        Column(tr("Requests"), Kind.WHOLE),
    ]
    rows: list[list[Cell]] = [
        [context.place(destination), context.subject(pool), tr(_FINDINGS[finding]), requests]
        for destination, pool, finding, requests in context.figures.discrepancies
    ]
    note = tr("Requests from the whole network. A habit takes at least {count} of them.", count=LEAST_REQUESTS)
    title, narrow = tr("Offers to check"), [[f"{place}: {care}", *rest] for place, care, *rest in rows]
    return [
        Table(title, columns, rows, pdf_rows=15, sheet=title, note=note),
        Table(title, [columns[0], *columns[2:]], narrow, email_rows=5, note=note),
    ]


def _stoppages(context: Context) -> Table:
    tr = context.tr
    columns = [
        Column(tr("Provider")),
        Column(tr("Procedure")),
        Column(tr("Said by"), in_email=False),
        Column(tr("Since"), Kind.DATE, in_email=False),
        Column(tr("Until"), Kind.DATE, in_email=False),
    ]
    rows: list[list[Cell]] = [
        [context.place(destination), context.subject(pool) if pool else tr("all (closed)"), by, since, until]
        for destination, pool, since, by, until in context.figures.stoppages
    ]
    return Table(tr("Services that stopped"), columns, rows, 5, 15, tr("Services that stopped"))


def _usage(context: Context) -> Table:
    tr = context.tr
    columns = [
        Column(tr("Provider")),
        Column(tr("Procedure")),
        Column(tr("Slots declared"), Kind.WHOLE),
        Column(tr("Slots used up"), Kind.WHOLE),
        Column(tr("Use"), Kind.SHARE),
        Column(tr("Marked full")),
    ]
    # Full by its own word, with the most slots to spare, comes first.
    usage = sorted(context.figures.usage, key=lambda row: (not row.marked_full, row.booked - row.declared))
    rows: list[list[Cell]] = [
        [
            *(context.place(row.destination), context.subject(row.pool), row.declared, row.booked),
            row.booked / row.declared if row.declared else None,
            tr("yes") if row.marked_full else "",
        ]
        for row in usage
    ]
    note = tr("Only bookings made through Encaminha are counted. A no-show uses up a slot too.")
    return Table(tr("Capacity declared against used"), columns, rows, 0, 20, tr("Capacity"), note)


def _gaps(context: Context) -> list[Table]:
    tr, by_region = context.tr, defaultdict(list)
    for gap in context.figures.gaps:
        by_region[gap.region].append(gap)
    needed = {region: sum(gap.needed for gap in gaps) for region, gaps in by_region.items()}
    summary: list[list[Cell]] = [
        [f"{region.name} ({tr(LEVELS[region.level])})", context.local_need(gaps[0].subject), len(gaps), needed[region]]
        for region, gaps in sorted(by_region.items(), key=lambda item: -needed[item[0]])
    ]
    need = Column(tr("Need a month (estimate)"), Kind.WHOLE, in_email=False)
    columns = [
        Column(tr("Region")),
        Column(tr("Most needed")),
        Column(tr("Procedures lacking"), Kind.WHOLE, in_email=False),
        need,
    ]
    note = tr(
        "A micro-region should offer low complexity, a health region medium, and a macro-region high. The need is "
        "that of this report's residents."
    )
    rows: list[list[Cell]] = [
        [region.name, tr(LEVELS[region.level]), context.local_need(subject), count]
        for region, subject, count in context.figures.gaps
    ]
    in_full = [*map(Column, (tr("Region"), tr("Level"), tr("Procedure"))), need]
    return [
        Table(tr("Regions that lack what their level should offer"), columns, summary, 3, 12, note=note),
        Table("", in_full, rows, sheet="" if context.is_facility else tr("What regions lack")),
    ]
