"""A case on hold keeps its date and its place in the line, but takes no slot. These steps check no role."""

from engine.network.catalogue import Care
from engine.referrals.actors import Actor
from engine.referrals.faults import Conflict
from engine.referrals.terms import UNPLACED, Happened, Pause, Priority, Status
from engine.runtime.deployment import Work
from engine.services.cases import walk
from engine.services.cases.history import move, record
from engine.services.cases.lookup import Ref, case_by_id
from engine.services.network.options import option_list


def needs_triage(work: Work, care: Care, priority: int) -> bool:
    return priority != Priority.RED and care.code.startswith(tuple(work.settings.regulated_procedures))


def pause(work: Work, by: Actor, case: Ref, why: Pause, note: str = "") -> None:
    """An open request is withdrawn. A case that awaits triage goes to the regulator."""
    row = case_by_id(work, case.id)
    if row.status not in UNPLACED:
        raise Conflict
    walk.withdraw(work, row, by)
    move(work, row, Status.ESCALATED if why is Pause.TRIAGE else Status.WAITING)
    row.paused_for, row.awaits_slot = why, False
    record(work, row, Happened.PAUSED, by, detail=why, note=note)
    if why is Pause.TRIAGE:
        record(work, row, Happened.ESCALATED)


def resume(work: Work, by: Actor, case: Ref, note: str = "") -> None:
    """It looks for a slot as a new case would, from its old place in the line."""
    row = case_by_id(work, case.id)
    if not row.paused_for or row.status not in UNPLACED:
        raise Conflict
    row.paused_for = ""
    record(work, row, Happened.RESUMED, by, note=note)
    walk.begin_walk(work, row, option_list(work, row.origin, row.care), Status.EXHAUSTED)
    walk.advance(work, row)
