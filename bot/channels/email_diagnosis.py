"""Whether the mail server would take a report. It is told a sender and a recipient, and given no letter."""

import asyncio
from collections.abc import Sequence
from contextlib import closing, suppress
from email.utils import parseaddr

from bot.channels.email import Mailer, ServerUnusable, Undelivered
from config.settings import Settings
from engine.errors import InputError
from engine.runtime.deployment import Deployment
from engine.runtime.storage_faults import explaining_faults
from engine.services.operations.diagnosis import Diagnosis, Health
from engine.services.people.subscriptions import subscriptions

_SMTP_SECONDS = 15
_DOMAINS_TRIED = 3


async def diagnose_mail(settings: Settings) -> Diagnosis:
    try:
        mailer = Mailer(settings)
        if not settings.smtp_url:
            return Diagnosis("smtp", Health.SKIPPED, f"Email is saved in {mailer}. To send it, set ENCAMINHA_SMTP_URL.")
        recipients = await asyncio.to_thread(_some_recipients, settings)
        refusals = await asyncio.wait_for(_refusals(mailer, recipients), _SMTP_SECONDS)
    except (InputError, ServerUnusable) as error:
        return Diagnosis("smtp", Health.FAILED, str(error))
    except TimeoutError:
        remedy = "Check the firewall, and that ENCAMINHA_SMTP_URL has smtps:// if the port starts with TLS."
        return Diagnosis("smtp", Health.FAILED, f"{mailer} did not answer in {_SMTP_SECONDS} seconds. {remedy}")
    if refusals:
        remedy = "Correct or remove the address in the console, under Reports."
        status = Health.FAILED if len(refusals) == len(recipients) > 1 else Health.WARNING
        return Diagnosis("smtp", status, f"{mailer} refuses {'; '.join(refusals)}. {remedy}")
    if settings.mail_from == Settings.model_fields["mail_from"].default:
        remedy = "Set ENCAMINHA_MAIL_FROM to an address of yours."
        return Diagnosis("smtp", Health.WARNING, f"{mailer} answers, but most servers refuse the sender. {remedy}")
    if not recipients:
        untested = "Nobody is subscribed, so mail to other domains was not tried."
        return Diagnosis("smtp", Health.OK, f"{mailer} accepts the sender. {untested} Nothing was sent.")
    return Diagnosis("smtp", Health.OK, f"{mailer} accepts mail for {', '.join(recipients)}. Nothing was sent.")


async def _refusals(mailer: Mailer, recipients: Sequence[str]) -> list[str]:
    if not recipients:
        # The sender stands in, and need not have a mailbox.
        with suppress(Undelivered):
            await mailer.check()
    refusals = []
    for recipient in recipients:
        try:
            await mailer.check(recipient)
        except Undelivered as fault:
            refusals.append(f"{recipient} ({fault})")
    return refusals


def _some_recipients(settings: Settings) -> list[str]:
    """A subscriber from each of a few domains. The sender's own comes last, since it needs no relaying."""
    own = parseaddr(settings.mail_from)[1].rpartition("@")[2].lower()
    # The database's own check reports what is wrong with it.
    with suppress(InputError), explaining_faults(), closing(Deployment.open(settings)) as deployment:
        with deployment.read() as work:
            by_domain = {row.email.rpartition("@")[2]: row.email for row in reversed(subscriptions(work))}
        return [by_domain[domain] for domain in sorted(by_domain, key=lambda domain: domain == own)[:_DOMAINS_TRIED]]
    return []
