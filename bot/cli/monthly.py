"""encaminha monthly: the month's job, by hand."""

import asyncio
import sys
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import AsJson, open_deployment, print_json, print_table
from engine.errors import InputError

if TYPE_CHECKING:
    from bot.jobs.month_steps import MonthDone
    from engine.runtime.deployment import Deployment
    from engine.services.reports.emails import Email


def monthly(
    month: Annotated[
        str | None, typer.Option(help="YYYY-MM. By default the last closed month, or the first one while it is open.")
    ] = None,
    resend: Annotated[bool, typer.Option("--resend", help="Also send to those who have had this month.")] = False,
    as_json: AsJson = False,
) -> None:
    """Plan a month, draw each subscriber's report and email it."""
    from bot.channels.email import Mailer
    from engine.services.plans.months import first_day_of
    from engine.services.reports.emails import State
    from engine.services.reports.runs import usual_month

    named = first_day_of(month) if month is not None else None
    with open_deployment() as deployment:
        mailer = Mailer(deployment.settings)
        with deployment.read() as work:
            chosen = named or usual_month(work)
            # The emails are signed, so a missing key must stop the job before it starts.
            _ = work.keys
        print(f"Planning {chosen:%Y-%m} and drawing its reports…", file=sys.stderr)
        done, emails = asyncio.run(_run_and_deliver(deployment, chosen, resend))
    sent = [email for email in emails if email.state is State.SENT]
    failed = [email for email in emails if email.state is not State.SENT]
    if as_json:
        print_json(_document(done, sent, failed, str(mailer)))
    else:
        _print(done, sent, failed, f"{'through' if deployment.settings.smtp_url else 'as .eml files to'} {mailer}")
    if failed and not sent:
        raise InputError(
            f"No email was delivered: {failed[0].error.rstrip('.')}. The reports are kept: run this again to send them."
        )


async def _run_and_deliver(deployment: "Deployment", month: date, resend: bool) -> tuple["MonthDone", list["Email"]]:
    from bot.jobs import mail
    from bot.jobs.month import run_month
    from bot.jobs.process import ProcessFailed
    from bot.jobs.transactions import Transactions

    transactions = Transactions(deployment, datetime.now(UTC))
    try:
        done = await run_month(deployment, month, transactions.now, resend)
    except ProcessFailed as fault:
        raise InputError(f"The job stopped: {fault}. Run it again: it resumes, and sends nothing twice.") from None
    return done, await mail.try_each(transactions, done.email_ids)


def _document(done: "MonthDone", sent: list["Email"], failed: list["Email"], via: str) -> dict[str, object]:
    return {
        "month": f"{done.month:%Y-%m}",
        "partial": done.partial,
        "plan": done.plan_id,
        "via": via,
        "sent": [{"email": email.address, "scope": str(email.scope), "report": email.report_id} for email in sent],
        "failed": [
            {
                "email": email.address,
                "scope": str(email.scope),
                "error": email.error,
                "retry_at": email.next_try_at and email.next_try_at.isoformat(timespec="seconds"),
            }
            for email in failed
        ],
        "already_sent": done.already_sent,
        "chats": done.chats,
    }


def _print(done: "MonthDone", sent: list["Email"], failed: list["Email"], via: str) -> None:
    print(f"Report of {done.month:%Y-%m}{', marked partial since the month is still open' if done.partial else ''}.")
    print(f"Flow plan: {done.plan_id}." if done.plan_id else "The flows could not be planned: see the error above.")
    if sent:
        print(f"Sent {len(sent)} {via}:")
        print_table(["Email", "Scope"], [(email.address, str(email.scope)) for email in sent])
    if failed:
        print(f"Not delivered, {len(failed)}:")
        fates = [
            (email.address, email.error, "`serve` retries" if email.next_try_at else "given up") for email in failed
        ]
        print_table(["Email", "Failure", "Next"], fates)
    if done.already_sent:
        print(f"Subscribers who have had it already: {done.already_sent}. Add --resend to send it to them again.")
    if done.chats:
        print(f"Chat summaries queued for `serve` to deliver: {done.chats}.")
    if not (sent or failed or done.already_sent):
        print("Nobody is subscribed, so no email was sent. Add a subscriber with `encaminha staff invite --email`.")
