"""Referrals and their outcomes, beside the month before."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta

from bot.phrases import PRIORITIES, STATUSES, TIERS
from bot.reports.monthly.charts import daily_chart
from bot.reports.monthly.context import Context
from bot.reports.monthly.outline import Bar, Bars, Block, Cell, Column, Kind, Paragraph, Pictures, Section, Table, Tile
from bot.reports.picture import BLUE, GREY, ORANGE
from bot.reports.summary import capitalized
from engine.network.regions import Tier
from engine.referrals.terms import UNPLACED, Outcome, Status
from engine.services.reports.activity import Activity

_EVERY_ROW = 30


def tiles(context: Context) -> list[Tile]:
    now, before = context.figures.now, context.figures.before
    earlier = _headlines(context, before) if before else {}
    tr = context.tr
    from_earlier_months = len(now.earlier_placed) + len(context.figures.unplaced) - len(now.unplaced)
    # These two would flatter an office whose line is mostly older.
    partial = (tr("Got a slot"), tr("Median wait for a slot")) if 10 * from_earlier_months > len(now.cases) else ()

    def detail(label: str) -> str:
        if label in partial:
            return tr("this month's cases only")
        return tr("month before: {value}", value=earlier[label]) if before else ""

    return [Tile(label, value, detail(label)) for label, value in _headlines(context, now).items()]


def _from_earlier_months(context: Context) -> Iterator[Block]:
    """Beside a long line, the month's own referrals alone would make the wait look short."""
    tr, figures = context.tr, context.figures
    placed, waiting = Activity(figures.now.earlier_placed, (), ()), len(figures.unplaced) - len(figures.now.unplaced)
    sentences = []
    if placed.cases:
        sentences.append(
            tr.plural(
                "{n} from an earlier month got a slot in this one, after waiting {wait}.",
                "{n} from earlier months got a slot in this one, after a median wait of {wait}.",
                len(placed.cases),
                wait=context.duration(placed.usual_wait),
            )
        )
    if waiting:
        sentences.append(
            tr.plural("{n} from an earlier month still waits.", "{n} from earlier months still wait.", waiting)
        )
    if sentences:
        yield Paragraph(" ".join([tr("The shares and waits count only the month's own referrals."), *sentences]))


def _headlines(context: Context, activity: Activity) -> dict[str, str]:
    tr = context.tr
    if context.is_facility:
        return {label: tr.number(count) for label, count in _requests(context, activity).items()}
    return {
        tr("Referrals opened"): tr.number(len(activity.cases)),
        tr("Got a slot"): tr.percent(len(activity.slots) / len(activity.cases)) if activity.cases else "–",
        tr("Median wait for a slot"): context.duration(activity.usual_wait),
        tr("Refusals met"): tr.number(activity.met_outcomes[Outcome.REFUSED]),
    }


def _requests(context: Context, activity: Activity) -> dict[str, int]:
    tr, given = context.tr, activity.given_outcomes
    return {
        tr("Requests received"): given.total(),
        tr("Requests confirmed"): given[Outcome.CONFIRMED],
        tr("Requests refused"): given[Outcome.REFUSED],
        tr("Requests unanswered"): given[Outcome.EXPIRED],
    }


def referrals(context: Context) -> Section:
    title = context.tr("Patients accepted") if context.is_facility else context.tr("Referrals and outcomes")
    return Section(title, list(_blocks(context)))


def _blocks(context: Context) -> Iterator[Block]:
    tr, now, before = context.tr, context.figures.now, context.figures.before
    statuses, tiers = Counter(case.status for case in now.cases), Counter(slot.tier for slot in now.slots)
    yield from _from_earlier_months(context)
    if not now.cases:
        nothing = tr("No patient was accepted this month.") if context.is_facility else tr("No referrals were opened.")
        yield Paragraph(nothing)
    else:
        colours: dict[str, str] = {**dict.fromkeys(UNPLACED, ORANGE), Status.CANCELLED: GREY, Status.NO_SHOW: GREY}
        bars = [
            _bar(context, tr(STATUSES[status]), count, len(now.cases), colours.get(status, BLUE))
            for status, count in statuses.most_common()
        ]
        yield Bars(tr("Where the month's cases stand"), bars)
    if tiers:
        bars = [_bar(context, capitalized(tr(TIERS[tier])), tiers[tier], tiers.total()) for tier in Tier if tiers[tier]]
        yield Bars(tr("Where they came from") if context.is_facility else tr("Where the slot was found"), bars)
    month = context.sources.month.window.month
    if days := Counter(case.opened for case in now.cases if case.opened >= month):
        yield Pictures([daily_chart(tr("Referrals opened each day"), month, days)])
    anything = any(one and (one.cases or one.met or one.given) for one in (now, before))
    yield _comparison(context, _EVERY_ROW if anything else 0)
    yield _by_priority(context)
    counts = [Column(tr("Referrals"), Kind.WHOLE), Column(tr("Share"), Kind.SHARE)]
    rows: list[list[Cell]] = [[tr(STATUSES[key]), n, n / len(now.cases)] for key, n in statuses.most_common()]
    yield Table("", [Column(tr("Status")), *counts], rows, sheet=tr("Outcomes"))
    rows = [[tr(TIERS[tier]), tiers[tier], tiers[tier] / tiers.total()] for tier in Tier if tiers]
    yield Table("", [Column(tr("Where the slot was found")), *counts], rows, sheet=tr("Tiers"))


def _bar(context: Context, label: str, count: int, total: int, colour: str = BLUE) -> Bar:
    return Bar(label, count, f"{context.tr.number(count)} ({context.tr.percent(count / total)})", colour)


def _comparison(context: Context, rows_shown: int) -> Table:
    tr, before = context.tr, context.figures.before
    earlier = _measures(context, before) if before else {}
    rows: list[list[Cell]] = []
    for label, value in _measures(context, context.figures.now).items():
        was = earlier.get(label)
        rows.append([label, value, was, None if value is None or was is None else round(value - was, 1)])
    columns = [
        Column(tr("Measure")),
        Column(tr("This month"), Kind.NUMBER),
        Column(tr("Month before"), Kind.NUMBER, printed=bool(before)),
        Column(tr("Difference"), Kind.CHANGE, printed=bool(before)),
    ]
    title = tr("Beside the month before") if before else tr("The month in figures")
    note = "" if before else tr("There is no earlier month to compare with.")
    return Table(title, columns, rows, rows_shown, rows_shown, tr("Summary"), note)


def _measures(context: Context, activity: Activity) -> dict[str, float | None]:
    tr, met, given = context.tr, activity.met_outcomes, activity.given_outcomes
    measures: dict[str, float | None] = {}
    if context.is_facility:
        measures |= _requests(context, activity)
    else:
        measures |= {
            tr("Referrals opened"): len(activity.cases),
            tr("Got a slot"): len(activity.slots),
            tr("Still without a slot"): len(activity.unplaced),
            tr("Refusals met"): met[Outcome.REFUSED],
            tr("Requests unanswered"): met[Outcome.EXPIRED],
        }
    before = context.figures.before
    both = [*context.figures.now.slots, *(before.slots if before else ())]
    estimated = any(slot.estimated for slot in both)
    trip = tr("Mean trip, one way (km, estimate)") if estimated else tr("Mean trip, one way (km)")
    measures[tr("Median wait for a slot (hours)")] = _hours(activity.usual_wait)
    measures[trip] = None if activity.mean_km is None else round(activity.mean_km, 1)
    if not (context.is_facility or context.is_state) and (context.figures.now.given or (before and before.given)):
        measures |= {
            tr("Own services: requests received"): given.total(),
            tr("Own services: confirmed"): given[Outcome.CONFIRMED],
            tr("Own services: refused"): given[Outcome.REFUSED],
            tr("Own services: unanswered"): given[Outcome.EXPIRED],
        }
    return measures


def _by_priority(context: Context) -> Table:
    tr = context.tr
    rows: list[list[Cell]] = []
    for priority, name in PRIORITIES.items():
        part = Activity([case for case in context.figures.now.cases if case.priority == priority], (), ())
        longest = max(part.waits, default=None)
        if part.cases:
            rows.append([tr(name), len(part.cases), len(part.slots), _hours(part.usual_wait), _hours(longest)])
    columns = [
        Column(tr("Priority")),
        Column(tr("Referrals"), Kind.WHOLE),
        Column(tr("Got a slot"), Kind.WHOLE, printed=not context.is_facility),
        Column(tr("Median wait (hours)"), Kind.NUMBER),
        Column(tr("Longest wait (hours)"), Kind.NUMBER),
    ]
    return Table(tr("Time to confirmation"), columns, rows, pdf_rows=_EVERY_ROW, sheet=tr("Time to confirmation"))


def _hours(span: timedelta | None) -> float | None:
    return None if span is None else round(span / timedelta(hours=1), 1)
