"""What follows from a transaction's changes, worked out once, before they are announced."""

from engine.runtime.deployment import Work
from engine.services.cases.giving_back import put_back_those_who_lost_slots
from engine.services.cases.waiting import wake_for_new_room


def settle(work: Work) -> None:
    put_back_those_who_lost_slots(work)
    wake_for_new_room(work)
