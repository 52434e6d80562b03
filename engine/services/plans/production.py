"""Past production, as planning reads it: the network's residents only, and the elective part where given."""

from collections.abc import Collection
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlmodel import col, select

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.planning.flows.trend import Trend, quarterly_trend
from engine.runtime.deployment import Work
from engine.services.plans.months import month_text
from engine.store.tables.production import Production, ProductionBatch

# The procedure codes to read, or None for all of them.
Codes = Collection[str] | None


class Produced(NamedTuple):
    competence: int
    care: str
    residence: int
    centre: int
    cnes: str
    procedures: int


def produced_between(work: Work, first: int, last: int, codes: Codes) -> list[Produced]:
    return _produced(work, codes, col(Production.competence).between(first, last))


def produced_lately(work: Work, codes: Codes) -> list[Produced]:
    """The latest month of each state and system, since their files don't all end together."""
    rows = _produced(work, codes, _in_latest_months(work))
    # A care that two systems report is counted from the later one alone. A code starts with its state.
    latest: dict[tuple[str, int], int] = {}
    for row in rows:
        key = row.care, row.centre // 100_000
        latest[key] = max(row.competence, latest.get(key, 0))
    return [row for row in rows if row.competence == latest[row.care, row.centre // 100_000]]


def taken_lately(work: Work, codes: Codes) -> dict[tuple[str, int, str], int]:
    """By care, town and facility, the latest month's care that no plan moves: urgent, or for outsiders."""
    for_residents = col(Production.residence_ibge).in_(sorted(work.network.towns))
    fixed = sa.func.sum(col(Production.count) - sa.case((for_residents, _plannable()), else_=0))
    key = col(Production.procedure), col(Production.cbo), col(Production.care_ibge), col(Production.cnes)
    query = sa.select(*key, fixed).where(_in_latest_months(work), *_with_codes(codes))
    query = query.group_by(col(Production.competence), *key).order_by(col(Production.competence))
    return {
        (str(Care(code, cbo)), ibge, cnes): int(count)
        for code, cbo, ibge, cnes, count in work.session.connection().execute(query)
    }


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


def demand_trend(work: Work, codes: Codes, until: int | None) -> Trend:
    month = col(Production.competence)
    query = sa.select(month, sa.func.sum(_plannable())).where(*_wanted(work, codes)).group_by(month)
    rows = work.session.connection().execute(query if until is None else query.where(month <= until))
    return quarterly_trend({divmod(competence, 100): int(total) for competence, total in rows})


def _produced(work: Work, codes: Codes, when: sa.ColumnElement[bool]) -> list[Produced]:
    query = sa.select(
        col(Production.competence),
        col(Production.procedure),
        col(Production.cbo),
        col(Production.residence_ibge),
        col(Production.care_ibge),
        col(Production.cnes),
        _plannable(),
    ).where(when, *_wanted(work, codes))
    places = work.network.places
    return [
        Produced(month, f"{code}:{cbo}" if cbo else code, residence, centre, cnes, count)
        for month, code, cbo, residence, centre, cnes, count in work.session.connection().execute(query)
        if residence is not None and centre in places
    ]


def _plannable() -> sa.ColumnElement[Any]:
    return sa.func.coalesce(col(Production.elective), col(Production.count))


def _wanted(work: Work, codes: Codes) -> list[sa.ColumnElement[bool]]:
    residents = col(Production.residence_ibge).in_(sorted(work.network.towns))
    return [_plannable() > 0, residents, *_with_codes(codes)]


def _with_codes(codes: Codes) -> list[sa.ColumnElement[bool]]:
    return [] if codes is None else [col(Production.procedure).in_(sorted(codes))]
