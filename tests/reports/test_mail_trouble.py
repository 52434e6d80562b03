"""A mail server's trouble is told from a recipient's, against a real SMTP server on loopback."""

import asyncio
import json
from datetime import timedelta

import pytest

from bot.channels.smtp_replies import Blame, blame_for
from bot.jobs import mail
from engine.errors import InputError
from engine.network.scope import WHOLE_NETWORK
from engine.services.people.subscriptions import checked_email
from engine.services.reports import browsing, emails
from tests.support.databases import sqlite_only
from tests.support.lived_in import who
from tests.support.reports import APRIL_FIRST, close, owed_to, subscribed

DAILY_LIMIT, RELAY_DENIED = "550 5.4.5 Daily user sending limit exceeded.", "554 5.7.1 <a@b.org>: Relay access denied"
TOO_FAST = "421 4.4.2 Message submission rate for this client has exceeded the configured limit"
A_PAUSE = timedelta(hours=1)


def addresses(count):
    return [f"saude{number:02}@example.org" for number in range(count)]


def warnings_to(deployment, chat):
    return [text for text in owed_to(deployment, chat) if "e-mail" in text]


@pytest.mark.parametrize(
    ("reply", "blame"),
    [
        (DAILY_LIMIT, Blame.SERVER),
        (RELAY_DENIED, Blame.SERVER),
        (TOO_FAST, Blame.SERVER),
        ("550 relay not permitted", Blame.SERVER),
        ("530 5.7.0 Must issue a STARTTLS command first", Blame.SERVER),
        ("452 4.3.1 Insufficient system storage", Blame.SERVER),
        ("553 5.7.1 <a@b.org>: Sender address rejected: not owned by user", Blame.SERVER),
        ("554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException", Blame.SERVER),
        ("550 5.7.26 This mail has been blocked because it fails SPF and DKIM", Blame.SERVER),
        ("550 5.1.1 <relay@b.org>: Recipient address rejected: User unknown in relay recipient table", Blame.RECIPIENT),
        ("550 5.4.1 Recipient address rejected: Access denied", Blame.RECIPIENT),
        ("450 4.7.1 <sender@b.org>: Recipient address rejected: Greylisted", Blame.RECIPIENT),
        ("552 5.2.2 The email account that you tried to reach is over quota", Blame.RECIPIENT),
        ("552 5.3.4 Message size exceeds fixed limit", Blame.RECIPIENT),
        ("550 no such user", Blame.RECIPIENT),
        ("451 try later", Blame.UNCLEAR),
    ],
)
def test_a_refusal_is_put_down_to_whoever_it_is_about(reply, blame):
    assert blame_for(int(reply[:3]), reply[4:]) is blame


@sqlite_only
@pytest.mark.parametrize(("stage", "reply"), [("MAIL", TOO_FAST), ("RCPT", "451 try again later")])
async def test_a_server_that_takes_five_a_round_gets_all_sixty_once(mailbox, settled, stage, reply):
    subscribed(settled, *addresses(60))
    close(settled)
    for round_number in range(15):
        mailbox.limit(5, stage, reply)
        await mail.tick(settled, APRIL_FIRST + round_number * A_PAUSE)
    assert sorted(mailbox.recipients) == addresses(60)
    assert sum("O servidor de e-mail" in text for text in warnings_to(settled, "web:admin")) == 1


@sqlite_only
async def test_after_a_server_has_throttled_mail_keeps_to_its_pace(mailbox, settled, monkeypatch):
    monkeypatch.setattr(mail, "CAREFUL_A_MINUTE", 4)
    subscribed(settled, *addresses(11))
    close(settled)
    mailbox.limit(2, "MAIL", TOO_FAST)
    await mail.tick(settled, APRIL_FIRST)
    mailbox.limit(100, "MAIL", TOO_FAST)
    taken = []
    for seconds in (30, 120, 150, 240, 360):
        await mail.tick(settled, APRIL_FIRST + timedelta(seconds=seconds))
        taken.append(len(mailbox.letters))
    assert taken == [2, 6, 6, 10, 11]


@sqlite_only
@pytest.mark.parametrize(("stage", "reply"), [("DATA", DAILY_LIMIT), ("RCPT", RELAY_DENIED)])
async def test_a_daily_limit_or_a_denied_relay_gives_nobody_up_and_shows_in_doctor(mailbox, settled, cli, stage, reply):
    subscribed(settled, *addresses(5))
    close(settled)
    mailbox.limit(0, stage, reply)
    for day in range(0, 20, 2):
        await mail.tick(settled, APRIL_FIRST + timedelta(days=day))
    (warning,) = warnings_to(settled, "web:admin")
    assert reply in warning and "Nenhum se perde" in warning
    checks = json.loads((await asyncio.to_thread(cli, "doctor", "--json")).out)["checks"]
    failed = {check["check"] for check in checks if check["status"] == "failed" and reply in check["message"]}
    assert failed == ({"jobs", "smtp"} if stage == "RCPT" else {"jobs"})
    mailbox.limit(100, stage, reply)
    await mail.tick(settled, APRIL_FIRST + timedelta(days=20))
    assert sorted(mailbox.recipients) == addresses(5)


@sqlite_only
async def test_one_address_that_the_server_will_not_relay_to_holds_up_no_other(mailbox, settled):
    first, *others = addresses(8)
    mailbox.refusals[first] = RELAY_DENIED
    subscribed(settled, first, *others)
    close(settled)
    await mail.tick(settled, APRIL_FIRST)
    assert sorted(mailbox.recipients) == others


@sqlite_only
def test_doctor_names_a_subscriber_to_the_server_and_sends_nothing(mailbox, settled, cli):
    mailbox.refusals["ruim@example.com"] = "550 5.1.1 no such user"
    subscribed(settled, "boa@example.org", "ruim@example.com")
    (smtp,) = (check for check in json.loads(cli("doctor", "--json").out)["checks"] if check["check"] == "smtp")
    assert (smtp["status"], "ruim@example.com (550" in smtp["message"], mailbox.letters) == ("warning", True, [])


@sqlite_only
def test_monthly_reports_what_waits_and_sends_it_when_run_again(mailbox, settled, cli):
    subscribed(settled, *addresses(4))
    mailbox.limit(3, "MAIL", TOO_FAST)
    first = cli("monthly", "--month", "2026-03", "--json").json
    (waiting,) = first["failed"]
    assert len(first["sent"]) == 3 and waiting["retry_at"] and "421" in waiting["error"]
    mailbox.limit(3, "MAIL", TOO_FAST)
    assert [each["email"] for each in cli("monthly", "--month", "2026-03", "--json").json["sent"]] == [waiting["email"]]


async def test_whoever_added_an_address_sees_it_bounce(mailbox, settled):
    mailbox.refusals |= dict.fromkeys(("minha@example.org", "outra@example.org"), "550 5.1.1 no such user")
    subscribed(settled, "outra@example.org")
    with settled.write(APRIL_FIRST) as work:
        browsing.subscribe(work, who(work, "regulator"), "minha@example.org", WHOLE_NETWORK, "Gabinete")
    close(settled)
    await mail.tick(settled, APRIL_FIRST)
    (told,) = warnings_to(settled, "web:regulator")
    assert "minha@" in told and "outra@" not in told and not warnings_to(settled, "web:clerk")
    with settled.read(APRIL_FIRST) as work:
        seen = [(email.address, email.state) for email in browsing.failing(work, who(work, "regulator"))]
        assert seen == [("minha@example.org", emails.State.FAILED)]
        assert len(browsing.failing(work, who(work, "admin"))) == 2


@pytest.mark.parametrize("text", ["saude@gmail", "saude@gmail.", "saude@gmail.c", "saude@gmail,com", "saude@10.0.0.1"])
def test_an_address_with_no_whole_domain_is_refused(text):
    with pytest.raises(InputError, match="not an email address"):
        checked_email(text)
