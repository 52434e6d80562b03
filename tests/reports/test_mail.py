from dataclasses import replace
from datetime import timedelta

import aiohttp
import pytest
from aiosmtpd.smtp import AuthResult
from pydantic import SecretStr

from bot.channels import email
from bot.channels.email import Letter, Mailer, ServerUnusable
from bot.jobs import mail
from config.settings import Settings
from engine.errors import InputError
from engine.runtime import jobs
from engine.services.people.subscriptions import subscriptions, unsubscribe
from engine.services.reports import emails
from engine.services.reports.archive import list_reports
from engine.services.reports.emails import State
from tests.support.moments import MONDAY
from tests.support.ports import free_port
from tests.support.reports import APRIL, APRIL_FIRST, close, owed_to, subscribed
from tests.support.serving import until
from tests.support.site import serving
from tests.support.smtp import certificate, part_of, smtp_server

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
GOOD, BAD = "boa@example.org", "ruim@example.org"
LETTER = Letter("key", GOOD, "Relatório", "texto", "<p>texto</p>", (), "https://example.org/" + "u" * 90, MONDAY)


@pytest.fixture
def tls(tmp_path, monkeypatch):
    context, trusted = certificate(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(trusted))
    return context


@pytest.fixture
def remote(monkeypatch):
    """Has the server on loopback treated as one on another machine."""
    monkeypatch.setattr(email, "is_loopback", lambda host: False)


async def post(url, letter=LETTER):
    await Mailer(Settings(smtp_url=url)).send(letter)


def failing(deployment):
    with deployment.read(APRIL_FIRST) as work:
        return [(row.address, row.state, row.tries) for row in emails.failing_emails(work)]


def test_only_loopback_is_loopback():
    assert all(map(email.is_loopback, ("localhost", "127.0.0.1", "::1")))
    assert not any(map(email.is_loopback, ("localhost.example.org", "127.0.0.1.example.org", "192.0.2.1")))


async def test_another_machine_gets_nothing_without_starttls(mailbox, remote):
    with pytest.raises(ServerUnusable, match="STARTTLS"):
        await post(mailbox.url)
    assert mailbox.letters == []


async def test_another_machine_gets_it_over_starttls(tls, remote):
    with smtp_server(tls_context=tls) as mailbox:
        await post(mailbox.url)
    assert [encrypted for _, _, encrypted in mailbox.letters] == [True]


async def test_an_untrusted_certificate_is_refused(tmp_path, remote):
    context, _ = certificate(tmp_path)
    with smtp_server(tls_context=context) as mailbox, pytest.raises(ServerUnusable, match="CERTIFICATE_VERIFY_FAILED"):
        await post(mailbox.url)
    assert mailbox.letters == []


@pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")
async def test_smtps_signs_in_and_never_repeats_the_password(tls):
    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=tuple(login) == (b"ses@rs", b"a/b#c"), handled=False)

    with smtp_server(ssl_context=tls, authenticator=check, auth_require_tls=False) as mailbox:
        await post(f"smtps://ses%40rs:a%2Fb%23c@127.0.0.1:{mailbox.port}")
        with pytest.raises(ServerUnusable, match="535") as refused:
            await post(f"smtps://ses%40rs:wrong-secret@127.0.0.1:{mailbox.port}")
    assert [encrypted for _, _, encrypted in mailbox.letters] == [True]
    assert "wrong-secret" not in str(refused.value)


@pytest.mark.parametrize("url", ["127.0.0.1:25", "http://127.0.0.1", "smtp://", "smtps://me:se/cret@127.0.0.1"])
def test_a_bad_server_address_is_explained(url):
    with pytest.raises(InputError, match="ENCAMINHA_SMTP_URL must be"):
        Mailer(Settings(smtp_url=url))


@pytest.mark.parametrize(("scheme", "header"), [("https", "List-Unsubscribe=One-Click"), ("http", None)])
async def test_one_click_is_offered_only_over_https(mailbox, scheme, header):
    await post(mailbox.url, replace(LETTER, unsubscribe_url=f"{scheme}://example.org/u"))
    assert mailbox.to(GOOD)[0]["List-Unsubscribe-Post"] == header


async def test_a_name_in_the_subject_makes_no_header(mailbox):
    await post(mailbox.url, replace(LETTER, subject="São João\r\nBcc: x@example.org =?utf-8?q?=0AX-Bad:_1?="))
    (message,) = mailbox.to(GOOD)
    assert message["Subject"].startswith("São João Bcc:") and not (message["Bcc"] or message["X-Bad"])
    assert f"List-Unsubscribe: <{LETTER.unsubscribe_url}>\r\n".encode() in mailbox.letters[0][1]


@on_sqlite
async def test_a_slow_address_delays_nobody_else(mailbox, settled):
    others = [f"{number}@example.org" for number in range(6)]

    async def until_the_others_arrive():
        await until(lambda: len(mailbox.letters) >= len(others), seconds=email.REPLY_SECONDS)

    mailbox.delays[BAD] = until_the_others_arrive
    subscribed(settled, BAD, *others)
    close(settled)
    await mail.tick(settled, APRIL_FIRST)
    assert (sorted(mailbox.recipients[:-1]), mailbox.recipients[-1]) == (others, BAD)


async def test_a_failing_address_is_retried_within_bounds_and_shown_to_the_admin(mailbox, settled):
    mailbox.refusals[BAD] = "451 try later"
    subscribed(settled, BAD, GOOD)
    close(settled)
    await mail.tick(settled, APRIL_FIRST)
    await mail.tick(settled, APRIL_FIRST + timedelta(seconds=30))
    assert (mailbox.recipients, failing(settled)) == ([GOOD], [(BAD, State.RETRYING, 1)])
    for day in range(1, 12):
        await mail.tick(settled, APRIL_FIRST + timedelta(days=2 * day))
    assert failing(settled) == [(BAD, State.FAILED, len(jobs.RETRY_PAUSES) + 1)]
    assert len([text for text in owed_to(settled, "web:admin") if BAD in text and "451 try later" in text]) == 2

    del mailbox.refusals[BAD]
    with settled.write(APRIL_FIRST) as work:
        emails.resend_report(work, list_reports(work)[0].id, subscriptions(work)[0].id)
    await mail.tick(settled, APRIL_FIRST)
    assert (mailbox.recipients, failing(settled)) == ([GOOD, BAD], [])


@on_sqlite
async def test_an_unknown_address_is_given_up_at_once(mailbox, settled):
    mailbox.refusals[BAD] = "550 no such user"
    subscribed(settled, BAD)
    close(settled)
    await mail.tick(settled, APRIL_FIRST)
    assert failing(settled) == [(BAD, State.FAILED, 1)]


@on_sqlite
async def test_mail_waits_for_a_server_that_is_down_but_not_for_whoever_has_left(mailbox, settled):
    subscribed(settled, BAD, GOOD)
    close(settled)
    settled.settings.smtp_url = SecretStr(f"smtp://127.0.0.1:{free_port()}")
    await mail.tick(settled, APRIL_FIRST)
    assert [state for _, state, _ in failing(settled)] == [State.PAUSED] * 2
    with settled.write(APRIL_FIRST) as work:
        unsubscribe(work, subscriptions(work)[0].id)
    settled.settings.smtp_url = SecretStr(mailbox.url)
    await mail.tick(settled, APRIL_FIRST + timedelta(minutes=5))
    assert mailbox.recipients == [GOOD]


@on_sqlite
def test_resending_revives_the_owed_email_and_not_a_partial_one_that_failed_beside_it(settled):
    subscribed(settled, BAD)
    (partial,) = close(settled, now=MONDAY).email_ids
    with settled.write(MONDAY) as work:
        sending = jobs.claim(work, [emails.JOB])
    (owed,) = close(settled).email_ids
    with settled.write(APRIL_FIRST) as work:
        for claim in (sending, jobs.claim_now(work, jobs.unfinished_job(work, emails.JOB, str(owed)).id)):
            jobs.fail(work, claim, "550 no such user")
            assert emails.record_try(work, jobs.job_by_id(work, claim.job.id)).id in (partial, owed)
        assert [email.id for email in emails.resend_report(work, list_reports(work)[0].id)] == [owed]


async def test_one_click_unsubscribes_but_opening_the_link_does_not(mailbox, settled):
    subscribed(settled, BAD, GOOD)
    close(settled)

    def still_subscribed():
        with settled.read() as work:
            return [row.email for row in subscriptions(work)]

    async with serving(settled), aiohttp.ClientSession() as mail_program:
        await mail.tick(settled, APRIL_FIRST)
        (message,) = mailbox.to(BAD)
        url = message["List-Unsubscribe"].strip("<>")
        assert url in part_of(message, "plain") and f'href="{url}"' in part_of(message, "html")
        async with mail_program.get(url) as page:
            assert '<form method="post">' in await page.text()
        start, token = url.rsplit("/", 1)
        for wrong in ("2" + token[1:], token + "x", "é", "9" * 30):
            async with mail_program.post(f"{start}/{wrong}") as page:
                assert page.status == 404
        assert still_subscribed() == [BAD, GOOD]
        for _ in range(2):
            async with mail_program.post(url, data={"List-Unsubscribe": "One-Click"}) as page:
                assert "Inscrição cancelada" in await page.text()
    assert still_subscribed() == [GOOD]
    assert len(close(settled, APRIL, APRIL_FIRST + timedelta(days=31)).email_ids) == 1
