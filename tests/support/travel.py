"""Agudo's patients in continuing treatment. It starts on Monday, 9 March 2026."""

from datetime import date, datetime, time

from bot.dialog.replies.course import read_course
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.referrals.visit import Visit
from engine.services.cases import clock, sessions, treatments
from engine.services.cases.views import view_by_code
from engine.services.patients import passengers
from engine.services.people.invitations import code_hash, enrol, invite
from tests.support.lived_in import AGUDO, RESTINGA
from tests.support.patients import ANA, Town

THRICE_A_WEEK = "segunda, quarta e sexta às 6h"
FIRST = Visit(date(2026, 3, 11), time(6))


def march(day):
    return date(2026, 3, day)


class Clinic(Town):
    """Cases are known by their codes."""

    def __post_init__(self):
        super().__post_init__()
        with self.deployment.write(self.now) as work:
            for job, town in (("driver", AGUDO), ("other-driver", RESTINGA)):
                invited = invite(work, None, Role.TRANSPORT, job.title(), Scope.of_town(town))
                enrol(work, code_hash(invited.code), f"web:{job}")

    def treat(self, words=THRICE_A_WEEK, patient=ANA, visit=FIRST, **options):
        code = self.book(self.register(patient), visit, **options).code
        self.set(code, words)
        return code

    def set(self, code, words):
        self.do("hospital", treatments.set_sessions, self.case(code), read_course(words, self.now.date()))

    def read(self, function, *arguments):
        with self.deployment.read(self.now) as work:
            return function(work, *arguments)

    def case(self, code, job="clerk"):
        return self.do(job, view_by_code, code)

    def sessions(self, code):
        return {one.day: one.state for one in self.read(sessions.list_sessions, self.case(code))}

    def travelling(self, day, job="driver"):
        return [trip.code for trip in self.do(job, passengers.trips_on, day)]

    def until(self, day, hour=10):
        """Runs the clock, and returns what the patients' phone got."""
        self.now = datetime.combine(day, time(hour), self.deployment.settings.zone)
        for _ in range(10):
            if not (due := self.read(clock.due_cases, 100)):
                return self.wait(self.now)
            for case_id in due:
                with self.deployment.write(self.now) as work:
                    clock.look_at(work, case_id)
        raise AssertionError("The clock never settles")
