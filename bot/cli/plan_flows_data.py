"""A flow plan for other programs: JSON, and CSV tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from bot.cli.csv_tables import Tables, write_csv_tables
from engine.network.places import Places
from engine.services.plans.comparison import displaced
from engine.services.plans.contrast import effect_of_change
from engine.services.plans.records import Centre, Flow, FlowPlan, ProblemPlan

_TOTALS = ("demand", "baseline_km", "optimal_km", "saving_km", "bound_km", "proved")
_LABELS = ("demand_modelled", "baseline_modelled", "capacity_estimated", "distances_estimated")
_CENTRE_FIELDS = tuple(field.name for field in fields(Centre) if field.name != "ibge")

Row = dict[str, Any]


def plan_document(plan_id: int, plan: FlowPlan, places: Places) -> Row:
    effect = effect_of_change(plan)
    return {
        "id": plan_id,
        **_body(plan, places),
        "unserved": plan.unserved,
        "gap": plan.gap,
        "slack": plan.request.slack,
        "data_months": plan.data_months,
        "effect": effect and {**effect._asdict(), "added_km": round(effect.added_km, 3)},
        "displaced": [row._asdict() for row in displaced(plan)],
        "left_out": {
            "urgent": sum(row.procedures for row in plan.left_out if row.residence),
            "births": sum(row.births for row in plan.left_out if row.residence),
            "outsiders": sum(row.procedures for row in plan.left_out if not row.residence),
        },
        "savings": [asdict(saving) for saving in plan.savings],
        "trend": asdict(plan.trend),
        "problems": [_problem(problem, places) for problem in plan.problems],
    }


def _body(plan: FlowPlan | ProblemPlan, places: Places) -> Row:
    return {
        **{name: getattr(plan, name) for name in (*_TOTALS, *_LABELS)},
        "centres": [_centre(centre, places) for centre in plan.centres],
        "flows": _flows(plan.flows),
        "baseline_flows": _flows(plan.baseline),
    }


def _problem(problem: ProblemPlan, places: Places) -> Row:
    return {
        "subject": problem.subject,
        "name": problem.name,
        "procedures": problem.cares,
        **_body(problem, places),
        "unserved": problem.unserved_total,
        "unserved_by_origin": [
            {
                "ibge": row.origin,
                "count": row.procedures,
                "obstacle": row.obstacle,
                "nearest_km": row.nearest_km,
            }
            for row in problem.unserved
        ],
        "demand_source": problem.demand_source,
        "baseline_sources": problem.baseline_sources,
        "second_round_km": problem.second_round_km,
    }


def _centre(centre: Centre, places: Places) -> Row:
    named = {"ibge": centre.ibge, "municipality": places[centre.ibge].name}
    return named | {name: getattr(centre, name) for name in _CENTRE_FIELDS}


def _flows(flows: Iterable[Flow]) -> list[Row]:
    return [{"from": origin, "to": to, "count": count, "km": km} for origin, to, count, km in flows]


def write_tables(folder: Path, plan: FlowPlan, places: Places) -> None:
    subject = ("subject", "name")
    tables: Tables = {
        "problems": (
            (*subject, *_TOTALS, "unserved", *_LABELS),
            (
                [getattr(problem, name) for name in (*subject, *_TOTALS, "unserved_total", *_LABELS)]
                for problem in plan.problems
            ),
        ),
        "centres": (
            (*subject, "ibge", "municipality", *_CENTRE_FIELDS),
            ((p.subject, p.name, *map(_cell, _centre(c, places).values())) for p in plan.problems for c in p.centres),
        ),
        "flows": (
            (*subject, "from_ibge", "from", "to_ibge", "to", "round_trip_km", "baseline", "planned"),
            (row for problem in plan.problems for row in _flow_rows(problem, places)),
        ),
        "unserved": (
            (*subject, "municipality", "ibge", "count", "obstacle", "nearest_km"),
            ((p.subject, p.name, places[u.origin].name, *u) for p in plan.problems for u in p.unserved),
        ),
        "quarters": (
            ("year", "quarter", "monthly_mean", "months"),
            ((q.year, q.quarter, round(q.monthly_mean, 1), q.months) for q in plan.trend.quarters),
        ),
    }
    write_csv_tables(folder, tables)


def _flow_rows(problem: ProblemPlan, places: Places) -> Iterator[Sequence[object]]:
    before, after = (
        {(origin, to, km): count for origin, to, count, km in flows} for flows in (problem.baseline, problem.flows)
    )
    for trip in sorted(before.keys() | after.keys()):
        origin, to, km = trip
        towns = origin, places[origin].name, to, places[to].name
        yield problem.subject, problem.name, *towns, km, before.get(trip, 0), after.get(trip, 0)


def _cell(value: object) -> object:
    return "|".join(value) if isinstance(value, tuple) else value
