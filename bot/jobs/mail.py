"""Delivers the report emails that are due, a few at a time, so that a slow address holds up no other."""

import asyncio
import logging
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from bot.channels.email import Mailer, ServerUnusable, Undelivered
from bot.i18n import Translator, translator
from bot.jobs.transactions import Transactions
from bot.messages import Outgoing, send
from bot.reports.letter import letter_for
from engine.errors import InputError
from engine.referrals.terms import Role
from engine.runtime.deployment import Deployment, Work
from engine.services.people.audience import chats_with_role
from engine.services.reports import emails
from engine.services.reports.emails import Email, State

log = logging.getLogger(__name__)

CONNECTIONS = 4
# An email cut off halfway may have arrived, so those under way get a moment to finish when the service stops.
_GRACE_SECONDS = 3
_POLL_SECONDS = 0.3
_ADDRESSES_NAMED = 5


@dataclass
class _Round:
    transactions: Transactions
    failed: list[int] = field(default_factory=list)
    stopping: bool = False

    async def deliver(self, mailer: Mailer) -> str | None:
        """Sends until nothing is due, or until the server can't be used, and then says why."""
        while not self.stopping and (email := await self.transactions.write(emails.claim)):
            try:
                await mailer.send(await self.transactions.read(partial(letter_for, email=email)))
            except (Undelivered, InputError) as fault:
                self.failed.append(email.id)
                permanent = isinstance(fault, Undelivered) and fault.permanent
                await self.transactions.write(
                    partial(emails.mark_failed, email_id=email.id, error=str(fault), permanent=permanent)
                )
                if isinstance(fault, ServerUnusable):
                    return str(fault)
            else:
                await self.transactions.write(partial(emails.mark_sent, email_id=email.id))
        return None


async def tick(deployment: Deployment, now: datetime) -> None:
    """Cheap when nothing is due, so call it often."""
    this_round = _Round(Transactions(deployment, now))
    if not await this_round.transactions.read(emails.any_due):
        return
    try:
        outage = await _deliver_all(this_round, Mailer(deployment.settings))
    except InputError as fault:
        outage = str(fault)
    if outage:
        this_round.failed += await this_round.transactions.write(partial(emails.fail_all_due, error=outage))
    if this_round.failed:
        log.warning("%d report emails were not delivered. %s", len(this_round.failed), outage or "")
        await this_round.transactions.write(partial(_tell_admins, failed=this_round.failed))


async def try_each(transactions: Transactions, email_ids: list[int]) -> list[Email]:
    """Those emails, once each has had its try, whether here or in a `serve` that claimed it first."""
    while True:
        await tick(transactions.deployment, transactions.now)
        found = await transactions.read(lambda work: emails.emails_by_id(work, email_ids))
        if not any(email.state in (State.QUEUED, State.SENDING) for email in found):
            return found
        await asyncio.sleep(_POLL_SECONDS)


async def _deliver_all(this_round: _Round, mailer: Mailer) -> str | None:
    """Tells what is wrong with the server, if every connection found it unusable."""
    senders = [asyncio.create_task(this_round.deliver(mailer)) for _ in range(CONNECTIONS)]
    try:
        await asyncio.wait(senders)
    except asyncio.CancelledError:
        this_round.stopping = True
        await asyncio.wait(senders, timeout=_GRACE_SECONDS)
        for sender in senders:
            sender.cancel()
        await asyncio.gather(*senders, return_exceptions=True)
        raise
    outages = await asyncio.gather(*senders)
    return outages[0] if all(outages) else None


def _tell_admins(work: Work, failed: list[int]) -> None:
    """At an email's first failure, and when it is given up."""
    news = [
        email
        for email in emails.emails_by_id(work, failed)
        if email.state is State.FAILED or (email.state is State.RETRYING and email.tries == 1)
    ]
    for chat, language in chats_with_role(work, Role.ADMIN) if news else ():
        send(work, chat, Outgoing(_failures_text(translator(language), news)))


def _failures_text(tr: Translator, failed: list[Email]) -> str:
    lines = [tr.plural("{n} report email was not delivered:", "{n} report emails were not delivered:", len(failed))]
    for email in failed[:_ADDRESSES_NAMED]:
        fate = tr("given up") if email.state is State.FAILED else tr("will be tried again")
        lines.append(f"• {email.address} ({fate}): {email.error}")
    if len(failed) > _ADDRESSES_NAMED:
        lines.append(tr("The console lists them all."))
    return "\n".join(lines)
