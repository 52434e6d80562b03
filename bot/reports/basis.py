"""What a flow plan's figures count, and of when, in words that stand beside them on pages and in reports."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from bot.i18n import Translator
from engine.services.plans.months import first_day_of
from engine.services.plans.records import DemandSource, FlowPlan, LeftOut


@dataclass(frozen=True)
class Basis:
    tr: Translator
    plan: FlowPlan

    def sentence(self, procedures: int) -> str:
        return self.tr.plural(
            "Basis: {n} procedure a month ({sources}).",
            "Basis: {n} procedures a month ({sources}).",
            procedures,
            sources=self._sources,
        )

    def source(self) -> str:
        """For a figure about only a part of the plan."""
        return self.tr("Basis: {sources}.", sources=self._sources)

    def left_out(self, rows: Iterable[LeftOut]) -> str:
        """Empty if nothing is."""
        tr, rows = self.tr, list(rows)
        urgent = sum(row.procedures for row in rows if row.residence)
        births = sum(row.births for row in rows if row.residence)
        outsiders = sum(row.procedures for row in rows if not row.residence)
        parts = []
        if urgent:
            care = tr.plural("{n} urgent or other non-elective case", "{n} urgent or other non-elective cases", urgent)
            parts.append(f"{care} ({tr.plural('{n} is a birth', '{n} are births', births)})" if births else care)
        if outsiders:
            parts.append(
                tr.plural("{n} case from outside the network", "{n} cases from outside the network", outsiders)
            )
        return tr("Not counted: {care}.", care="; ".join(parts)) if parts else ""

    def not_the_line(self) -> str:
        """Otherwise a plan that serves its whole basis would seem to say that nobody waits."""
        if not self._demand[DemandSource.PRODUCTION]:
            return ""
        return self.tr("Where the basis is care already given, the waiting list is not counted.")

    def assumption(self) -> str:
        slack = self.plan.request.slack
        return self.tr("It assumes {share} more capacity.", share=self.tr.percent(slack)) if slack else ""

    @cached_property
    def baseline_column(self) -> str:
        """Heads the flows that the plan is compared with."""
        if self._month:
            return self.tr("In {month}", month=f"{first_day_of(self._month):%m/%Y}")
        return self.tr("Today (model)") if self.plan.baseline_modelled else self.tr("As recorded")

    @cached_property
    def baseline_title(self) -> str:
        if self._month:
            return self.tr("Flows of {month}", month=self.tr.month(first_day_of(self._month)))
        return self.tr("Flows now (estimate)") if self.plan.baseline_modelled else self.tr("Flows as recorded")

    @cached_property
    def _sources(self) -> str:
        return "; ".join(self._source(source) for source, _ in self._demand.most_common())

    @cached_property
    def _demand(self) -> Counter[DemandSource]:
        demand: Counter[DemandSource] = Counter()
        for problem in self.plan.problems:
            demand[problem.demand_source] += problem.demand
        return demand

    @cached_property
    def _month(self) -> str | None:
        """That of the main source of demand, if it has just one."""
        months = [month for source, _ in self._demand.most_common(1) for month in self._months(source)]
        return months[0] if len(months) == 1 else None

    def _months(self, source: DemandSource) -> list[str]:
        if source not in (DemandSource.PRODUCTION, DemandSource.REFERRALS):
            return []
        own = {month for each in self.plan.problems if each.demand_source is source for month in each.months}
        return sorted(own or self.plan.data_months)

    def _source(self, source: DemandSource) -> str:
        tr = self.tr
        months = ", ".join(tr.month(first_day_of(month)) for month in self._months(source))
        match source:
            case DemandSource.PRODUCTION if any(row.residence for row in self.plan.left_out):
                return tr("the elective care given in {months}", months=months)
            case DemandSource.PRODUCTION:
                return tr("the care given in {months}", months=months)
            case DemandSource.REFERRALS:
                return tr("the referrals of {months}", months=months)
            case DemandSource.MODELLED:
                return tr("demand modelled from population")
        return tr("imported demand")
