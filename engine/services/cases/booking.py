"""Taking a slot and giving it back. Steps that the use cases share; they check no role."""

from datetime import date

from engine.network.options import Destination
from engine.referrals.actors import Actor
from engine.referrals.terms import Happened, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.capacity.calendar import working_hours
from engine.services.cases.history import move, record
from engine.services.cases.lookup import confirmed_attempt
from engine.store.tables.capacity import Pool
from engine.store.tables.referrals import Attempt, Referral


def visit_of(case: Referral) -> Visit | None:
    return Visit(case.visit_day, case.visit_time, case.visit_part) if case.visit_day else None


def day_for(work: Work, request: Attempt, visit: Visit | None) -> date:
    """A day in the period that a yes to this request would book."""
    return visit.day if visit else max(request.held_for or work.today, work.today)


def check_room(work: Work, case: Referral, request: Attempt, visit: Visit | None) -> list[date]:
    """Raises `NoSlot` unless a yes could be booked. While the request is open, the slot that it holds counts."""
    pool = ledger.find_pool(work, request.destination, request.pool)
    return ledger.free_days(work, case.id, pool, day_for(work, request, visit), visit=visit)


def mark_confirmed(work: Work, case: Referral, request: Attempt) -> None:
    move(work, case, Status.CONFIRMED)
    case.confirmed_attempt_id, case.confirmed_at = request.id, work.now
    case.destination_ibge, case.destination_cnes = request.destination


def set_booked_visit(work: Work, case: Referral, by: Actor, asked_for: Visit) -> None:
    """After a booking by hand. In an agenda, the hour is that of the place that was taken."""
    set_visit(work, case, by, ledger.booked_visit(work, case.id) or asked_for)


def set_visit(work: Work, case: Referral, by: Actor, visit: Visit) -> None:
    case.visit_day, case.visit_time, case.visit_part, case.chases = visit.day, visit.at, visit.part, 0
    # A date set at such short notice is its own reminder.
    case.visit_reminded = working_hours(work).morning(visit.day, -1) <= work.now
    record(work, case, Happened.SCHEDULED, by, attempt=confirmed_attempt(work, case), detail=str(visit))


def rebook(work: Work, case: Referral, first: date, periods: int, visit: Visit | None = None) -> None:
    """Makes the case's slots those of so many periods from that day. Raises `NoSlot` if one is full."""
    request = confirmed_attempt(work, case)
    pool = ledger.find_pool(work, request.destination, request.pool)
    days = ledger.free_days(work, case.id, pool, first, periods, visit=visit)
    hold(work, case, pool, days, visit)


def hold(work: Work, case: Referral, pool: Pool, days: list[date], visit: Visit | None = None) -> None:
    """Makes these the case's only slots. The caller has checked that there is room."""
    _note_freed(work, case, pool, kept=days)
    ledger.book(work, case.id, pool, days, visit)


def release(work: Work, case: Referral) -> None:
    request = confirmed_attempt(work, case)
    _note_freed(work, case, ledger.find_pool(work, request.destination, request.pool), kept=[])
    ledger.release(work, case.id)


def forget_confirmation(case: Referral) -> None:
    case.confirmed_attempt_id = case.confirmed_at = case.destination_ibge = case.visit_day = case.visit_time = None
    case.destination_cnes, case.visit_part, case.periods, case.visit_reminded = "", "", 1, False


def _note_freed(work: Work, case: Referral, pool: Pool, kept: list[date]) -> None:
    """A slot given back goes to the line at once, even in a later period."""
    destination = Destination(pool.ibge, pool.cnes)
    for day in set(ledger.booked_days(work, case.id)) - set(kept):
        still_booked = any(one in ledger.period_of(pool, day) for one in kept)
        if day >= ledger.period_of(pool, work.today).starts and (pool.has_agenda or not still_booked):
            work.pending.freed.add((destination, pool.name, ledger.period_of(pool, day).starts))
