"""A small deployment that has been used: staff, a case of each status, and a row in every table."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from sqlalchemy import JSON, CheckConstraint, func, select

from bot.messages import Outgoing, send
from engine.network.catalogue import Care
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.terms import CancelReason, Priority, Reason, Role
from engine.referrals.visit import Visit
from engine.services.cases import answering, requesting, visits
from engine.services.cases.lookup import case_by_code, open_attempt
from engine.services.patients.patient import Patient
from engine.services.patients.vault import enter_identity
from engine.services.people.invitations import code_hash, enrol, invite
from engine.services.people.staff import staff_at
from engine.store.dump import tables_of
from engine.store.schema import known_versions
from engine.store.tables import all_tables
from engine.store.tables.capacity import Pool
from engine.store.tables.network import DistanceRow, FacilityRow, Offer, ProcedureRow, RegionRow, RegionTown
from tests.support.moments import MONDAY

AGUDO, RESTINGA, SANTA_MARIA, PORTO_ALEGRE = 4300109, 4315503, 4316907, 4314902
CHEMOTHERAPY, HERNIA = Care("0304020010"), Care("0407040102")
CHEMOTHERAPY_NAME = "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO"
# Made up, with sound check digits.
PATIENT = Patient("Paciente Fictícia da Conceição", date(1961, 4, 23), "700000000000005", "52998224725")
PATIENT_FORM = {"name": PATIENT.name, "born": "23/04/1961", "cns": "700 0000 0000 0005", "cpf": "529.982.247-25"}
LABEL, NOTE = "dona Zefa", "usa cadeira de rodas"
VISIT = Visit(date(2026, 3, 12), time(9, 30))
_STAFF = {
    "clerk": (Role.REQUESTER, Scope.of_town(AGUDO)),
    "neighbour": (Role.REQUESTER, Scope.of_town(RESTINGA)),
    "hospital": (Role.PROVIDER, Scope.of_facility("2244306")),
    "capital": (Role.PROVIDER, Scope.of_town(PORTO_ALEGRE)),
    "regulator": (Role.REGULATOR, WHOLE_NETWORK),
    "admin": (Role.ADMIN, WHOLE_NETWORK),
}


def who(work, job):
    return staff_at(work, f"web:{job}")


def settle(deployment):
    """Agudo and its neighbour ask Santa Maria's hospital first, and then the capital."""
    with deployment.write(MONDAY) as work:
        region = RegionRow(level="region", code="4", name="4ª CRS")
        work.session.add(region)
        work.session.flush()
        work.session.add_all(
            [
                *(RegionTown(region_id=region.id, ibge=ibge) for ibge in (AGUDO, RESTINGA, SANTA_MARIA)),
                ProcedureRow(code=CHEMOTHERAPY.code, name=CHEMOTHERAPY_NAME),
                ProcedureRow(code=HERNIA.code, name="HERNIOPLASTIA INGUINAL"),
                FacilityRow(
                    ibge=SANTA_MARIA,
                    cnes="2244306",
                    name="Hospital Escola",
                    phone="(55) 3000-0000",
                    address="Rua Um, 1",
                ),
                DistanceRow(from_ibge=AGUDO, to_ibge=SANTA_MARIA, km=50),
                DistanceRow(from_ibge=RESTINGA, to_ibge=SANTA_MARIA, km=49.4),
                Pool(ibge=SANTA_MARIA, cnes="2244306", name="all", slots=100),
                *(
                    Offer(procedure=care.code, ibge=ibge, cnes=cnes, pool="all")
                    for care in (CHEMOTHERAPY, HERNIA)
                    for ibge, cnes in ((SANTA_MARIA, "2244306"), (PORTO_ALEGRE, ""))
                ),
            ]
        )
        work.network_changed()
        for job, (role, scope) in _STAFF.items():
            enrol(work, code_hash(invite(work, None, role, job.title(), scope).code), f"web:{job}")
    return deployment


@dataclass
class Case:
    """Acts on one case, a transaction a step."""

    deployment: object
    code: str

    @classmethod
    def open(cls, deployment, care=CHEMOTHERAPY, by="clerk", now=MONDAY):
        with deployment.write(now) as work:
            clerk = who(work, by)
            return cls(
                deployment, requesting.open_case(work, clerk, clerk.offices[0], care, Priority.GREEN, LABEL).code
            )

    def do(self, job, action, *arguments, now=MONDAY, **options):
        with self.deployment.write(now) as work:
            return action(work, who(work, job), case_by_code(work, self.code), *arguments, **options)

    def answer(self, job, action, *arguments, now=MONDAY, **options):
        def on_the_request(work, staff, case):
            action(work, staff, open_attempt(work, case), *arguments, **options)

        self.do(job, on_the_request, now=now)
        return self

    def confirm(self, visit=VISIT):
        return self.answer("hospital", answering.confirm, visit, NOTE)

    def exhaust(self):
        self.answer("hospital", answering.refuse, Reason.NOT_ELIGIBLE, NOTE)
        return self.answer("capital", answering.refuse, Reason.NO_SLOTS)

    def cancel(self, now=MONDAY):
        self.do("clerk", visits.cancel, CancelReason.OTHER, NOTE, now=now)
        return self

    def tell_clerk(self, text, **options):
        self.do("clerk", lambda work, _, case: send(work, "web:clerk", Outgoing(text, **options), referral_id=case.id))

    @property
    def row(self):
        with self.deployment.read() as work:
            return case_by_code(work, self.code)


def a_case_of_each_status(deployment):
    statuses = ("searching", "exhausted", "waiting", "escalated", "confirmed", "attended", "no-show", "cancelled")
    cases = {status: Case.open(deployment) for status in statuses}
    cases["exhausted"].exhaust()
    cases["escalated"].do("clerk", requesting.escalate, NOTE)
    cases["confirmed"].confirm().do("clerk", enter_identity, PATIENT)
    cases["confirmed"].tell_clerk(f'{LABEL}: \\N "ok"\t😀\n', card="status")
    for status, came in (("attended", True), ("no-show", False)):
        cases[status].confirm().do("hospital", visits.record_attendance, came=came, now=MONDAY + timedelta(days=4))
    cases["cancelled"].confirm().cancel()
    # Last, or the slot just freed would restart it.
    cases["waiting"].exhaust().do("clerk", requesting.wait)
    return cases


def live_in(deployment):
    cases = a_case_of_each_status(settle(deployment))
    with deployment.write(MONDAY) as work:
        connection = work.session.connection()
        for table in tables_of(known_versions()[-1]):
            if not connection.scalar(select(func.count()).select_from(table)):
                values = {column.name: _made_up(connection, column) for column in table.columns}
                model = all_tables().tables[table.name]
                values.pop(getattr(model.autoincrement_column, "name", None), None)
                connection.execute(model.insert().values(values))
    return cases


def _made_up(connection, column):
    """A value that the column accepts, so that a table added later is covered with no change here."""
    for key in column.foreign_keys:
        return connection.scalar(select(func.max(key.column)))
    for constraint in column.table.constraints:
        if isinstance(constraint, CheckConstraint) and (
            allowed := re.match(rf"{column.name} IN \('([^']*)'", str(constraint.sqltext))
        ):
            return allowed[1]
    if isinstance(column.type, JSON):
        return {"ação": [1, None, 0.1]}
    if "ibge" in column.name:
        return 1100015
    plain = {bool: False, int: 1, float: 0.1, bytes: b"\0\xff", date: MONDAY.date(), time: time(9), datetime: MONDAY}
    return plain.get(column.type.python_type, "1")


def every_row(deployment):
    """Through the models, and so not in the way that a backup reads them."""
    with deployment.read() as work:
        return {
            name: sorted((tuple(row) for row in work.session.connection().execute(table.select())), key=_order)
            for name, table in all_tables().tables.items()
        }


def _order(row):
    return [str(value) for value in row if not isinstance(value, datetime)]
