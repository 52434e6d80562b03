"""Every refusal, with who gave it and why, and the requests that nobody answered."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from bot.phrases import REFUSAL_REASONS
from bot.reports.monthly.context import Context
from bot.reports.monthly.outline import Block, Cell, Column, Entries, Entry, Kind, Paragraph, Section, Table
from engine.network.options import Destination
from engine.referrals.terms import Outcome
from engine.services.reports.activity import Answer


def refusals(context: Context) -> Section:
    tr = context.tr
    met, given = _refused(context.figures.now.met), _refused(context.answers_to_others)
    if context.is_facility:
        met, given = given, []
    blocks: list[Block] = [_silence(context, context.answers)]
    if met:
        title = tr.plural("{n} refusal, by who gave it", "{n} refusals, by who gave them", len(met))
        blocks.append(Entries(title, _by_provider(context, met)))
    if given:
        title = tr.plural("{n} refusal by own services", "{n} refusals by own services", len(given))
        blocks.append(Entries(f"{title} {tr('to residents of other places')}", _by_provider(context, given)))
    if not (met or given):
        blocks.insert(0, Paragraph(tr("There were no refusals.")))
    return Section(tr("Refusals and silence"), [*blocks, _one_by_one(context, met + given)])


def _refused(answers: Iterable[Answer]) -> list[Answer]:
    return [answer for answer in answers if answer.outcome == Outcome.REFUSED]


def _by_provider(context: Context, refused: list[Answer]) -> list[Entry]:
    tr = context.tr
    reasons: dict[Destination, dict[tuple[str, bool], Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for answer in refused:
        reasons[answer.destination][answer.by, answer.by_phone][answer.reason] += 1
    entries = []
    for destination, total in Counter(answer.destination for answer in refused).most_common():
        lines = []
        for (name, phoned), counts in sorted(reasons[destination].items(), key=lambda item: -item[1].total()):
            why = "; ".join(f"{tr(REFUSAL_REASONS[key])} ({tr.number(n)})" for key, n in counts.most_common())
            lines.append(f"{tr('{name}, by phone', name=name) if phoned else name}: {why}")
        entries.append(Entry(f"{context.place(destination)} ({tr.number(total)})", lines))
    return entries


def _one_by_one(context: Context, refused: list[Answer]) -> Table:
    tr = context.tr
    columns = [
        Column(tr("Date"), Kind.DATE),
        *map(Column, (tr("Residence"), tr("Provider"), tr("Refused by"), tr("Reason"), tr("Procedure"))),
        Column(tr("By phone")),
        Column(tr("Declared slots free"), Kind.WHOLE),
    ]
    rows: list[list[Cell]] = [
        [
            *(answer.day, context.town(answer.origin), context.place(answer.destination), answer.by),
            *(tr(REFUSAL_REASONS[answer.reason]), context.discreet(answer.care, answer.name)),
            *(tr("yes") if answer.by_phone else "", answer.free_slots),
        ]
        for answer in sorted(refused, key=lambda answer: answer.day)
    ]
    return Table("", columns, rows, sheet=tr("Refusals"))


def _silence(context: Context, answers: list[Answer]) -> Table:
    tr = context.tr
    asked = Counter(answer.destination for answer in answers)
    silent = [answer for answer in answers if answer.outcome == Outcome.EXPIRED]
    unrecorded = Counter(answer.destination for answer in silent if answer.by_phone)
    rows: list[list[Cell]] = [
        [context.place(destination), asked[destination], count - unrecorded[destination], unrecorded[destination]]
        for destination, count in Counter(answer.destination for answer in silent).most_common()
    ]
    columns = [
        Column(tr("Provider")),
        Column(tr("Requests"), Kind.WHOLE),
        Column(tr("No answer"), Kind.WHOLE),
        Column(tr("Call not recorded"), Kind.WHOLE, printed=bool(unrecorded)),
    ]
    note = tr("A provider with nobody in the chat is phoned, and the origin records what it said.")
    return Table(tr("Requests unanswered"), columns, rows, 5, 12, tr("No answer"), note if unrecorded else "")
