"""Moving or cancelling all of a destination's day: its agendas, the visits dated by hand, and treatments' sessions."""

from datetime import date

from sqlalchemy import select

from engine.network.options import Destination
from engine.referrals.access import Staff, allow
from engine.referrals.faults import BadDate
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity import agendas, schedule
from engine.services.capacity.dated import booked_at, visits_between
from engine.services.capacity.rights import declares_for
from engine.services.cases.lookup import case_by_id
from engine.services.cases.sessions import change_session
from engine.services.queue.batches import schedule_many


@use_case
def change_day(
    work: Work, staff: Staff, destination: Destination, day: date, to: Visit | None, only: int | None = None
) -> list[int]:
    """None cancels it, and `only` names one agenda. Returns the cases that go back to the line.

    Those booked through an agenda always do. A visit dated by hand moves with the day, and a treatment keeps its slot.
    """
    allow(declares_for(staff, destination))
    if day < work.today:
        raise BadDate
    visits = visits_between(day, day, booked_at(destination), unrecorded=True)
    cases = [case_by_id(work, one) for one in work.session.scalars(select(visits.c.id).order_by(visits.c.id)).all()]
    displaced = []
    if only or not cases or schedule.agenda_days(work, staff, destination, day, day):
        if to:
            displaced = agendas.move_day(work, staff, destination, day, to, only)
        else:
            displaced = agendas.cancel_day(work, staff, destination, day, only)
    cases = [case for case in cases if not only or case.id in displaced]
    for case in cases:
        if case.pattern:
            change_session(work, case, staff, day, to, both_ends=False)
    by_hand = [case for case in cases if not case.pattern and case.id not in displaced]
    if to:
        hours = {case.id: (to.at, "") if to.at else (case.visit_time, case.visit_part) for case in by_hand}
        schedule_many(work, staff, {case_id: Visit(to.day, *hour) for case_id, hour in hours.items()})
    else:
        displaced += [case.id for case in by_hand]
        work.slots_withdrawn(displaced)
    return [case_id for case_id in displaced if not case_by_id(work, case_id).pattern]
