import asyncio
from collections import Counter
from datetime import date, datetime, timedelta

import pytest

from bot.jobs import mail, month, month_steps
from bot.reports.monthly import compose
from bot.reports.summary import month_so_far
from engine.errors import InputError
from engine.messaging import outbox, transcript
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.runtime import jobs
from engine.services.cases import requesting
from engine.services.people.invitations import code_hash, enrol, invite
from engine.services.plans import divisions, flow_plans
from engine.services.reports import emails, runs
from engine.services.reports.archive import list_reports, open_report
from tests.support.lived_in import AGUDO, RESTINGA, Case, who
from tests.support.moments import BRASILIA, MONDAY
from tests.support.reports import APRIL, APRIL_FIRST, MARCH, close, owed_to, subscribed
from tests.support.smtp import attachment_of, parse_email, part_of

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
SECRETARY = "secretaria@example.org"


def kept(deployment):
    with deployment.read() as work:
        return {(entry.month, str(entry.scope)): open_report(work, entry.id) for entry in list_reports(work)}


def broken(*arguments):
    raise RuntimeError("broken on purpose")


async def test_missed_months_are_made_up_once_even_by_two_replicas(mailbox, settled):
    subscribed(settled, SECRETARY)
    await month.tick(settled, APRIL_FIRST - timedelta(minutes=6))
    assert kept(settled) == {}
    may = datetime(2026, 5, 3, tzinfo=BRASILIA)
    await asyncio.gather(month.tick(settled, may), month.tick(settled, may))
    await month.tick(settled, may + timedelta(hours=1))
    await asyncio.gather(*(mail.tick(settled, may + timedelta(hours=2)) for _ in range(2)))
    assert sorted(str(message["Subject"]) for message in mailbox.to(SECRETARY)) == [
        "Encaminha · Relatório de abril de 2026: Toda a rede",
        "Encaminha · Relatório de março de 2026: Toda a rede",
    ]
    assert len(owed_to(settled, "web:clerk")) == 2


async def test_a_closed_month_goes_once_unless_resent_and_a_partial_one_uses_nothing_up(mailbox, settled):
    subscribed(settled, SECRETARY)

    async def run(now, **options):
        done = close(settled, now=now, **options)
        await mail.tick(settled, now)
        return len(done.email_ids), done.already_sent

    assert await run(MONDAY) == (1, 0)
    Case.open(settled).exhaust()
    assert [await run(APRIL_FIRST), await run(APRIL_FIRST), await run(APRIL_FIRST, resend=True)] == [
        (1, 0),
        (0, 1),
        (1, 0),
    ]
    partial, closed, again = mailbox.to(SECRETARY)
    assert "parcial" in partial["Subject"] and "parcial" not in closed["Subject"]
    assert "Capital: Sem vaga" in part_of(closed, "plain")
    assert attachment_of(closed, ".pdf") == attachment_of(again, ".pdf")
    assert closed["Message-ID"] != again["Message-ID"]


@on_sqlite
def test_each_worker_gets_a_few_lines_about_her_own_scope(settled):
    Case.open(settled).exhaust()
    close(settled)
    (clerk,), (neighbour,), (hospital,) = (
        [text for text in owed_to(settled, f"web:{job}") if text.startswith("Relatório")]
        for job in ("clerk", "neighbour", "hospital")
    )
    assert clerk.splitlines()[:3] == [
        "Relatório de março de 2026: Agudo",
        "• 1 encaminhamento (sem vaga: 1)",
        "• Recusas: 2 · pedidos sem resposta: 0",
    ]
    assert "1. Há 1 encaminhamento sem vaga" in clerk
    assert "Nenhum encaminhamento" in neighbour and "Pedidos recebidos: 1" in hospital
    with settled.read(MONDAY) as work:
        assert clerk.splitlines()[1:3] == month_so_far(work, who(work, "clerk")).splitlines()[-2:]


@on_sqlite
def test_no_write_grows_with_the_number_of_subscribers_or_of_chats(settled, monkeypatch):
    subscribed(settled, *(f"{number}@example.org" for number in range(5)))
    writes = []

    def noting_its_write(step):
        return lambda work, *given, **named: writes.append(work) or step(work, *given, **named)

    monkeypatch.setattr(month_steps, "EMAILS_A_WRITE", 2)
    monkeypatch.setattr(month_steps, "SUMMARIES_A_WRITE", 2)
    monkeypatch.setattr(emails, "queue_email", noting_its_write(emails.queue_email))
    monkeypatch.setattr(month_steps, "send", noting_its_write(month_steps.send))
    done = close(settled)
    assert len(done.email_ids) == 5 and done.chats > 2
    assert len(writes) == 5 + done.chats and max(Counter(map(id, writes)).values()) == 2


@on_sqlite
def test_somebody_with_no_report_gets_no_summary(settled):
    with settled.write() as work:
        enrol(work, code_hash(invite(work, None, Role.TRANSPORT, "Davi", Scope.of_town(AGUDO)).code), "web:driver")
    close(settled)
    with settled.read() as work:
        told = {row.chat for row in outbox.owed(work, "web:")}
    assert "web:clerk" in told and "web:driver" not in told


@on_sqlite
def test_a_summary_is_dated_when_it_is_queued_and_a_resumed_job_shows_no_second_one(settled, monkeypatch):
    close(settled, now=MONDAY)
    with monkeypatch.context() as patch, pytest.raises(RuntimeError):
        patch.setattr(runs, "finish", broken)
        close(settled)
    close(settled)
    with settled.write() as work:
        for row in outbox.owed(work, "web:"):
            edited = None if row.payload["fresh"] else outbox.shown_as(work, row.chat, row.card)
            outbox.finish(work, [(row.id, edited or str(row.id))])
        partial, closed = transcript.said_after(work, "web:clerk", 0, 10)
    assert "parcial" in partial.payload["text"] and "parcial" not in closed.payload["text"]
    assert closed.at > APRIL_FIRST


@on_sqlite
@pytest.mark.parametrize(("module", "step"), [(divisions, "propose_division"), (flow_plans, "plan_month")])
def test_a_plan_that_fails_does_not_stop_the_reports(settled, monkeypatch, module, step):
    monkeypatch.setattr(module, step, broken)
    subscribed(settled, SECRETARY)
    Case.open(settled).exhaust()
    done = close(settled)
    text = kept(settled)[MARCH, "state"].text
    assert len(done.email_ids) == 1 and "Capital: Sem vaga" in text
    assert ("Não foi possível planejar os fluxos" in text) == (done.plan_id is None) == (step == "plan_month")


@on_sqlite
def test_one_report_that_fails_holds_up_no_other_and_the_month_stays_owed(settled, monkeypatch):
    for town in (AGUDO, RESTINGA):
        subscribed(settled, f"{town}@example.org", scope=Scope.of_town(town))
    draw = compose.documents
    with monkeypatch.context() as patch, pytest.raises(InputError, match=f"municipality:{AGUDO}"):
        patch.setattr(compose, "documents", lambda *args: (broken if args[1].key == str(AGUDO) else draw)(*args))
        close(settled)
    assert {scope for _, scope in kept(settled)} == {"state", f"municipality:{RESTINGA}"}
    with settled.read(APRIL_FIRST) as work:
        assert runs.owed_months(work) == [MARCH]
    assert len(close(settled).email_ids) == 2


@on_sqlite
async def test_a_job_that_fails_tells_the_admin_and_rests_before_its_next_try(settled):
    subscribed(settled, SECRETARY, scope=Scope.of_town(1))
    await month.tick(settled, APRIL_FIRST)
    assert ["Não foi possível gerar o relatório de março" in text for text in owed_to(settled, "web:admin")] == [True]
    for minutes, owed in ((2, False), (10, True)):
        with settled.read(APRIL_FIRST + timedelta(minutes=minutes)) as work:
            assert jobs.any_due(work, [runs.JOB]) == owed


def test_a_month_whose_runner_died_is_taken_over_when_its_lease_ends(deployment):
    may = datetime(2026, 5, 1, tzinfo=BRASILIA)
    with deployment.write(may) as work:
        march = runs.queue_month(work, MARCH)
        assert jobs.claim_now(work, march) and jobs.claim_now(work, runs.queue_month(work, MARCH)) is None
        assert runs.unqueued_months(work) == [APRIL]
    with deployment.write(may + jobs.LEASE) as work:
        assert jobs.claim(work, [runs.JOB]).job.id == march


async def test_a_month_closed_by_a_clock_that_was_briefly_ahead_is_drawn_and_sent_again_at_its_end(mailbox, settled):
    subscribed(settled, SECRETARY)
    close(settled)
    await mail.tick(settled, APRIL_FIRST)
    await month.tick(settled, MONDAY)
    Case.open(settled).exhaust()
    with settled.read(APRIL_FIRST) as work:
        assert runs.owed_months(work) == [MARCH]
    close(settled)
    await mail.tick(settled, APRIL_FIRST)
    assert ["Capital: Sem vaga" in part_of(message, "plain") for message in mailbox.to(SECRETARY)] == [False, True]


@on_sqlite
def test_a_clock_that_is_briefly_behind_reopens_no_month_that_really_ended(settled):
    close(settled)
    with settled.read(MONDAY) as work:
        assert runs.closed_too_early(work)
    Case.open(settled).do("clerk", requesting.escalate, "", now=APRIL_FIRST + timedelta(days=10))
    with settled.read(MONDAY) as work:
        assert not runs.closed_too_early(work)


def test_monthly_works_on_a_fresh_example_and_writes_eml_files(cli, data_dir):
    cli("init", "--example", "rs-chemotherapy")
    cli("staff", "invite", "--role", "regulator", "--name", "Regulação", "--email", SECRETARY)
    assert cli("monthly", "--json").json["partial"]
    done = cli("monthly", "--month", "2024-02", "--json").json
    assert (done["partial"], [email["email"] for email in done["sent"]]) == (False, [SECRETARY])
    (path,) = (data_dir / "mail").glob(f"*{date(2024, 2, 1):%Y-%m}*.eml")
    message, plan = parse_email(path.read_bytes()), cli("plan", "flows", "--json").json
    for km in (plan["baseline_km"], plan["optimal_km"]):
        assert all(f"{km:,.0f} km".replace(",", ".") in part_of(message, kind) for kind in ("plain", "html"))
    assert attachment_of(message, ".pdf").startswith(b"%PDF") and attachment_of(message, ".xlsx").startswith(b"PK")
    refused = cli("monthly", "--month", "2024-13")
    assert refused.status and "YYYY-MM" in refused.err
