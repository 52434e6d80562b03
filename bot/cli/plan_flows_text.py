"""A flow plan for a person at a terminal."""

from bot.cli.common import print_table
from engine.network.places import Places
from engine.planning.flows.trend import Trend
from engine.services.plans.comparison import displaced
from engine.services.plans.contrast import effect_of_change
from engine.services.plans.records import BaselineSource, Centre, Flag, FlowPlan, Obstacle, ProblemPlan

ROWS_SHOWN = 15

_FLAGS = {Flag.TOO_MANY_PEOPLE: "crowded", Flag.UNDER_MINIMUM_VOLUME: "small"}
_OBSTACLES = {
    Obstacle.NO_CENTRE: "no centre offers it",
    Obstacle.TOO_FAR: "beyond the longest trip",
    Obstacle.CAPACITY: "every centre in reach is full",
    Obstacle.LIMITS: "the side constraints bar the free slots",
}
_BASELINES = {
    BaselineSource.OBSERVED: "observed flows",
    BaselineSource.REFERENCES: "the agreed references (modelled)",
    BaselineSource.OPTION_LIST: "the option list (modelled)",
}


def print_plan(plan_id: int, plan: FlowPlan, places: Places) -> None:
    if not plan.problems:
        print("There is no demand to plan. Add some with `encaminha import demand` or `import production`.")
        return
    if len(plan.problems) == 1:
        _print_centres(plan.problems[0], places)
    else:
        _print_problems(plan)
    _print_unserved(plan, places)
    if plan.savings:
        rows = [(places[s.ibge].name, s.slots, f"{s.km:,.0f}", s.name) for s in plan.savings[:5]]
        print_table(("Centre", "More slots", "Saves km a month", "Procedure"), rows, "Where to add capacity")
    _print_trend(plan.trend)
    _print_displaced(plan, places)
    _print_totals(plan)
    _print_effect(plan)
    print(f"Stored as plan {plan_id}. It changes nothing until `encaminha plan adopt {plan_id}`.")


def _print_centres(problem: ProblemPlan, places: Places) -> None:
    """Table 2 of Battesini 2018, in its order: from the centre that shrinks most to the one that grows most."""
    centres = sorted(problem.centres, key=lambda c: c.load / c.baseline_load if c.baseline_load else 1e9)
    rows = [
        (
            places[centre.ibge].name,
            "unknown" if centre.capacity is None else centre.capacity,
            centre.baseline_load,
            centre.load,
            centre.load - centre.baseline_load,
            100 * (centre.load / centre.baseline_load - 1) if centre.baseline_load else None,
            centre.mean_km,
            "serves more" if centre.slot_serves_more else centre.slot_value_km,
            _notes(centre),
        )
        for centre in centres
    ]
    headers = ("Centre", "Slots", "Today", "Plan", "Diff.", "%", "Mean km", "+1 slot", "Notes")
    print_table(headers, rows, problem.name)
    if any(centre.slot_value_km is not None for centre in centres):
        print("+1 slot: the km a month that one more slot would save.")
    if any(centre.flags for centre in centres):
        print("In the plan, a crowded centre is over the norm of people a unit, and a small one under its volume.")


def _notes(centre: Centre) -> str:
    return ", ".join(["new"] * centre.is_new + ["unused"] * (not centre.load) + [_FLAGS[flag] for flag in centre.flags])


def _print_problems(plan: FlowPlan) -> None:
    best = sorted(plan.problems, key=lambda problem: -problem.saving_km)[:ROWS_SHOWN]
    rows = [(p.subject, p.name[:40], p.demand, round(p.baseline_km), round(p.optimal_km)) for p in best]
    title = f"The {len(best)} that save most, of {len(plan.problems):,}"
    print_table(("Code", "Procedure", "Demand", "km today", "km planned"), rows, title)
    print("--procedure shows one in full, and --out writes them all.")


def _print_unserved(plan: FlowPlan, places: Places) -> None:
    unserved = [(row, problem) for problem in plan.problems for row in problem.unserved]
    if not unserved:
        return
    unserved.sort(key=lambda pair: -pair[0].procedures)
    rows = [
        (places[row.origin].name, problem.subject, row.procedures, row.nearest_km, _OBSTACLES[row.obstacle])
        for row, problem in unserved[:ROWS_SHOWN]
    ]
    more = f" (the largest {len(rows)} of {len(unserved):,} rows; --out has all)" * (len(rows) < len(unserved))
    print_table(("Origin", "Procedure", "Count", "Nearest km", "Why"), rows, f"Unserved{more}")
    for problem in sorted(plan.problems, key=lambda problem: -problem.unserved_total)[:3]:
        slots = [centre.capacity for centre in problem.centres if centre.capacity is not None]
        if len(slots) == len(problem.centres) and sum(slots) < problem.demand:
            print(f"{problem.name}: demand is {problem.demand:,} a month, and capacity only {sum(slots):,}.")


def _print_trend(trend: Trend) -> None:
    if trend.slope is None:
        return
    rows = [(f"{q.year} Q{q.quarter}", q.monthly_mean, q.months) for q in trend.quarters[-8:]]
    print_table(("Quarter", "A month", "Months"), rows, "Demand by quarter")
    fit = "" if trend.r_squared is None else f", R² {trend.r_squared:.2f}"
    print(
        f"Trend over {len(trend.quarters)} quarters: {trend.slope:+,.1f} a quarter{fit}; "
        f"next quarter about {trend.next_quarter:,.0f} a month (modelled)."
    )


def _print_totals(plan: FlowPlan) -> None:
    served_today = sum(flow.procedures for problem in plan.problems for flow in problem.baseline)
    sources = {source for problem in plan.problems for source in problem.baseline_sources}
    origins = ", ".join(sorted({problem.demand_source for problem in plan.problems}))
    months = f" of {', '.join(plan.data_months)}" if plan.data_months else ""
    print(f"\nDemand:  {plan.demand:,} a month ({origins}{months}), {plan.unserved:,} unserved")
    if plan.left_out:
        urgent = [row for row in plan.left_out if row.residence]
        print(
            f"Left out: {sum(row.procedures for row in urgent):,} urgent, of which "
            f"{sum(row.births for row in urgent):,} births (--urgent counts them), and "
            f"{sum(row.procedures for row in plan.left_out if not row.residence):,} for patients from elsewhere"
        )
    by = " and ".join(text for source, text in _BASELINES.items() if source in sources)
    print(f"Today:   {_travel(plan.baseline_km, served_today)}{f', by {by}' if by else ''}")
    print(f"Optimum: {_travel(plan.optimal_km, plan.demand - plan.unserved)}, {_proof(plan)}")
    if plan.baseline_km:
        among = " among those served both ways" if plan.unserved or served_today < plan.demand else ""
        whole = ", by better flows and the change together" if plan.unchanged_request else ""
        print(f"Saving:  {plan.saving_km:,.0f} km ({plan.saving_km / plan.baseline_km:.1%}){among}{whole}")
    if plan.unserved and not plan.proved:
        print("A longer --time-limit, or some --slack, may serve more.")
    if plan.saving_km < 0:
        print("The plan travels more because it keeps to capacities or limits that today's flows exceed.")
    if all(problem.second_round_km is not None for problem in plan.problems):
        print("A second round, with each capacity cut to the load found, confirmed the optimum.")
    estimates = ["Distances are estimated."] * plan.distances_estimated
    estimates += ["Capacity is estimated from production."] * plan.capacity_estimated
    print("Kilometres are round trips.", *estimates)


def _print_displaced(plan: FlowPlan, places: Places) -> None:
    rows = [
        (places[town].name if town else "no slot", count, before_km, after_km)
        for town, count, before_km, after_km in displaced(plan)[:ROWS_SHOWN]
    ]
    if rows:
        print_table(("Would go to", "Count", "Mean km before", "After"), rows, "The closed centres' patients")


def _print_effect(plan: FlowPlan) -> None:
    if effect := effect_of_change(plan):
        km = f"{'adds' if effect.added_km > 0 else 'saves'} {abs(effect.added_km):,.0f} km"
        served = f", and serves {abs(effect.more_served):,} {'more' if effect.more_served > 0 else 'fewer'}"
        print(
            f"Against the best flows without it, the change {km} over the {effect.in_both:,} procedures served in both"
            f"{served if effect.more_served else ''}."
        )


def _travel(km: float, procedures: int) -> str:
    return f"{km:,.0f} km" + (f", {km / procedures:.1f} a procedure" if procedures else "")


def _proof(plan: FlowPlan) -> str:
    if plan.proved:
        return "proved"
    return f"not proved: no plan serving as many is under {plan.bound_km:,.0f} km (gap {plan.gap:.3%})"
