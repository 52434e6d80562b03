"""Who treated whose residents: the basis for moving money between municipalities."""

from collections import Counter, defaultdict

from bot.reports.monthly.context import Context
from bot.reports.monthly.outline import Block, Cell, Column, Kind, Paragraph, Section, Table
from engine.services.reports.activity import Treatment


def exchange(context: Context) -> Section:
    tr, treatments = context.tr, context.figures.treatments
    blocks: list[Block] = [_balance(context), _pairs(context)]
    if not treatments:
        blocks.append(Paragraph(tr("No care was booked for this month.")))
    return Section(tr("Who treated whose residents"), blocks)


def _cents(context: Context, treatment: Treatment) -> int | None:
    procedure = context.network.catalogue.procedures.get(treatment.care.code)
    return procedure.value_cents if procedure else None


def _priced(context: Context) -> bool:
    return any(_cents(context, treatment) is not None for treatment in context.figures.treatments)


def _reais(context: Context, treatments: list[Treatment]) -> float | None:
    """None where none of them has a value."""
    known = [cents for treatment in treatments if (cents := _cents(context, treatment)) is not None]
    return sum(known) / 100 if known or not treatments else None


def _pairs(context: Context) -> Table:
    tr, treatments, pairs = context.tr, context.figures.treatments, defaultdict(list)
    for treatment in treatments:
        pairs[treatment.origin, treatment.destination].append(treatment)
    rows: list[list[Cell]] = []
    largest_first = sorted(pairs, key=lambda pair: (-len(pairs[pair]), pair))
    # Care in one's own town moves no money between towns, so it comes last.
    for origin, destination in sorted(
        largest_first, key=lambda pair: pair[0] == pair[1].ibge and not context.is_facility
    ):
        booked = pairs[origin, destination]
        attended = [treatment for treatment in booked if treatment.attended]
        counts = len(booked), _reais(context, booked), len(attended), _reais(context, attended)
        rows.append([context.town(origin), context.place(destination), *counts])
    priced = _priced(context)
    columns = [
        Column(tr("Residence")),
        Column(tr("Provider"), printed=not context.is_facility),
        Column(tr("Procedures booked"), Kind.WHOLE),
        Column(tr("Value booked (R$)"), Kind.MONEY, printed=priced),
        Column(tr("Patient came"), Kind.WHOLE),
        Column(tr("Value attended (R$)"), Kind.MONEY, printed=priced),
    ]
    note = tr(
        "Procedures booked for the month, less cancellations and no-shows, at SIGTAP values. It is not billing. "
        "One that had no date when its month ended counts in that month alone."
    )
    if unpriced := sum(_cents(context, treatment) is None for treatment in treatments):
        note += " " + tr.plural("{n} procedure has no value.", "{n} procedures have no value.", unpriced)
    return Table(tr("By residence and provider"), columns, rows, 0, 15, tr("Who treated whom"), note)


def _balance(context: Context) -> Table:
    tr, sent, taken = context.tr, defaultdict(list), defaultdict(list)
    for treatment in context.figures.treatments:
        if treatment.origin != treatment.destination.ibge:
            sent[treatment.origin].append(treatment)
            taken[treatment.destination.ibge].append(treatment)
    sizes = Counter({town: len(sent[town]) + len(taken[town]) for town in sorted(context.towns)})
    rows: list[list[Cell]] = []
    for town, _ in (+sizes).most_common():
        out, into = _reais(context, sent[town]), _reais(context, taken[town])
        balance = None if out is None or into is None else round(into - out, 2)
        rows.append([context.town(town), len(sent[town]), out, len(taken[town]), into, balance])
    priced = _priced(context)
    columns = [
        Column(tr("Municipality")),
        Column(tr("Sent elsewhere"), Kind.WHOLE),
        Column(tr("Value sent (R$)"), Kind.MONEY, printed=priced),
        Column(tr("Taken from others"), Kind.WHOLE),
        Column(tr("Value taken (R$)"), Kind.MONEY, printed=priced),
        Column(tr("Balance (R$)"), Kind.MONEY, printed=priced),
    ]
    sheet = "" if context.is_facility else tr("Balance by municipality")
    return Table(tr("Balance by municipality"), columns, rows, 0, 12, sheet)
