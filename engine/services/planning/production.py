"""Past production, as planning reads it: the network's residents only, and the elective part where given."""

from collections.abc import Collection
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlmodel import col

from engine.errors import InputError
from engine.planning.flows.trend import Trend, quarterly_trend
from engine.services.deployment import Work
from engine.services.planning.months import month_text
from engine.store.tables.production import Production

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
    """The latest month of admissions and the latest of outpatient care, which are imported apart."""
    rows = []
    for source in (col(Production.elective).is_(None), col(Production.elective).is_not(None)):
        month = col(Production.competence)
        query = sa.select(month).where(source, *_wanted(work, codes)).order_by(month.desc()).limit(1)
        if latest := work.session.connection().scalar(query):
            rows += _produced(work, codes, source & (month == latest))
    return rows


def production_months(work: Work) -> list[int]:
    month = col(Production.competence)
    return list(work.session.connection().scalars(sa.select(month).distinct().order_by(month)))


def require_production(work: Work, competence: int) -> None:
    months = production_months(work)
    if competence not in months:
        held = (
            f" The months held run from {month_text(months[0])} to {month_text(months[-1])}."
            if months
            else ""
        )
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
    wanted = [_plannable() > 0, col(Production.residence_ibge).in_(sorted(work.network.towns))]
    return wanted if codes is None else [*wanted, col(Production.procedure).in_(sorted(codes))]
