"""Whatever people and the clock do, in whatever order, these hold. It plays through the dialog's own buttons."""

import os
from collections import Counter
from datetime import UTC, datetime, timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test
from sqlmodel import delete, select, update

from engine.referrals.terms import Status
from engine.services.capacity import ledger
from engine.services.cases.lookup import all_cases
from engine.services.cases.timing import MOST_CHASES
from engine.services.cases.worklists import awaiting_regulator
from engine.services.people.staff import staff_at
from engine.store.tables import all_tables
from engine.store.tables.capacity import Booking, Pool
from engine.store.tables.network import Offer
from engine.store.tables.queue import Line
from engine.store.tables.referrals import Event
from tests.support.chat import Chats, Screen
from tests.support.moments import MONDAY
from tests.support.small_network import keep_three_centres

TEXTS = [
    "sim",
    "não",
    "sem vaga",
    "não fazemos mais",
    "sim amanhã 9h",
    "sim dia 2",
    "sim Maria",
    "não Maria",
    "talvez",
    "2",
    "faltou",
    "compareceu",
    "Lajeado",
]
OF_A_RUN = (
    *("outbox", "dialog_state", "batch_case", "booking", "event", "attempt", "batch", "referral", "line"),
    *("pool_period", "closure"),
)


class Network(RuleBasedStateMachine):
    def __init__(self, chats, people, reached):
        super().__init__()
        self.chats, self.people, self.reached = chats, people, reached
        self.clerk, *self.providers, self.regulator = people
        self.history, self.codes = [], []
        chats.now = MONDAY
        with chats.deployment.write(MONDAY) as work:
            for name in OF_A_RUN:
                work.session.exec(delete(all_tables().tables[name]))
            work.session.exec(
                update(Pool).values(slots=1, period="month", auto_accept=False, asked_for=None, declared_at=MONDAY)
            )
            work.session.exec(update(Offer).values(suspended_at=None))
        for person in people:
            person.screen = chats.screens[person.chat] = Screen()

    @rule(priority=st.sampled_from(["vermelho", "amarelo", "verde"]))
    def refer(self, priority):
        self.codes.append(self.clerk.refer(priority=priority))

    @precondition(lambda self: self.codes)
    @rule(who=st.integers(0, 3), back=st.integers(0, 3), text=st.sampled_from(TEXTS), quoting=st.booleans())
    def write(self, who, back, text, quoting):
        person = self.people[who]
        person.say(text, self.lately_shown(person, back) if quoting else None)

    @precondition(lambda self: self.codes)
    @rule(who=st.integers(0, 3), back=st.integers(0, 3), choices=st.lists(st.integers(0, 9), min_size=1, max_size=3))
    def tap(self, who, back, choices):
        """Old buttons too, and then on through whatever they open."""
        person = self.people[who]
        shown = self.lately_shown(person, back)
        for choice in choices:
            if shown and shown.buttons:
                person.send("tap", shown.buttons[choice % len(shown.buttons)].action, shown)
                shown = person.last

    @precondition(lambda self: self.codes)
    @rule(
        which=st.integers(0, 9), tap=st.sampled_from(["wait:{}", "cancel-for:{}:mistake", "escalate:{}", "came:{}:0"])
    )
    def decide(self, which, tap):
        self.clerk.send("tap", tap.format(self.chats.case(self.codes[which % len(self.codes)]).id))

    @rule(who=st.integers(0, 1), slots=st.integers(0, 2))
    def declare(self, who, slots):
        self.providers[who].say(f"/vagas {slots}")

    @rule(minutes=st.sampled_from([6, 70, 24 * 60, 4 * 24 * 60]))
    def time_passes(self, minutes):
        self.chats.wait(minutes=minutes)

    @rule()
    def a_new_month_starts(self):
        later = self.chats.now.replace(day=1) + timedelta(days=32)
        self.chats.wait(until=datetime(later.year, later.month, 1, 12, tzinfo=UTC))

    def lately_shown(self, person, back):
        return person.screen.shown[-1 - back] if back < len(person.screen.shown) else None

    @invariant()
    def the_rules_hold(self):
        with self.chats.deployment.read(self.chats.now) as work:
            bookings = work.session.exec(select(Booking)).all()
            for case, attempts in all_cases(work):
                self.reached.update([case.status, *(attempt.outcome for attempt in attempts)])
                open_attempts = [attempt for attempt in attempts if attempt.outcome is None]
                assert len(open_attempts) == (case.status == Status.SEARCHING)
                self.has_a_next_step(work, case, open_attempts)
                holds = sum(booking.referral_id == case.id for booking in bookings)
                placed = case.status in (Status.CONFIRMED, Status.ATTENDED, Status.NO_SHOW)
                assert holds == (case.periods if placed else 0)
            for booking in bookings:
                pool = work.session.exec(select(Pool).where(Pool.ibge == booking.ibge)).one()
                room = ledger.room(work, pool, booking.day)
                # A later standing figure says nothing of periods that are over.
                assert room.slots is None or room.booked <= room.slots or room.period.next.starts <= work.today
            history = [event.model_dump() for event in work.session.exec(select(Event).order_by(Event.id))]
        assert history[: len(self.history)] == self.history
        self.history = history

    def has_a_next_step(self, work, case, open_attempts):
        if open_attempts:
            assert case.due_at <= open_attempts[0].deadline
        elif case.status == Status.EXHAUSTED:
            assert case.due_at
        elif case.status == Status.WAITING:
            assert case.awaits_slot and work.session.get(Line, tuple(case.care))
        elif case.status == Status.ESCALATED:
            listed = awaiting_regulator(work, staff_at(work, self.regulator.chat), size=1000)
            assert case.id in [one.id for one in listed.items]
        elif case.status == Status.CONFIRMED:
            assert case.due_at or case.chases == MOST_CHASES


def test_no_sequence_of_answers_deadlines_cancellations_and_periods_breaks_a_rule(example):
    chats, reached = Chats(example), Counter()
    keep_three_centres(chats)
    people = [
        chats.enrol("requester", "Ana", "Sobradinho"),
        chats.enrol("provider", "Bia", "Cachoeira do Sul"),
        chats.enrol("provider", "Caio", "Santa Cruz do Sul"),
        chats.enrol("regulator", "Rui"),
    ]
    budget = settings(max_examples=int(os.environ.get("INVARIANT_RUNS", 20)), stateful_step_count=50)
    run_state_machine_as_test(lambda: Network(chats, people, reached), settings=budget)
    assert {"confirmed", "cancelled", "escalated", "exhausted", "refused", "expired", "full"} <= set(reached)
