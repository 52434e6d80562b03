"""What a regulator does with a case that has no slot yet. Each decision carries its reason."""

from engine.network.options import Destination, rank_options
from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.faults import NotFound
from engine.referrals.terms import Happened, Pause, Priority, Status
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.cases import by_hand, pausing, walk
from engine.services.cases.guards import case_for, check_reason
from engine.services.cases.history import move, place_as_text, record
from engine.services.cases.lookup import Ref, open_attempt
from engine.services.cases.timing import case_deadline, start_countdown
from engine.services.network.options import offers_of


@use_case
def take(work: Work, staff: Staff, case: Ref) -> None:
    """From then on only this regulator is reminded of it."""
    row = case_for(work, staff, Act.TAKE, case)
    if row.regulator_id != staff.id:
        row.regulator_id = staff.id
        record(work, row, Happened.TAKEN, staff)


@use_case
def assign(work: Work, staff: Staff, case: Ref, destination: Destination, reason: str) -> None:
    """Asks any destination, in the network or not. It must still say yes; if it doesn't, the case comes back."""
    row = case_for(work, staff, Act.ASSIGN, case)
    check_reason(reason)
    known = not destination.cnes or work.network.by_cnes.get(destination.cnes) == destination
    if destination.ibge not in work.network.places or not known:
        raise NotFound
    offer = (*destination, offers_of(work, row.care).get(destination, str(row.care)))
    options = rank_options(row.origin, [offer], work.network.hierarchy, work.network.distances)
    walk.withdraw(work, row, staff)
    walk.begin_walk(work, row, options, Status.ESCALATED)
    row.regulator_id, row.paused_for = staff.id, ""
    record(work, row, Happened.ASSIGNED, staff, detail=work.network.destination_name(destination), note=reason)
    by_hand.assign(work, row, options[0])


@use_case
def reprioritize(work: Work, staff: Staff, case: Ref, priority: Priority, reason: str) -> None:
    """A more urgent priority brings its deadlines forward, and a less urgent one leaves them. Either ends a triage."""
    row = case_for(work, staff, Act.REPRIORITIZE, case)
    check_reason(reason)
    if priority == row.priority and row.paused_for != Pause.TRIAGE:
        return
    raised, former = priority < row.priority, place_as_text(row)
    row.priority = priority
    request = open_attempt(work, row)
    if raised:
        row.deadline = min(filter(None, (row.deadline, case_deadline(work, priority))))
    if raised and request:
        promised = request.deadline
        start_countdown(work, row, request)
        if promised < request.deadline:
            request.deadline, request.remind_at = promised, None
        # It is now timed by itself.
        request.list_id = None
    record(
        work,
        row,
        Happened.REPRIORITIZED,
        staff,
        attempt=request,
        detail=priority.name.lower(),
        note=reason,
        former_place=former,
    )
    if row.paused_for == Pause.TRIAGE:
        pausing.resume(work, staff, row)
    work.pending.seeking.add(row.id)


@use_case
def return_to_origin(work: Work, staff: Staff, case: Ref, reason: str) -> None:
    row = case_for(work, staff, Act.RETURN, case)
    check_reason(reason)
    move(work, row, Status.EXHAUSTED)
    row.regulator_id, row.awaits_slot = None, False
    record(work, row, Happened.RETURNED, staff, note=reason)
