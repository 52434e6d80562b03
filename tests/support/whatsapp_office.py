"""A running service, with what tests of WhatsApp do to it."""

import re

from sqlmodel import col, select

from bot.messages import Outgoing, Urgency, send
from engine.network.catalogue import Care
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.services.cases.requesting import CASE_CODE
from engine.services.network.options import option_list
from engine.services.people.invitations import invite
from engine.store.tables.messages import OutboxRow
from tests.support.echo import settled
from tests.support.staffing import CHEMOTHERAPY, SOBRADINHO


class Office:
    def __init__(self, site, app, cloud):
        self.site, self.app, self.deployment, self.cloud = site, app, app.deployment, cloud

    def known(self, name="Ana", hours_ago=0):
        """Somebody who has written, and is not enrolled."""
        phone = self.cloud.person(name)
        with self.deployment.write() as work:
            phone.address_in(work, hours_ago)
        return phone

    async def enrol(self, person, option=None):
        """As Sobradinho's clerk, or as the provider at that place on its list."""
        with self.deployment.write() as work:
            ibge = SOBRADINHO if option is None else option_list(work, SOBRADINHO, Care(CHEMOTHERAPY))[option].ibge
            role = Role.REQUESTER if option is None else Role.PROVIDER
            code = invite(work, None, role, person.user["first_name"], Scope.of_town(ibge)).code
        await person.ask(code, "Olá")
        return person

    async def refer(self, clerk, priority="verde"):
        """The case's code."""
        await clerk.ask(f"/encaminhar {CHEMOTHERAPY}; ; {priority}; JS", "JS")
        return re.search(CASE_CODE.pattern, (await clerk.ask("sim", "Caso ")).text)[0]

    def queue(self, phone, *messages, urgency=Urgency.NOTICE, **about):
        with self.deployment.write() as work:
            for message in messages:
                send(work, phone.address, Outgoing(message) if isinstance(message, str) else message, urgency, **about)
        self.app.deliver()

    def rows(self, query):
        with self.deployment.read() as work:
            return work.session.exec(query).all()

    def outbox(self, *columns):
        return self.rows(select(*(getattr(OutboxRow, name) for name in columns)).order_by(col(OutboxRow.id)))

    async def settled(self):
        # Twice, since a report may queue another message.
        for _ in range(2):
            await settled(self.deployment, self.cloud)
