"""A small network whose hospital publishes agendas, and cases that stand outside the line until a test places them."""

from dataclasses import dataclass, field
from datetime import date, time

from engine.network.options import Destination
from engine.referrals.agenda import Agenda
from engine.referrals.terms import Outcome, Priority, Status
from engine.services.capacity import agendas, ledger, quotas
from engine.services.capacity.agenda_store import Service
from engine.services.capacity.choices import Waiting
from engine.services.capacity.sharing import share_out
from engine.services.capacity.stock import PoolKey
from engine.services.capacity.supply import free_slots
from engine.store.tables.referrals import Attempt, Referral
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, HERNIA, PORTO_ALEGRE, SANTA_MARIA, who

HOSPITAL, CAPITAL = Destination(SANTA_MARIA, "2244306"), Destination(PORTO_ALEGRE)
CODES = (CHEMOTHERAPY.code, HERNIA.code)


def march(day):
    return date(2026, 3, day)


@dataclass
class Desk:
    """The hospital and the capital offer both procedures, each from one pool, "all"."""

    work: object
    cases: list = field(default_factory=list)

    @property
    def hospital(self):
        return who(self.work, "hospital")

    def publish(self, day, places, hour=7, minutes=0, subject="all", **more):
        agenda = Agenda(day, more.pop("last", day), time(hour), places, minutes, **more)
        return agendas.publish(self.work, self.hospital, Service(HOSPITAL, subject), [agenda])

    def agree(self, origin, slots, price_cents=None, care="", at=HOSPITAL):
        key = quotas.QuotaKey(origin, PoolKey(*at, "all"), care)
        quotas.agree(self.work, {key: quotas.Terms(slots, price_cents)})

    def free(self, at=HOSPITAL):
        return [supply for supply in free_slots(self.work, CODES) if supply.destination == at]

    def share(self, *line):
        """Each patient is a town, or the changes to a green patient from Agudo who stays near."""
        usual = Waiting(0, AGUDO, HERNIA, Priority.GREEN, max_km=100)
        changes = [one if isinstance(one, dict) else {"origin": one} for one in line]
        return share_out(self.work, CODES, [usual._replace(id=at, **one) for at, one in enumerate(changes)])

    def case(self, origin=AGUDO, care=HERNIA, priority=Priority.GREEN):
        now = self.work.now
        case = Referral(
            code=f"T{self.work.today:%m%d}{len(self.cases)}",
            origin=origin,
            office=origin,
            procedure=care.code,
            procedure_name="",
            priority=priority,
            label="",
            status=Status.CONFIRMED,
            owner_id=who(self.work, "clerk").id,
            opened_at=now,
            changed_at=now,
            deadline=now,
            requested_on=self.work.today,
            line_day=self.work.today,
        )
        self.work.session.add(case)
        self.work.session.flush()
        self.cases.append(case)
        return case

    def ask(self, case, at=HOSPITAL, **columns):
        now = self.work.now
        asked = {
            "walk": 0,
            "position": 0,
            "tier": "other",
            "km": 1,
            "estimated": False,
            "opened_at": now,
            "deadline": now,
        }
        attempt = Attempt(referral_id=case.id, **at._asdict(), pool="all", **asked, **columns)
        self.work.session.add(attempt)
        self.work.session.flush()
        return attempt

    def book(self, visit=None, case=None, **leave):
        """As a person books by hand."""
        case, pool = case or self.case(), ledger.find_pool(self.work, HOSPITAL, "all")
        days = ledger.free_days(self.work, case.id, pool, visit.day if visit else self.work.today, visit=visit, **leave)
        ledger.book(self.work, case.id, pool, days, visit)
        case.confirmed_attempt_id = case.confirmed_attempt_id or self.ask(case, outcome=Outcome.CONFIRMED).id
        case.destination_ibge, case.destination_cnes = HOSPITAL
        case.confirmed_at = self.work.now
        case.visit_day, case.visit_time = (visit.day, visit.at) if visit else (None, None)
        return case
