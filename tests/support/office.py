"""A small office, worked through the use cases. Agudo and its neighbour ask the hospital first, then the capital."""

from datetime import date, time, timedelta

from sqlmodel import select

from engine.referrals.actors import CLOCK
from engine.referrals.agenda import Agenda
from engine.referrals.terms import Priority
from engine.services.capacity import agendas, declaring, quotas
from engine.services.capacity.agenda_store import Service
from engine.services.capacity.stock import PoolKey
from engine.services.cases import clock, line, requesting
from engine.services.cases.views import view_case
from engine.services.queue import rounds
from engine.services.queue.arrivals import Arrival, Intake
from engine.store.tables.messages import OutboxRow
from tests.support.lived_in import AGUDO, HERNIA, settle, who
from tests.support.moments import MONDAY
from tests.support.slots import CAPITAL, HOSPITAL

JOB_AT = {HOSPITAL: "hospital", CAPITAL: "capital"}


class Office:
    """Cases are known by their ids. It starts on Monday, 9 March 2026, with no slot anywhere."""

    def __init__(self, deployment):
        self.deployment, self.now = settle(deployment), MONDAY
        for destination in JOB_AT:
            self.declare(0, destination)

    def do(self, job, use_case, *arguments, **options):
        self.now += timedelta(seconds=1)
        with self.deployment.write(self.now) as work:
            return use_case(work, who(work, job) if isinstance(job, str) else job, *arguments, **options)

    def read(self, function, *arguments, **options):
        with self.deployment.read(self.now) as work:
            return function(work, *arguments, **options)

    def declare(self, slots, at=HOSPITAL, day=None):
        """With no day, for every month."""
        self.do(JOB_AT[at], declaring.declare, at, "all", slots, day)

    def this_month(self, slots, at=HOSPITAL):
        self.declare(slots, at, self.now.date())

    def publish(self, day, places, minutes=20):
        self.do("hospital", agendas.publish, Service(HOSPITAL, "all"), [Agenda(day, day, time(7), places, minutes)])

    def agree(self, town, slots):
        with self.deployment.write(self.now) as work:
            quotas.agree(work, {quotas.QuotaKey(town, PoolKey(*HOSPITAL, "all"), ""): quotas.Terms(slots, None)})

    def refer(self, priority=Priority.GREEN, by="clerk", care=HERNIA, requested_on=None):
        def open_case(work, clerk):
            return requesting.open_case(work, clerk, clerk.offices[0], care, priority, "JS", requested_on).id

        return self.do(by, open_case)

    def bring(self, *rows):
        """Imports waiting cases. Each row is the changes to a green hernia from Agudo."""
        usual = {"origin": AGUDO, "care": HERNIA, "requested_on": date(2025, 6, 1)}
        with self.deployment.write(self.now) as work:
            return [stored.case_id for stored in Intake("test").store(work, [Arrival(**usual | row) for row in rows])]

    def case(self, case_id, viewer=CLOCK):
        return self.read(
            lambda work: view_case(work, who(work, viewer) if isinstance(viewer, str) else viewer, case_id)
        )

    def statuses(self, *ids):
        return [self.case(case_id).status for case_id in ids]

    def positions(self, *ids):
        return [self.read(line.position, self.case(case_id)) for case_id in ids]

    def answer(self, case_id, use_case, *arguments, **options):
        asking = self.case(case_id).asking
        return self.do(JOB_AT[asking.destination], use_case, asking, *arguments, **options)

    def round(self):
        return rounds.run_round(self.deployment, self.now)

    def wait(self, until=None, **span):
        """Moves the clock in one leap, and runs what is due."""
        self.now = until or self.now + timedelta(**span)
        for _ in range(50):
            placed = self.read(rounds.any_due) and rounds.run_due_rounds(self.deployment, self.now)
            due = self.read(clock.due_cases, 1000)
            for case_id in due:
                with self.deployment.write(self.now) as work:
                    clock.look_at(work, case_id)
            if not due and not placed:
                return
        raise AssertionError("The clock never settles")

    def messages(self, job):
        """How many were ever queued for that person."""
        return len(self.read(lambda work: work.session.exec(select(OutboxRow.id).filter_by(chat=f"web:{job}")).all()))
