"""Telling of several cases in one message: their events are gathered into a batch for each place concerned.

A batch is a row, written with the events that it stands for, so that a crash delays its message and never loses it.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import timedelta

from sqlalchemy import insert, text
from sqlmodel import col, select

from engine.referrals.access import Staff
from engine.referrals.actors import CLOCK, Actor
from engine.referrals.terms import BatchKind, BatchSide
from engine.runtime.deployment import Work
from engine.services.cases.lookup import attempt_by_id, case_by_id
from engine.store.tables.queue import Batch, BatchCase

# By then the step that made a batch has surely died.
_ABANDONED_AFTER = timedelta(minutes=10)
_OWED = text("announced_at IS NULL")


def gather(
    work: Work,
    step: str,
    kind: BatchKind,
    attempt_of: dict[int, int | None],
    sides: Collection[BatchSide],
    by: Actor = CLOCK,
) -> dict[int, int]:
    """Takes these cases' events out of the ordinary announcements. Gives each case's batch at its destination.

    `attempt_of` has each case's id, with the id of the request concerned. The step's messages go out at `finish`.
    """
    work.pending.events[:] = [event for event in work.pending.events if event.referral_id not in attempt_of]
    members: dict[tuple[BatchSide, int, str], list[int]] = defaultdict(list)
    for case_id, attempt_id in attempt_of.items():
        for side in sides:
            if side is not BatchSide.DESTINATION:
                members[side, case_by_id(work, case_id).origin, ""].append(case_id)
            elif attempt_id:
                members[side, *attempt_by_id(work, attempt_id).destination].append(case_id)
    batch_of = _batches(work, step, kind, members, by)
    rows = [
        {"batch_id": batch_of[place], "referral_id": case_id, "attempt_id": attempt_of[case_id]}
        for place, case_ids in members.items()
        for case_id in case_ids
    ]
    if rows:
        work.session.connection().execute(insert(BatchCase), rows)
    at_destinations = (place for place in members if place[0] is BatchSide.DESTINATION)
    return {case_id: batch_of[place] for place in at_destinations for case_id in members[place]}


def finish(work: Work, step: str) -> None:
    """Has the step's batches announced before this commits."""
    announce(work, work.session.exec(select(Batch.id).where(_OWED, Batch.step == step)).all())


def owed(work: Work, step: str, limit: int) -> list[int]:
    """Some of the step's batches that have not been announced, or of those that a crash left behind."""
    query = select(Batch.id).where(
        _OWED, (col(Batch.step) == step) | (col(Batch.created_at) < work.now - _ABANDONED_AFTER)
    )
    return list(work.session.exec(query.limit(limit)))


def any_abandoned(work: Work) -> bool:
    return bool(owed(work, "", 1))


def announce(work: Work, batch_ids: Collection[int]) -> None:
    for batch in work.session.exec(select(Batch).where(_OWED, col(Batch.id).in_(batch_ids)).order_by(col(Batch.id))):
        batch.announced_at = work.now
        work.pending.batches.append(batch.id)


def _batches(
    work: Work, step: str, kind: BatchKind, places: Collection[tuple[BatchSide, int, str]], by: Actor
) -> dict[tuple[BatchSide, int, str], int]:
    begun = select(Batch.side, Batch.ibge, Batch.cnes, Batch.id).where(
        _OWED, Batch.step == step, Batch.kind == kind, col(Batch.ibge).in_({ibge for _, ibge, _ in places})
    )
    found = {(BatchSide(side), ibge, cnes): batch_id for side, ibge, cnes, batch_id in work.session.exec(begun)}
    actor_id = by.id if isinstance(by, Staff) else None
    new = {
        (side, ibge, cnes): Batch(
            step=step, kind=kind, side=side, ibge=ibge, cnes=cnes, created_at=work.now, actor_id=actor_id
        )
        for side, ibge, cnes in places
        if (side, ibge, cnes) not in found
    }
    work.session.add_all(new.values())
    work.session.flush()
    return found | {place: batch.id for place, batch in new.items()}
