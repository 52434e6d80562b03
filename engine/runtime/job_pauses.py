"""Pausing a whole kind of job while the outside service that it needs is down, or takes no more."""

from dataclasses import dataclass
from datetime import datetime

from sqlmodel import col, delete, select

from engine.errors import from_json
from engine.runtime.deployment import Work
from engine.runtime.jobs import RETRY_PAUSES, pause_holds, storable
from engine.store.tables.jobs import JobPause

SHORTEST = RETRY_PAUSES[0]


@dataclass(frozen=True)
class Pause:
    kind: str
    since: datetime
    until: datetime
    # Rounds in a row in which the service took nothing. With none, it is only being spared.
    fruitless_rounds: int
    reason: str


def pause(work: Work, kind: str, reason: str, *, progressed: bool) -> Pause:
    """For a minute if the service took some work in this round, and otherwise for longer each time, up to a day."""
    row = work.session.get(JobPause, kind)
    if row is None:
        row = JobPause(kind=kind, since=work.now, until=work.now, counted_from=work.now, reason="")
    elif (
        not progressed and work.session.exec(select(JobPause.kind).filter_by(kind=kind).where(pause_holds(work))).all()
    ):
        # Another replica met the same trouble in the same round.
        return _view(row)
    row.fruitless_rounds = 0 if progressed else row.fruitless_rounds + 1
    wait = RETRY_PAUSES[min(max(row.fruitless_rounds, 1), len(RETRY_PAUSES)) - 1]
    row.until, row.counted_from, row.reason = work.now + wait, work.now, storable(reason)
    work.session.add(row)
    return _view(row)


def shorten(work: Work, kind: str) -> None:
    """So that new work does not sit out a long pause."""
    if (row := work.session.get(JobPause, kind)) and row.until > work.now + SHORTEST:
        row.until, row.counted_from = work.now + SHORTEST, work.now


def lift(work: Work, kind: str) -> None:
    work.session.exec(delete(JobPause).where(col(JobPause.kind) == kind))


def pause_of(work: Work, kind: str) -> Pause | None:
    """Also once its time is up, until a round has gone well."""
    row = work.session.get(JobPause, kind)
    return _view(row) if row else None


def pauses(work: Work) -> list[Pause]:
    return [_view(row) for row in work.session.exec(select(JobPause).order_by(col(JobPause.kind)))]


def _view(row: JobPause) -> Pause:
    return Pause(row.kind, row.since, row.until, row.fruitless_rounds, from_json(row.reason))
