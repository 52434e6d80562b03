"""The three things that most need a decision, in sentences.

Patients with no slot come first, then the worst service, then kilometres. The rest fill what is left.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from bot.i18n import later
from bot.reports.monthly.context import LEAST_CASES, LEVELS, NEUTRAL_NAME, Context
from engine.network.options import Destination
from engine.referrals.terms import Outcome, Reason, Status
from engine.services.reports.discrepancies import LEAST_REQUESTS, Finding

DECISIONS = 3
# A month. Less is not worth a committee's time.
LEAST_KM = 100
# An adopted plan needs looking into if, of at least this many referrals, under half followed it.
LEAST_UNDER_A_PLAN = 10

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
        *_not_followed(context),
        *islice(kilometres, 1),
        *_unserved(context),
        *_stopped(context),
        *islice(kilometres, 1),
        *_silence(context),
        *_short_of_slots(context),
        *_lacking(context),
        *islice(services, DECISIONS),
        *kilometres,
    ]
    return ranked[:DECISIONS]


def _unplaced(context: Context) -> Iterator[str]:
    tr, total = context.tr, len(context.figures.unplaced)
    if not total:
        return
    # After a round, hundreds may have a slot held for them, and lack only the destination's yes.
    asking = sum(case.status == Status.SEARCHING for case in context.figures.unplaced)
    short = Counter(
        name
        for name, cases in context.unplaced_by_name.items()
        for case in cases
        if asking < LEAST_CASES or case.status != Status.SEARCHING
    )
    sentences = [tr.plural("There is {n} referral with no slot.", "There are {n} referrals with no slot.", total)]
    if asking >= LEAST_CASES:
        sentences.append(tr("Of the total, {count} await a service's answer.", count=tr.number(asking)))
    name, count = short.most_common(1)[0] if short else ("", 0)
    if count >= LEAST_CASES and name != tr(NEUTRAL_NAME):
        sentences.append(tr("Arrange more slots, starting with {care} ({count}).", care=name, count=tr.number(count)))
    else:
        sentences.append(tr.plural("See that it gets a destination.", "See that each gets a destination.", total))
    yield " ".join(sentences)


def _services(context: Context) -> Iterator[str]:
    for found in context.figures.discrepancies:
        if found.requests >= LEAST_REQUESTS:
            place, care = _in_a_sentence(context, found.destination), context.subject(found.pool)
            count = context.tr.number(found.requests)
            yield context.tr(_ABOUT_A_SERVICE[found.finding], place=place, care=care, count=count)


def _silence(context: Context) -> Iterator[str]:
    answers = (answer for answer in context.answers if answer.outcome == Outcome.EXPIRED and not answer.by_phone)
    named = {row.destination for row in context.figures.discrepancies if row.finding is Finding.NEVER_ANSWERS}
    silences = Counter(row.destination for row in answers if row.destination not in named)
    for destination, count in silences.most_common(1):
        if count >= LEAST_REQUESTS:
            yield context.tr(
                "{place} let {count} requests run out of time. Agree on who answers there.",
                place=_in_a_sentence(context, destination),
                count=context.tr.number(count),
            )


def _short_of_slots(context: Context) -> Iterator[str]:
    """Refusals with declared slots free are a discrepancy instead."""
    answers = (answer for answer in context.answers if answer.reason == Reason.NO_SLOTS and not answer.free_slots)
    for (destination, pool), count in Counter((row.destination, row.pool) for row in answers).most_common(1):
        if count >= LEAST_REQUESTS:
            yield context.tr(
                "{place} refused {count} requests for {care} for lack of slots. Consider agreeing on more.",
                place=_in_a_sentence(context, destination),
                care=context.subject(pool),
                count=context.tr.number(count),
            )


def _not_followed(context: Context) -> Iterator[str]:
    tr = context.tr
    for row in context.figures.following:
        if row.referrals >= LEAST_UNDER_A_PLAN and 2 * row.followed < row.referrals:
            yield tr(
                "Only {followed} of {total} referrals followed plan {id}. Check whether its centres have the slots.",
                followed=tr.number(row.followed),
                total=tr.number(row.referrals),
                id=row.plan_id,
            )


def _kilometres(context: Context) -> Iterator[str]:
    """The largest of each kind, the most kilometres first. Flows that an adopted plan covers are decided already."""
    kinds = [_more_slots] if context.is_facility else [_more_slots, _whole_plan, _moves]
    best = sorted((found for kind in kinds for found in islice(kind(context), 1)), reverse=True)
    return (context.with_assumption(sentence) for km, sentence in best if km >= LEAST_KM)


def _more_slots(context: Context) -> Iterator[tuple[float, str]]:
    for saving in context.figures.savings:
        sentence = context.tr.plural(
            "{n} more slot a month in {town} for {care} would save the network about {km} a month (estimate).",
            "{n} more slots a month in {town} for {care} would save the network about {km} a month (estimate).",
            saving.slots,
            town=context.town(saving.ibge),
            care=saving.name,
            km=context.about_km(saving.km),
        )
        yield saving.km, f"{sentence} {context.basis.source()}"


def _whole_plan(context: Context) -> Iterator[tuple[float, str]]:
    travel, tr = context.figures.unplanned_travel, context.tr
    # With a single change, the sentence about that change says it better.
    if travel.saving_km > 0 and len(travel.moves) > 1:
        sentence = tr(
            "Agreeing on the optimized flows would save patients about {km} a month, {share} of their travel "
            "(estimate).",
            km=context.about_km(travel.saving_km),
            share=tr.percent(travel.saving_km / travel.contrast.before_km),
        )
        if len(travel.trips) < len(context.figures.travel.trips):
            sentence = f"{sentence} {tr('That leaves out what adopted plans already cover.')}"
        if context.basis.plan.capacity_estimated:
            sentence = f"{sentence} {tr('That is an upper figure.')}"
        yield travel.saving_km, f"{sentence} {context.basis.sentence(travel.demand)}"
    elif travel.saving_km < 0 and context.is_state:
        sentence = tr(
            "Some centres get more patients than their capacity. Keeping within it would add about {km} a month "
            "(estimate), so review the capacities before changing the flows.",
            km=context.about_km(travel.saving_km),
        )
        yield -travel.saving_km, f"{sentence} {context.basis.sentence(travel.demand)}"


def _moves(context: Context) -> Iterator[tuple[float, str]]:
    """Only where the plan saves something overall, or one good change would hide the others' cost."""
    travel = context.figures.unplanned_travel
    for move in travel.moves if travel.saving_km > 0 else ():
        sentence = context.tr.plural(
            "Residents of {origin} would save about {km} a month (estimate) if {n} procedure of {care} were done in "
            "{to} instead of {instead}.",
            "Residents of {origin} would save about {km} a month (estimate) if {n} procedures of {care} were done in "
            "{to} instead of {instead}.",
            move.procedures,
            care=context.need(move.subject),
            origin=context.town(move.origin),
            to=context.town(move.to),
            instead=context.town(move.instead_of),
            km=context.about_km(move.saving_km),
        )
        if len(travel.moves) > 1:
            sentence += " " + context.tr("It is part of the optimized flows, and may send other patients farther.")
        yield move.saving_km, f"{sentence} {context.basis.source()}"


def _unserved(context: Context) -> Iterator[str]:
    short: Counter[str] = Counter()
    for shortfall in context.figures.travel.shortfalls:
        short[shortfall.subject] += shortfall.procedures
    for subject, _ in short.most_common(1):
        yield context.tr.plural(
            "Even with the best flows, {n} procedure a month has no capacity (estimate): {care}.",
            "Even with the best flows, {n} procedures a month have no capacity (estimate), {care} above all.",
            short.total(),
            care=context.local_need(subject),
        )


def _stopped(context: Context) -> Iterator[str]:
    for stoppage in islice((row for row in context.figures.stoppages if row.pool), 1):
        yield context.tr(
            "{place} stopped offering {care} on {day}. Decide who takes its patients.",
            place=_in_a_sentence(context, stoppage.destination),
            care=context.subject(stoppage.pool),
            day=context.tr.date(stoppage.since),
        )


def _lacking(context: Context) -> Iterator[str]:
    for gap in islice((gap for gap in context.figures.gaps if gap.needed), 1):
        yield context.tr(
            "No offer of {care} is on record in {region} ({level}), though that level should have it. "
            "Estimated need: {count} a month.",
            region=gap.region.name,
            level=context.tr(LEVELS[gap.region.level]),
            care=context.local_need(gap.subject),
            count=context.tr.number(gap.needed),
        )


def _in_a_sentence(context: Context, destination: Destination) -> str:
    town, full = context.town(destination.ibge), context.place(destination)
    return town if full == town else f"{full.removesuffix(f', {town}')} ({town})"
