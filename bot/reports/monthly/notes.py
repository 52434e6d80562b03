"""What a reader must know before trusting the figures."""

from collections.abc import Iterator

from bot.i18n import later
from bot.reports.monthly.context import Context
from engine.network.scope import WHOLE_NETWORK
from engine.services.plans.records import BaselineSource, FlowPlan

_BASELINE = {
    BaselineSource.OBSERVED: later("where patients really went"),
    BaselineSource.REFERENCES: later("a model of the agreed references"),
    BaselineSource.OPTION_LIST: later("a model of the option list"),
}


def warnings(context: Context) -> Iterator[str]:
    tr, window = context.tr, context.sources.month.window
    if context.sources.simulated:
        yield tr("Simulated data: the referrals, answers and people are made up, and say nothing of real services.")
    if window.partial:
        yield tr("Partial report: the month is still open. Figures up to {day}.", day=tr.date(window.seen_at.date()))


def notes(context: Context) -> Iterator[str]:
    tr, month = context.tr, context.sources.month
    yield tr(
        "A referral counts in the month when it was opened, as it stood on {day}. An answer counts in the month when "
        "it was given. Waits run by the clock. The month before is taken as it stood a month earlier.",
        day=tr.date(month.window.seen_at.date()),
    )
    if context.figures.now.cases or context.figures.unplaced:
        yield tr("Waits count from the original request. An imported referral belongs to the month of that request.")
    if month.plan and context.figures.travel.trips:
        yield " ".join(_about_the_plan(context, month.plan))
    if context.figures.scope == WHOLE_NETWORK:
        yield from (channel.text(tr) for channel in context.sources.paid_messages)
    yield tr("No patient is identified. Free-text notes stay out, since they may speak of the patient.")


def _about_the_plan(context: Context, plan: FlowPlan) -> Iterator[str]:
    tr = context.tr
    baseline = {source for problem in plan.problems for source in problem.baseline_sources}
    yield tr("Flows and kilometres are estimates, and may go beyond the referrals made here.")
    yield context.basis.source()
    yield tr(
        "The flows compared with come from: {baseline}.",
        baseline=", ".join(tr(text) for source, text in _BASELINE.items() if source in baseline),
    )
    if plan.request.slack:
        yield tr("The optimum assumes {share} more capacity at every centre.", share=tr.percent(plan.request.slack))
    if plan.capacity_estimated:
        yield tr("Some capacity is estimated from past production, so the saving is an upper figure.")
    if plan.distances_estimated:
        yield tr("Some distances are estimates.")
    if not plan.proved:
        yield tr("The search ran out of time, so a slightly better plan may exist.")
    yield tr("This month's optimized flows are a proposal, and change nothing until a regulator adopts them.")
