"""A month's agendas as one figure a pool, for reports and plans."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import func, select
from sqlmodel import col

from engine.referrals.periods import Period
from engine.runtime.deployment import Work
from engine.store.tables.capacity import AgendaDay


class Published(NamedTuple):
    places: int
    # False where only some procedures of a shared pool have an agenda.
    whole_pool: bool

    def with_figure(self, figure: int | None) -> int:
        """The pool's slots in the month, given the figure declared for it."""
        return self.places if self.whole_pool else max(self.places, figure or 0)


def published_in(work: Work, month: date) -> dict[tuple[int, str, str], Published]:
    period, key = (
        Period.holding(month),
        (col(AgendaDay.ibge), col(AgendaDay.cnes), col(AgendaDay.pool), col(AgendaDay.care)),
    )
    within = col(AgendaDay.day) >= period.starts, col(AgendaDay.day) < period.next.starts
    query = select(*key, func.sum(AgendaDay.places)).where(*within, ~col(AgendaDay.cancelled)).group_by(*key)
    totals: dict[tuple[int, str, str], Published] = {}
    for ibge, cnes, pool, care, places in work.session.connection().execute(query):
        before = totals.get((ibge, cnes, pool), Published(0, whole_pool=False))
        totals[ibge, cnes, pool] = Published(before.places + places, before.whole_pool or care in ("", pool))
    return totals
