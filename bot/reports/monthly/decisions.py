"""The three things that most need a decision, in sentences.

Patients with no slot come first, then the worst service, then kilometres. The rest fill what is left.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from bot.i18n import later
from bot.reports.monthly.context import LEVELS, Context
from engine.services.reports.discrepancies import LEAST_REQUESTS, Finding

DECISIONS = 3

_ABOUT_A_SERVICE = {
    Finding.ALWAYS_REFUSES: later(
        "{place} refused all {count} requests for {care}. Check whether it still does this, or withdraw the offer."
    ),
    Finding.NEVER_ANSWERS: later(
        "{place} answered none of its {count} requests for {care}. Agree on who answers there."
    ),
    Finding.NEVER_CONFIRMS: later(
        "{place} confirmed none of its {count} requests for {care}. Check whether the offer still stands."
    ),
    Finding.REFUSES_WITH_SLOTS: later(
        "{place} refused {count} requests for {care} while it had declared slots free. Review the declared capacity."
    ),
}


def decisions(context: Context) -> list[str]:
    services, kilometres = _services(context), _kilometres(context)
    ranked = [
        *_unplaced(context),
        *islice(services, 1),
        *islice(kilometres, 2),
        *_unserved(context),
        *_stopped(context),
        *_lacking(context),
        *islice(services, DECISIONS),
        *islice(kilometres, DECISIONS),
    ]
    return ranked[:DECISIONS]


def _unplaced(context: Context) -> Iterator[str]:
    if cases := context.figures.now.unplaced:
        ((name, count),) = Counter(case.name for case in cases).most_common(1)
        yield context.tr.plural(
            "{n} referral still has no slot: {care}. Find it a destination.",
            "{n} referrals still have no slot. Arrange more slots, starting with {care} ({count}).",
            len(cases),
            care=name,
            count=context.tr.number(count),
        )


def _services(context: Context) -> Iterator[str]:
    for found in context.figures.discrepancies:
        if found.requests >= LEAST_REQUESTS:
            place, care = context.place(found.destination), context.subject(found.pool)
            count = context.tr.number(found.requests)
            yield context.tr(_ABOUT_A_SERVICE[found.finding], place=place, care=care, count=count)


def _kilometres(context: Context) -> Iterator[str]:
    """A town can act on where it sends its own patients. A wider scope can act on capacity and on the whole plan."""
    moves, slots, plan = _moves(context), _more_slots(context), _whole_plan(context)
    if context.is_facility:
        yield from slots
        return
    yield from islice(moves, 1) if len(context.towns) == 1 else ()
    yield from islice(slots, 1)
    yield from plan
    yield from moves
    yield from slots


def _more_slots(context: Context) -> Iterator[str]:
    for saving in context.figures.savings:
        yield context.tr.plural(
            "{n} more slot a month in {town} for {care} would save the network about {km} a month (estimate).",
            "{n} more slots a month in {town} for {care} would save the network about {km} a month (estimate).",
            saving.slots,
            town=context.town(saving.ibge),
            care=saving.name,
            km=context.about_km(saving.km),
        )


def _whole_plan(context: Context) -> Iterator[str]:
    travel, tr = context.figures.travel, context.tr
    if travel.saving_km >= 1:
        yield tr(
            "Agreeing on the optimized flows would save patients about {km} a month, {share} of today's travel "
            "(estimate).",
            km=context.about_km(travel.saving_km),
            share=tr.percent(travel.saving_km / travel.now_km),
        )
    elif travel.saving_km <= -1 and context.is_state:
        yield tr(
            "Today's flows send some centres more than their capacity. Keeping within it would add about {km} a month "
            "(estimate), so review the capacities before changing the flows.",
            km=context.about_km(travel.saving_km),
        )


def _moves(context: Context) -> Iterator[str]:
    for move in context.figures.travel.moves:
        if move.saving_km >= 1:
            yield context.tr.plural(
                "Sending {n} procedure a month of {care} from {origin} to {to}, instead of {instead}, would save "
                "about {km} a month (estimate).",
                "Sending {n} procedures a month of {care} from {origin} to {to}, instead of {instead}, would save "
                "about {km} a month (estimate).",
                move.procedures,
                care=context.subject(move.subject),
                origin=context.town(move.origin),
                to=context.town(move.to),
                instead=context.town(move.instead_of),
                km=context.about_km(move.saving_km),
            )


def _unserved(context: Context) -> Iterator[str]:
    short: Counter[str] = Counter()
    for shortfall in context.figures.travel.shortfalls:
        short[shortfall.subject] += shortfall.procedures
    for subject, _ in short.most_common(1):
        yield context.tr.plural(
            "Even with the best flows, {n} procedure a month has no capacity (estimate): {care}.",
            "Even with the best flows, {n} procedures a month have no capacity (estimate), {care} above all.",
            short.total(),
            care=context.subject(subject),
        )


def _stopped(context: Context) -> Iterator[str]:
    for stoppage in islice((row for row in context.figures.stoppages if row.pool), 1):
        yield context.tr(
            "{place} stopped offering {care} on {day}. Decide who takes its patients.",
            place=context.place(stoppage.destination),
            care=context.subject(stoppage.pool),
            day=context.tr.date(stoppage.since),
        )


def _lacking(context: Context) -> Iterator[str]:
    for gap in islice((gap for gap in context.figures.gaps if gap.needed), 1):
        yield context.tr(
            "Nobody in {region} ({level}) offers {care}, which that level should have. "
            "Estimated need: {count} a month.",
            region=gap.region.name,
            level=context.tr(LEVELS[gap.region.level]),
            care=context.subject(gap.subject),
            count=context.tr.number(gap.needed),
        )
