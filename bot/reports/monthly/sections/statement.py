"""What the residents used of their quotas, at the agreed prices."""

from bot.reports.monthly.context import Context
from bot.reports.monthly.outline import Cell, Column, Kind, Paragraph, Section, Table


def statement(context: Context) -> Section:
    """It has no blocks where nothing was used under a quota."""
    tr, lines = context.tr, context.figures.statement
    rows: list[list[Cell]] = [
        [
            context.town(line.origin),
            context.place(line.destination),
            context.discreet(line.care, context.subject(str(line.care))),
            line.used,
            line.missed,
            *((None, None) if line.price_cents is None else (line.price_cents / 100, line.total_cents / 100)),
        ]
        for line in sorted(lines, key=lambda line: (-line.total_cents, -line.used))
    ]
    columns = [
        Column(tr("Residence"), printed=len(context.towns) != 1, in_email=context.is_facility),
        Column(tr("Provider"), printed=not context.is_facility),
        Column(tr("Procedure")),
        Column(tr("Slots used"), Kind.WHOLE),
        Column(tr("Patient missed"), Kind.WHOLE, in_email=False),
        Column(tr("Agreed price (R$)"), Kind.MONEY, in_email=False),
        Column(tr("Total (R$)"), Kind.MONEY),
    ]
    total = tr(
        "Slots used under a quota or an agreed price: {used}, worth R$ {total}.",
        used=tr.number(sum(line.used for line in lines)),
        total=tr.number(sum(line.total_cents for line in lines) / 100, 2),
    )
    note = tr("A missed visit counts as used, and a cancelled one doesn't. It is not an invoice.")
    table = Table(tr("By provider and procedure"), columns, rows, 5, 20, tr("Quota statement"), note)
    return Section(tr("Statement of quotas"), [Paragraph(total), table] if lines else [])
