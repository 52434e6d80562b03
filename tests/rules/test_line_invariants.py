"""Whatever people and the clock do, in whatever order, the line stays fair. It plays through the use cases."""

import os
from collections import Counter
from datetime import timedelta

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test
from sqlmodel import delete, select, update

from engine.referrals.acts import Act
from engine.referrals.faults import NotAllowed, RuleError
from engine.referrals.terms import CancelReason, Priority, Reason, SkipReason
from engine.referrals.visit import Visit
from engine.services.capacity import declaring, ledger
from engine.services.cases import answering, giving_back, nearer, regulating, requesting, undoing, visits
from engine.services.cases.claims import place_of
from engine.services.cases.lookup import all_cases
from engine.services.cases.views import view_case, was_sent
from engine.services.queue.positions import move_in_line
from engine.store.tables import all_tables
from engine.store.tables.capacity import Booking, Pool
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, HERNIA, RESTINGA, who
from tests.support.moments import MONDAY
from tests.support.office import JOB_AT, Office
from tests.support.slots import CAPITAL, HOSPITAL

OF_A_RUN = (
    *("outbox", "batch_case", "booking", "event", "attempt", "batch", "referral", "line"),
    *("pool_period", "closure"),
)
ON_A_CASE = [
    (Act.WAIT, requesting.wait, {}),
    (Act.TRY_AGAIN, requesting.try_again, {}),
    (Act.ESCALATE, requesting.escalate, {}),
    (Act.LIMIT_DISTANCE, nearer.limit_distance, {"km": 100}),
    (Act.DECLINE_SLOT, giving_back.decline_slot, {}),
    (Act.CANCEL, visits.cancel, {"reason": CancelReason.GAVE_UP}),
    (Act.RECORD_ATTENDED, visits.record_attendance, {"came": True}),
    (Act.RECORD_NO_SHOW, visits.record_attendance, {"came": False}),
    (Act.UNDO_ATTENDANCE, undoing.undo_attendance, {}),
    (Act.BOOK_PERIODS, visits.book_periods, {"periods": 2}),
    (Act.REPRIORITIZE, regulating.reprioritize, {"priority": Priority.YELLOW, "reason": "piora"}),
    (Act.MOVE_IN_LINE, move_in_line, {"position": 1, "reason": "ordem judicial"}),
    (Act.ASSIGN, regulating.assign, {"destination": CAPITAL, "reason": "combinado"}),
    (Act.RETURN, regulating.return_to_origin, {"reason": "falta laudo"}),
]
ON_A_REQUEST = [
    (Act.ANSWER, answering.confirm, {}),
    (Act.ANSWER, answering.refuse, {"reason": Reason.NO_SLOTS}),
    (Act.SKIP, requesting.skip, {"reason": SkipReason.NO_ANSWER}),
    (Act.UNDO, undoing.undo, {}),
]
# These let a person choose a destination, and so pass the line on purpose.
BY_HAND = (regulating.assign, undoing.undo, answering.say_yes)
JOBS = ["clerk", "neighbour", "regulator", "hospital", "capital"]
any_case, has_cases = st.integers(0, 30), precondition(lambda self: self.cases)


def everything(work):
    tables = all_tables().tables
    return {name: work.session.connection().execute(select(tables[name])).all() for name in (*OF_A_RUN, "pool")}


class Line(RuleBasedStateMachine):
    def __init__(self, office, reached):
        super().__init__()
        self.office, self.reached, self.cases = office, reached, []
        self.waited, self.requests_seen, self.by_hand = set(), set(), False
        office.now = MONDAY
        with office.deployment.write(MONDAY) as work:
            for name in OF_A_RUN:
                work.session.exec(delete(all_tables().tables[name]))
            work.session.exec(update(Pool).values(slots=1, auto_accept=False, declared_at=MONDAY))

    @rule(
        priority=st.sampled_from(Priority), by=st.sampled_from(JOBS[:2]), care=st.sampled_from([HERNIA, CHEMOTHERAPY])
    )
    def refer(self, priority, by, care):
        self.cases.append(self.office.refer(priority, by, care))

    @rule(towns=st.lists(st.sampled_from([AGUDO, RESTINGA]), min_size=1, max_size=3))
    def bring(self, towns):
        self.cases += self.office.bring(
            *({"origin": town, "protocol": f"{len(self.cases)}-{at}"} for at, town in enumerate(towns))
        )

    @has_cases
    @rule(which=any_case, job=st.sampled_from(JOBS[:4]), step=st.sampled_from(ON_A_CASE))
    def act_on_a_case(self, which, job, step):
        self.try_out(job, *step, self.office.case(self.cases[which % len(self.cases)]))

    @has_cases
    @rule(which=any_case, job=st.sampled_from(JOBS), step=st.sampled_from(ON_A_REQUEST))
    def act_on_a_request(self, which, job, step):
        case = self.office.case(self.cases[which % len(self.cases)])
        if sent := list(filter(was_sent, case.attempts)):
            self.try_out(job, *step, case, sent[-1])

    @has_cases
    @rule(
        which=any_case,
        days=st.sampled_from([None, 0, 30]),
        add_slot=st.booleans(),
        came=st.sampled_from([None, True, False]),
    )
    def say_yes(self, which, days, add_slot, came):
        requests = [one for case in self.cases for one in self.office.case(case).attempts if was_sent(one)]
        if requests := [one for one in requests if one.outcome is None] or requests:
            request = requests[which % len(requests)]
            visit = None if days is None else Visit(self.office.now.date() + timedelta(days=days))
            case, job = self.office.case(request.referral_id), JOB_AT[request.destination]
            self.try_out(job, None, answering.say_yes, {"visit": visit, "add_slot": add_slot}, case, request)
            if came is not None:
                self.try_out(job, None, visits.record_attendance, {"came": came}, case)

    @rule(at=st.sampled_from([HOSPITAL, CAPITAL]), more=st.integers(1, 2), ahead=st.sampled_from([0, 31]))
    def declare_more(self, at, more, ahead):
        day = self.office.now.date().replace(day=1) + timedelta(days=ahead)
        slots = self.office.read(lambda work: ledger.room(work, ledger.find_pool(work, at, "all"), day).slots)
        self.office.declare(slots + more, at, day)

    @rule(days=st.sampled_from([0, 10]))
    def close_the_hospital(self, days):
        self.office.do("hospital", declaring.close_until, HOSPITAL, self.office.now.date() + timedelta(days=days + 1))

    @rule(minutes=st.sampled_from([1, 24 * 60, 4 * 24 * 60]))
    def time_passes(self, minutes):
        self.office.wait(minutes=minutes)

    def try_out(self, job, act, use_case, options, case, request=None):
        """A refused action changes nothing, and one that the rules don't offer is refused."""
        self.by_hand |= use_case in BY_HAND
        self.office.now += timedelta(seconds=1)
        with self.office.deployment.write(self.office.now) as work:
            staff, before = who(work, job), everything(work)
            try:
                seen = view_case(work, staff, case)
                subject = seen.attempt(request.id) if request else seen
                offered = act is None or (subject is not None and subject.can(act))
            except NotAllowed:
                offered = False
            try:
                use_case(work, staff, request or case, **options)
            except RuleError as fault:
                self.reached[type(fault).__name__] += 1
                work.session.flush()
                assert everything(work) == before and not work.pending
            else:
                assert offered

    @invariant()
    def the_line_is_fair_and_no_slot_is_given_twice(self):
        with self.office.deployment.read(self.office.now) as work:
            cases = list(all_cases(work))
            self.reached.update(case.status for case, _ in cases)
            self.nobody_was_passed(cases)
            taken = Counter((one.ibge, one.day.replace(day=1)) for one in work.session.exec(select(Booking)))
            taken.update(
                (one.ibge, one.held_for) for _, asked in cases for one in asked if one.holds and not one.outcome
            )
            for (ibge, month), count in taken.items():
                pool = work.session.exec(select(Pool).filter_by(ibge=ibge)).one()
                assert count <= ledger.room(work, pool, month).slots

    def nobody_was_passed(self, cases):
        waiting = [(case, attempts) for case, attempts in cases if case.awaits_slot]
        for case, attempts in cases:
            for given in attempts:
                if given.id not in self.requests_seen and was_sent(given) and not self.by_hand:
                    for ahead, its in waiting:
                        if ahead.id in self.waited and place_of(ahead) < place_of(case):
                            has_heard = any(one.destination == given.destination and was_sent(one) for one in its)
                            assert has_heard or (ahead.max_km and given.destination == CAPITAL)
                            self.reached["passed for a reason"] += 1
                self.requests_seen.add(given.id)
        self.waited, self.by_hand = {case.id for case, _ in waiting}, False


@sqlite_only
def test_no_sequence_of_actions_passes_the_line_overbooks_or_half_happens(deployment):
    office, reached = Office(deployment), Counter()
    runs = int(os.environ.get("INVARIANT_RUNS", 12))
    # Shrinking a failure of fifty steps takes minutes.
    budget = settings(max_examples=runs, stateful_step_count=50, derandomize=True, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Line(office, reached), settings=budget)
    assert {"waiting", "searching", "confirmed", "attended", "no-show", "escalated"} <= set(reached)
    assert {"NotAllowed", "Conflict", "NoSlot"} <= set(reached)
