"""Asking a destination that a person chose: a regulator's choice, an undone answer, a late yes."""

from dataclasses import replace
from datetime import date

from engine.network.options import Option
from engine.network.regions import Tier
from engine.referrals.actors import Actor
from engine.referrals.terms import Happened, Priority, Status
from engine.runtime.deployment import Work
from engine.services.capacity.choices import Waiting
from engine.services.capacity.sharing import share
from engine.services.capacity.supply import Supply, free_slots
from engine.services.cases import walk
from engine.services.cases.history import move, record
from engine.services.cases.placing import add_attempts, draft_attempt, place
from engine.services.network.options import is_offered
from engine.services.people.audience import at_destination
from engine.store.tables.referrals import Attempt, Referral


def assign(work: Work, case: Referral, option: Option) -> None:
    """A regulator may pass the line and take another town's share. A place in an agenda is booked at once."""
    supply = next(iter(_supplies(work, case, option)), None)
    if supply and supply.places:
        anywhere = Waiting(case.id, case.origin, case.care, case.priority)
        [placement] = share(work, [replace(supply, reserved=0, kept={})], [anywhere])
        place(work, [(case, placement._replace(option=option))])
    else:
        _ask(work, case, option, supply.period.starts if supply else None)


def ask_again(work: Work, case: Referral, earlier: Attempt, by: Actor) -> None:
    """It holds a slot only if one is still free for it: its own may have gone to the next in line."""
    option = _return_to(work, case, earlier, by)
    red = case.priority == Priority.RED
    free = [one.period for one in _supplies(work, case, option) if one.free_for(case.origin, red=red)]
    wanted = max(earlier.held_for or work.today, work.today)
    _ask(work, case, option, next((period.starts for period in free if wanted in period), None))


def reopen(work: Work, case: Referral, earlier: Attempt, by: Actor) -> Attempt:
    """A new attempt at an earlier one's destination, which the caller closes at once."""
    attempt = draft_attempt(work, case, _return_to(work, case, earlier, by))
    attempt.held_for, attempt.holds = earlier.held_for, False
    add_attempts(work, [attempt])
    return attempt


def _ask(work: Work, case: Referral, option: Option, free_in: date | None) -> None:
    attempt = draft_attempt(work, case, option)
    attempt.held_for, attempt.holds = free_in, free_in is not None
    attempt.by_phone = not at_destination(work, option.destination)
    add_attempts(work, [attempt])
    record(work, case, Happened.ASKED, attempt=attempt)


def _supplies(work: Work, case: Referral, option: Option) -> list[Supply]:
    """The earliest first."""
    return [
        supply
        for supply in free_slots(work, [case.procedure])
        if (supply.destination, supply.pool) == (option.destination, option.pool)
        and supply.serves(case.care)
        and is_offered(work, case.care, option.destination)
    ]


def _return_to(work: Work, case: Referral, earlier: Attempt, by: Actor) -> Option:
    case.fallback = walk.resting_status(case)
    walk.withdraw(work, case, by)
    move(work, case, Status.SEARCHING)
    return Option(earlier.ibge, earlier.cnes, earlier.pool, Tier(earlier.tier), earlier.km, earlier.estimated)
