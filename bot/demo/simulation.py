"""A made-up past for the example network, played through the real rules. The same seed and dates give the same past."""

import heapq
import itertools
import random
from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import partial

from bot.demo.behaviour import People
from bot.demo.cast import Cast, enrol_cast
from engine.runtime.deployment import Deployment, Work
from engine.services.capacity.calendar import working_hours
from engine.services.cases import clock
from engine.services.network.example import load_example
from engine.services.queue.rounds import run_due_rounds_within

CASES_A_DAY = 4
# So that the console has waiting and escalated cases to show.
_HARD_CASES_AT_THE_END = 4
_EVERY_DUE_CASE = 10_000

Act = Callable[[], None]


def start_of_last_month(now: datetime, zone: tzinfo) -> datetime:
    last_day = now.astimezone(zone).date().replace(day=1) - timedelta(days=1)
    return datetime.combine(last_day.replace(day=1), time(), zone).astimezone(UTC)


def simulate(
    deployment: Deployment, start: datetime, end: datetime, *, cases_a_day: int = CASES_A_DAY, seed: int = 1
) -> Cast:
    """Fills an empty deployment and marks it as simulated. Nobody is told of what happened, so chats start empty."""
    with deployment.write(start) as work:
        work.facts.simulated, work.facts.started_at = True, start
        load_example(work)
    with deployment.write(start) as work:
        cast = enrol_cast(work)
        chance = random.Random(seed)
        agenda = Agenda(work, end)
        people = People(work, cast, chance, agenda.add, end)
        for moment in _arrivals(work, end, cases_a_day, chance):
            agenda.add(moment, people.open_case)
        for number in range(_HARD_CASES_AT_THE_END):
            agenda.add(max(start, end - timedelta(minutes=50 + 20 * number)), partial(people.open_hard_case, number))
        agenda.play(people.react)
    return cast


def _arrivals(work: Work, end: datetime, cases_a_day: int, chance: random.Random) -> list[datetime]:
    hours, settings = working_hours(work), work.settings
    day_minutes = (settings.work_ends.hour - settings.work_starts.hour) * 60
    moments = [work.now]
    while moments[-1] < end:
        moments.append(hours.after(moments[-1], chance.expovariate(cases_a_day / day_minutes)))
    return moments[1:-1]


class Agenda:
    """Moves the transaction's time from act to act. What falls after the end is left undone, for the newcomer."""

    def __init__(self, work: Work, end: datetime) -> None:
        self._work = work
        self._end = end
        self._acts: list[tuple[datetime, int, Act]] = []
        self._order = itertools.count()

    def add(self, moment: datetime, act: Act) -> None:
        if moment <= self._end:
            heapq.heappush(self._acts, (moment, next(self._order), act))

    def play(self, react: Act) -> None:
        for hours_left in range((self._end - self._work.now) // timedelta(hours=1)):
            moment = self._end - timedelta(hours=hours_left)
            if 8 <= moment.astimezone(self._work.settings.zone).hour <= 17 or not hours_left:
                self.add(moment, self._run_the_clock)
        while self._acts:
            self._work.now, _, act = heapq.heappop(self._acts)
            act()
            react()

    def _run_the_clock(self) -> None:
        for case_id in clock.due_cases(self._work, _EVERY_DUE_CASE):
            clock.look_at(self._work, case_id)
        run_due_rounds_within(self._work)
