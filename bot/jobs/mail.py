"""Delivers the report emails that are due, a few at a time, so that a slow address holds up no other."""

import asyncio
import logging
from datetime import datetime
from functools import partial
from typing import Any

from bot.channels.email import Mailer, ServerUnusable, Undelivered
from bot.i18n import Translator, translator
from bot.jobs.transactions import Transactions
from bot.jobs.worker import GiveUp, ServiceTrouble, Worker
from bot.messages import Outgoing, send
from bot.reports.letter import letter_for
from engine.errors import InputError
from engine.referrals.terms import Role
from engine.runtime import job_pauses
from engine.runtime.deployment import Deployment, Work
from engine.runtime.job_pauses import Pause
from engine.runtime.jobs import RETRY_PAUSES, Claim, Job
from engine.services.people.audience import chats_of, chats_with_role
from engine.services.reports import emails
from engine.services.reports.emails import Email, State

log = logging.getLogger(__name__)

# Exchange Online's limits, which are the strictest among the usual providers.
CONNECTIONS, CAREFUL_A_MINUTE = 3, 30
# An email cut off halfway may have arrived, so those under way get a moment to finish when the service stops.
_GRACE_SECONDS = 3
_POLL_SECONDS = 0.3
_ADDRESSES_NAMED = 5
# So many refusals in a row that name no cause are taken to be about the server.
_VAGUE_IN_A_ROW = 3


class _Round:
    def __init__(self) -> None:
        self.news: list[Email] = []
        self._vague_refusals = 0

    @property
    def server_is_suspect(self) -> bool:
        return self._vague_refusals >= _VAGUE_IN_A_ROW

    async def deliver(self, transactions: Transactions, claim: Claim) -> dict[str, Any] | None:
        email = await transactions.read(partial(emails.email_to_send, job=claim.job))
        if email is None:
            return None
        try:
            mailer = Mailer(transactions.deployment.settings)
            await mailer.send(await transactions.read(partial(letter_for, email=email)))
        except (ServerUnusable, InputError) as fault:
            raise ServiceTrouble(fault.args[0]) from None
        except Undelivered as fault:
            self._vague_refusals += fault.vague
            if fault.vague and self.server_is_suspect:
                raise ServiceTrouble(fault.args[0]) from None
            raise (GiveUp if fault.permanent and not fault.vague else InputError)(fault.args[0]) from None
        self._vague_refusals = 0
        return {"sent": True}

    def record(self, work: Work, job: Job) -> None:
        """An email's first failure is news, and so is its being given up."""
        if (email := emails.record_try(work, job)) and (email.state is State.FAILED or email.tries == 1):
            self.news.append(email)


async def tick(deployment: Deployment, now: datetime | None = None) -> None:
    """Cheap when nothing is due, so call it often."""
    this_round = _Round()
    worker = Worker(
        {emails.JOB: this_round.deliver},
        pauses=RETRY_PAUSES,
        at_once=CONNECTIONS,
        grace_seconds=_GRACE_SECONDS,
        careful_pace=CAREFUL_A_MINUTE,
        after_try=this_round.record,
        on_pause=_tell_of_the_server,
    )
    transactions = Transactions(deployment, now)
    try:
        await worker.tick(deployment, now)
    finally:
        # Where the server turned out to be the cause, an address that will be tried again is no news.
        news = [email for email in this_round.news if email.state is State.FAILED or not this_round.server_is_suspect]
        if news:
            log.warning("%d report emails were not delivered.", len(news))
            await transactions.write(partial(_tell_of_addresses, failed=news))


async def try_each(transactions: Transactions, email_ids: list[int]) -> list[Email]:
    """For a command: lifts any pause, and gives those emails once each has had its try or mail has paused again."""
    await transactions.write(lambda work: job_pauses.lift(work, emails.JOB))
    while True:
        await tick(transactions.deployment, transactions.now)
        found = await transactions.read(lambda work: emails.emails_by_id(work, email_ids))
        if not any(email.state in (State.QUEUED, State.SENDING) for email in found):
            return found
        await asyncio.sleep(_POLL_SECONDS)


def _tell_of_the_server(work: Work, pause: Pause) -> None:
    for chat, language in chats_with_role(work, Role.ADMIN):
        tr = translator(language)
        text = tr(
            "The mail server is not taking report emails. None is lost: they wait, and sending resumes by itself. "
            "If this lasts, check the mail settings.\nCause: {cause}",
            cause=tr.say(pause.reason),
        )
        send(work, chat, Outgoing(text))


def _tell_of_addresses(work: Work, failed: list[Email]) -> None:
    """Admins hear of every address, and anybody else of those that they added."""
    readers = dict.fromkeys(chats_with_role(work, Role.ADMIN), failed)
    for person_id in {email.added_by for email in failed if email.added_by}:
        for reader in chats_of(work, person_id):
            readers.setdefault(reader, [email for email in failed if email.added_by == person_id])
    for (chat, language), theirs in readers.items():
        send(work, chat, Outgoing(_failures_text(translator(language), theirs)))


def _failures_text(tr: Translator, failed: list[Email]) -> str:
    lines = [tr.plural("{n} report email was not delivered:", "{n} report emails were not delivered:", len(failed))]
    for email in failed[:_ADDRESSES_NAMED]:
        fate = tr("given up") if email.state is State.FAILED else tr("will be tried again")
        lines.append(f"• {email.address} ({fate}): {tr.say(email.error)}")
    if len(failed) > _ADDRESSES_NAMED:
        lines.append(tr("The console lists them all."))
    return "\n".join(lines)
