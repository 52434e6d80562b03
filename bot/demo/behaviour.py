"""How the simulated staff behave. Every rate here is made up, and says nothing of the real hospitals."""

import random
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import partial

from bot.demo.cast import HOME, Cast, Member
from engine.referrals.access import Staff
from engine.referrals.actors import CLOCK
from engine.referrals.faults import Conflict
from engine.referrals.terms import CancelReason, Happened, Priority, Reason, SkipReason
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity.calendar import working_hours
from engine.services.capacity.declaring import mark_full
from engine.services.cases import answering, regulating, requesting, visits, worklists
from engine.services.cases.timing import after, answer_minutes
from engine.services.cases.views import AttemptView, CaseView, view_attempt, view_case
from engine.services.network.options import option_list
from engine.services.people.staff import everyone
from engine.services.queue.settling import settle

_PRIORITIES = {Priority.RED: 2, Priority.YELLOW: 23, Priority.GREEN: 60, Priority.BLUE: 15}
_REASONS = {Reason.NO_SLOTS: 6, Reason.UNAVAILABLE: 2, Reason.PAPERWORK: 2, Reason.NOT_ELIGIBLE: 1}
# Three centres misbehave, so that the report has discrepancies to find. None is shown under a hospital's name.
_REFUSES, _KEEPS_SILENT, _FILLS_UP = 4304606, 4314407, 4314100
_REFUSED, _UNANSWERED, _PHONED, _HARD = 0.12, 0.02, 0.1, 0.01
_CANCELLED, _MISSED = 0.05, 0.09
# A hard case is one that the nearest centres can't treat, and that has no transport to the rest.
_HARD_CASE_REACHES = 2
_EVERY_REQUEST = 1000


class People:
    def __init__(
        self,
        work: Work,
        cast: Cast,
        chance: random.Random,
        plan: Callable[[datetime, Callable[[], None]], None],
        end: datetime,
    ) -> None:
        self._work, self._cast, self._chance, self._plan, self._end = work, cast, chance, plan, end
        self._staff = {staff.id: staff for staff in everyone(work)}
        self._cares = sorted(work.network.offered, key=str)
        self._towns = list(cast.requesters)
        self._weights = [work.network.places[ibge].population ** 0.4 for ibge in self._towns]
        self._weights[self._towns.index(HOME)] = max(self._weights)
        # The newcomer's own requests go here first, and must find nothing else open.
        self._near_home = {option.ibge for option in option_list(work, HOME, self._cares[0])[:3]}
        # Whether each hard case chooses the waiting list over the regulator.
        self._hard: dict[int, bool] = {}
        self._labels = 0
        self._noticed: set[int] = set()

    def open_case(self) -> None:
        (town,) = self._chance.choices(self._towns, self._weights)
        (priority,) = self._chance.choices(list(_PRIORITIES), list(_PRIORITIES.values()))
        case = self._open(town, priority)
        if town != HOME and self._happens(_HARD):
            self._hard[case.id] = self._happens(0.5)

    def open_hard_case(self, number: int) -> None:
        town = self._chance.choice([ibge for ibge in self._towns if ibge != HOME])
        self._hard[self._open(town, Priority.YELLOW if number < 2 else Priority.GREEN).id] = number % 2 == 0

    def react(self) -> None:
        """Each person plans a next step, from what they would have been told."""
        settle(self._work)
        if self._work.pending.batches:
            self._work.pending.batches.clear()
            self._read_the_lists()
        while self._work.events:
            event = self._work.events.pop(0)
            if event.kind == Happened.ASKED and event.attempt_id:
                self._plan_answer(*view_attempt(self._work, CLOCK, event.attempt_id))
            elif event.kind == Happened.EXHAUSTED:
                case = view_case(self._work, CLOCK, event.referral_id)
                choice = requesting.wait if self._hard.get(case.id) else requesting.escalate
                self._in(timedelta(minutes=5), choice, self._requester(case), case)
            elif event.kind == Happened.ESCALATED:
                self._in(timedelta(days=1), self._regulate, view_case(self._work, CLOCK, event.referral_id))
            elif event.kind == Happened.WAITING:
                # By the next period the drug has arrived.
                self._hard.pop(event.referral_id, None)

    def _read_the_lists(self) -> None:
        """A round's requests go out in lists, and not as events."""
        for provider in self._cast.providers.values():
            for _, request in worklists.open_requests(self._work, self._as(provider), size=_EVERY_REQUEST).items:
                self._plan_answer(*view_attempt(self._work, CLOCK, request.id))

    def _open(self, town: int, priority: Priority) -> CaseView:
        self._labels += 1
        staff, care = self._as(self._cast.requesters[town]), self._chance.choice(self._cares)
        return requesting.open_case(self._work, staff, town, care, priority, f"Simulado {self._labels}")

    def _plan_answer(self, case: CaseView, attempt: AttemptView) -> None:
        if attempt.id in self._noticed:
            return
        self._noticed.add(attempt.id)
        if case.id in self._hard:
            if attempt.position < _HARD_CASE_REACHES:
                self._in(timedelta(minutes=10), answering.refuse, self._provider(attempt), attempt, Reason.UNAVAILABLE)
            else:
                self._in(
                    timedelta(seconds=10), requesting.skip, self._requester(case), attempt, SkipReason.NO_TRANSPORT
                )
            return
        near_home = attempt.ibge in self._near_home
        if attempt.ibge == _KEEPS_SILENT or (not near_home and self._happens(_UNANSWERED)):
            return
        moment = after(self._work, case.priority, answer_minutes(self._work, case.priority) * self._share_of_time())
        self._in((min(moment, self._end) if near_home else moment) - self._work.now, self._answer, case, attempt)

    def _share_of_time(self) -> float:
        return self._chance.betavariate(1.2, 5)

    def _answer(self, work: Work, case: CaseView, attempt: AttemptView) -> None:
        provider = self._provider(attempt)
        staff, phoned = (self._requester(case), provider.name) if self._happens(_PHONED) else (provider, None)
        if attempt.ibge == _FILLS_UP and work.today.day > 15:
            answering.refuse(work, provider, attempt, Reason.NO_SLOTS)
            mark_full(work, provider, attempt.destination, attempt.pool)
        elif attempt.ibge == _REFUSES or self._happens(_REFUSED):
            (reason,) = self._chance.choices(list(_REASONS), list(_REASONS.values()))
            answering.refuse(work, staff, attempt, reason, phoned=phoned)
        else:
            morning = working_hours(work).morning(work.today, 1 + self._chance.randrange(1 + 2 * case.priority))
            visit = Visit(morning.astimezone(work.settings.zone).date(), time(self._chance.randrange(8, 16)))
            answering.confirm(work, staff, attempt, visit, phoned=phoned)
            self._plan_visit(case, provider, morning - work.now)

    def _plan_visit(self, case: CaseView, provider: Staff, until_then: timedelta) -> None:
        if self._happens(_CANCELLED):
            reason = self._chance.choice([CancelReason.NO_TRANSPORT, CancelReason.GAVE_UP])
            self._in(until_then, visits.cancel, self._requester(case), case, reason)
        else:
            record = partial(visits.record_attendance, came=not self._happens(_MISSED))
            self._in(until_then + timedelta(hours=8), record, provider, case)

    def _regulate(self, work: Work, case: CaseView) -> None:
        self._hard.pop(case.id, None)
        destination = self._chance.choice(option_list(work, case.origin, case.care)[:3]).destination
        regulating.assign(work, self._as(self._cast.regulator), case, destination, "Vaga combinada (simulação).")

    def _in(self, delay: timedelta, step: Callable[..., None], *arguments: object) -> None:
        def act() -> None:
            # A deadline may have got there first.
            with suppress(Conflict):
                step(self._work, *arguments)

        self._plan(self._work.now + delay, act)

    def _happens(self, share: float) -> bool:
        return self._chance.random() < share

    def _as(self, member: Member) -> Staff:
        return self._staff[member.person_id]

    def _requester(self, case: CaseView) -> Staff:
        return self._as(self._cast.requesters[case.origin])

    def _provider(self, attempt: AttemptView) -> Staff:
        return self._as(self._cast.providers[attempt.ibge])
