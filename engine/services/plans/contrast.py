"""Two sets of flows side by side. Leaving somebody unserved saves nothing, so kilometres count the same patients."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from engine.services.plans.records import Flow, FlowPlan


class Contrast(NamedTuple):
    served_before: int = 0
    served_after: int = 0
    # The procedures that both serve, and their round trips in each.
    in_both: int = 0
    before_km: float = 0.0
    after_km: float = 0.0

    @property
    def added_km(self) -> float:
        return self.after_km - self.before_km

    @property
    def more_served(self) -> int:
        return self.served_after - self.served_before


def contrast(problems: Iterable[tuple[Sequence[Flow], Sequence[Flow]]]) -> Contrast:
    """Each item is one problem's flows, before and after. A town's patients all count at its mean trip."""
    served_before = served_after = in_both = 0
    before_km = after_km = 0.0
    for flows_before, flows_after in problems:
        before, after = totals_by_town(flows_before), totals_by_town(flows_after)
        served_before += sum(count for count, _ in before.values())
        served_after += sum(count for count, _ in after.values())
        for town in before.keys() & after.keys():
            (count_before, km_before), (count_after, km_after) = before[town], after[town]
            both = min(count_before, count_after)
            in_both += both
            before_km += both * km_before / count_before
            after_km += both * km_after / count_after
    return Contrast(served_before, served_after, in_both, round(before_km, 3), round(after_km, 3))


def against_baseline(plan: FlowPlan) -> Contrast:
    return contrast((problem.baseline, problem.flows) for problem in plan.problems)


def effect_of_change(plan: FlowPlan) -> Contrast | None:
    """Against the best flows without the change, so that it is not credited with what better flows alone save."""
    if plan.unchanged_request is None:
        return None
    return contrast((problem.unchanged, problem.flows) for problem in plan.problems)


def totals_by_town(flows: Iterable[Flow], *, by_origin: bool = True) -> dict[int, tuple[int, float]]:
    """Procedures and kilometres, by origin or else by destination."""
    totals: dict[int, tuple[int, float]] = {}
    for flow in flows:
        town = flow.origin if by_origin else flow.destination
        count, km = totals.get(town, (0, 0))
        if flow.procedures:
            totals[town] = count + flow.procedures, km + flow.procedures * flow.km
    return totals
