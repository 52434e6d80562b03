"""Past production, as planning reads it: the network's residents only, and the elective part where given."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlmodel import col, select

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.planning.flows.trend import Trend, quarterly_trend
from engine.runtime.deployment import Work
from engine.services.plans.months import month_text
from engine.services.plans.records import LeftOut
from engine.store.tables.production import Production, ProductionBatch

# The procedure codes to read, or None for all of them.
Codes = Collection[str] | None
# SIGTAP's normal and caesarean deliveries.
_BIRTHS = ("0310010039", "0310010047", "0310010055", "0411010026", "0411010034", "0411010042")


class Produced(NamedTuple):
    competence: int
    care: str
    # Zero where it was not recorded.
    residence: int
    centre: int
    cnes: str
    procedures: int


def produced_between(work: Work, first: int, last: int, codes: Codes, *, urgent_too: bool = False) -> list[Produced]:
    when = col(Production.competence).between(first, last)
    return _produced(work, _plannable(urgent_too), when, *_wanted(work, codes, urgent_too))


def produced_lately(work: Work, codes: Codes, *, urgent_too: bool = False) -> list[Produced]:
    """The latest month of each state and system, since their files don't all end together."""
    wanted = _wanted(work, codes, urgent_too)
    return _from_one_system(_produced(work, _plannable(urgent_too), _in_latest_months(work), *wanted))


def _from_one_system(rows: list[Produced]) -> list[Produced]:
    """A care that two systems report is counted from the later one alone."""
    # A town's code starts with its state.
    latest: dict[tuple[str, int], int] = {}
    for row in rows:
        key = row.care, row.centre // 100_000
        latest[key] = max(row.competence, latest.get(key, 0))
    return [row for row in rows if row.competence == latest[row.care, row.centre // 100_000]]


def taken_lately(work: Work, codes: Codes, *, urgent_too: bool = False) -> dict[tuple[str, int, str], int]:
    """By care, town and facility, the latest month's care that the plan doesn't move: urgent, or for outsiders."""
    key = col(Production.procedure), col(Production.cbo), col(Production.care_ibge), col(Production.cnes)
    query = sa.select(*key, sa.func.sum(_unplanned(work, urgent_too)))
    query = query.where(_in_latest_months(work), *_with_codes(codes))
    query = query.group_by(col(Production.competence), *key).order_by(col(Production.competence))
    return {
        (str(Care(code, cbo)), ibge, cnes): int(count)
        for code, cbo, ibge, cnes, count in work.session.connection().execute(query)
    }


def left_out(
    work: Work, codes: Codes, competence: int | None, counts: Callable[[str], bool], *, urgent_too: bool
) -> tuple[LeftOut, ...]:
    """Of that month or else the latest, for the cares that `counts` accepts."""
    when = _in_latest_months(work) if competence is None else col(Production.competence) == competence
    unplanned, towns = _unplanned(work, urgent_too), work.network.towns
    procedures: Counter[tuple[int | None, int]] = Counter()
    births: Counter[tuple[int | None, int]] = Counter()
    for row in _from_one_system(_produced(work, unplanned, when, unplanned > 0, *_with_codes(codes))):
        if counts(row.care) and (row.residence in towns or row.centre in towns):
            pair = row.residence if row.residence in towns else None, row.centre
            procedures[pair] += row.procedures
            births[pair] += row.procedures * (row.care in _BIRTHS)
    return tuple(LeftOut(*pair, count, births[pair]) for pair, count in procedures.items())


def _in_latest_months(work: Work) -> sa.ColumnElement[bool]:
    batches = work.session.exec(select(ProductionBatch).order_by(col(ProductionBatch.competence))).all()
    ends = {(batch.uf, batch.system): batch.competence for batch in batches}
    last = work.session.connection().scalar(sa.select(sa.func.max(col(Production.competence)))) or 0
    earlier = [batch.id for batch in batches if ends[batch.uf, batch.system] == batch.competence < last]
    in_last = col(Production.competence) == last
    return in_last | col(Production.batch_id).in_(earlier) if earlier else in_last


def production_months(work: Work) -> list[int]:
    month = col(Production.competence)
    return list(work.session.connection().scalars(sa.select(month).distinct().order_by(month)))


def require_production(work: Work, competence: int) -> None:
    months = production_months(work)
    if competence not in months:
        held = f" The months held run from {month_text(months[0])} to {month_text(months[-1])}." if months else ""
        raise InputError(
            f"No production was imported for {month_text(competence)}.{held} "
            "Add it with `encaminha import production FILE`."
        )
    if not work.network.towns:
        raise InputError("The network has no municipalities. Add them with `encaminha import regions FILE`.")


def demand_trend(work: Work, codes: Codes, until: int | None, *, urgent_too: bool = False) -> Trend:
    month = col(Production.competence)
    query = (
        sa.select(month, sa.func.sum(_plannable(urgent_too))).where(*_wanted(work, codes, urgent_too)).group_by(month)
    )
    rows = work.session.connection().execute(query if until is None else query.where(month <= until))
    return quarterly_trend({divmod(competence, 100): int(total) for competence, total in rows})


def _produced(work: Work, count: sa.ColumnElement[Any], *conditions: sa.ColumnElement[bool]) -> list[Produced]:
    query = sa.select(
        col(Production.competence),
        col(Production.procedure),
        col(Production.cbo),
        sa.func.coalesce(col(Production.residence_ibge), 0),
        col(Production.care_ibge),
        col(Production.cnes),
        count,
    ).where(*conditions)
    places = work.network.places
    return [
        Produced(month, f"{code}:{cbo}" if cbo else code, residence, centre, cnes, procedures)
        for month, code, cbo, residence, centre, cnes, procedures in work.session.connection().execute(query)
        if centre in places
    ]


def _plannable(urgent_too: bool) -> sa.ColumnElement[Any]:
    return sa.func.coalesce(None if urgent_too else col(Production.elective), col(Production.count))


def _unplanned(work: Work, urgent_too: bool) -> sa.ColumnElement[Any]:
    return col(Production.count) - sa.case((_for_residents(work), _plannable(urgent_too)), else_=0)


def _for_residents(work: Work) -> sa.ColumnElement[bool]:
    return col(Production.residence_ibge).in_(sorted(work.network.towns))


def _wanted(work: Work, codes: Codes, urgent_too: bool) -> list[sa.ColumnElement[bool]]:
    return [_plannable(urgent_too) > 0, _for_residents(work), *_with_codes(codes)]


def _with_codes(codes: Codes) -> list[sa.ColumnElement[bool]]:
    return [] if codes is None else [col(Production.procedure).in_(sorted(codes))]
