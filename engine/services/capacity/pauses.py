"""A destination that declared nothing, and keeps answering "no slot", is left alone for a while."""

from engine.network.options import Destination
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.capacity.calendar import working_hours

REFUSALS_BEFORE_A_PAUSE = 3
PAUSE_WORKING_DAYS = 5


def note_answer(work: Work, destination: Destination, name: str, *, no_slot: bool) -> None:
    """For a confirmation, and for a refusal whose reason is lack of slots. One more after a pause renews it."""
    pool = ledger.find_pool(work, destination, name)
    if not no_slot:
        if pool.paused_until:
            work.room_changed(destination, name)
        pool.refusals_in_a_row, pool.paused_until = 0, None
    elif ledger.room(work, pool, work.today).slots is None:
        pool.refusals_in_a_row += 1
        if pool.refusals_in_a_row >= REFUSALS_BEFORE_A_PAUSE:
            pool.paused_until = working_hours(work).working_day(work.today, PAUSE_WORKING_DAYS)
        work.session.add(pool)
