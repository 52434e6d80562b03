import re

from engine.network.scope import WHOLE_NETWORK, Scope
from engine.runtime import jobs
from engine.services.people.removal import remove_person
from engine.services.people.subscriptions import subscribe, subscriptions
from engine.services.reports import emails
from tests.support.console import FAR_REGION, HOSPITAL, REGION, kept_report
from tests.support.lived_in import AGUDO, who

TOWN = Scope.of_town(AGUDO)


def subscribed(console):
    with console.deployment.read() as work:
        return [(row.email, row.scope) for row in subscriptions(work)]


async def test_each_person_lists_and_opens_the_reports_inside_her_scope(console):
    ids = {
        scope: kept_report(console.deployment, scope)[0]
        for scope in (WHOLE_NETWORK, FAR_REGION, REGION, TOWN, HOSPITAL)
    }
    for job, scopes in {
        "admin": list(ids),
        "regional": [REGION, TOWN, HOSPITAL],
        "distant": [FAR_REGION],
        "clerk": [TOWN],
        "hospital": [HOSPITAL],
        "neighbour": [],
    }.items():
        visitor = await console.enter(job)
        listed = re.findall(r'href="/console/relatorios/(\d+)"', (await visitor.get("/relatorios")).html)
        assert listed == [str(ids[scope]) for scope in scopes], job
        assert [scope for scope in ids if (await visitor.get(f"/relatorios/{ids[scope]}.xlsx")).status == 200] == scopes


async def test_a_report_opens_as_it_was_kept_and_its_email_can_run_nothing(console):
    report, _ = kept_report(console.deployment)
    admin = await console.enter("admin")
    pdf, email = await admin.get(f"/relatorios/{report}.pdf"), await admin.get(f"/relatorios/{report}.html")
    assert pdf.body == b"%PDF-kept" and "encaminha-2026-02-state.pdf" in pdf.headers["Content-Disposition"]
    assert "Fevereiro" in email.text and email.headers["Content-Security-Policy"].startswith("sandbox;")


async def test_a_report_can_be_made_for_a_place_inside_one_s_scope_only(console):
    regional = await console.enter("regional")
    for form in ({"local": "Canoas"}, {"escopo": "state"}):
        assert (await regional.post("/relatorios", periodo="2026-03", **form)).status == 422
    waiting = await regional.post("/relatorios", periodo="2026-03", local="Agudo")
    await console.work_off()
    page = await regional.get(waiting.path)
    assert "Agudo, março de 2026" in page.text and (await regional.get(f"{page.path}.pdf")).body.startswith(b"%PDF")


async def test_a_worker_resends_only_to_herself_and_a_failure_shows_to_the_admin(console):
    report, hers = kept_report(console.deployment, TOWN, "clerk")
    with console.deployment.write() as work:
        subscribe(work, "prefeitura@example.org", TOWN, "Prefeitura", "pt")
        other = subscriptions(work)[-1].id
    clerk, admin = await console.enter("clerk"), await console.enter("admin")
    assert (await clerk.post(f"/relatorios/{report}/reenviar", para=other)).status == 422
    page = await clerk.post(f"/relatorios/{report}/reenviar", para=hers)
    assert "Na fila" in page.text and "prefeitura" not in page.text
    with console.deployment.write() as work:
        claim = jobs.claim(work, [emails.JOB])
        jobs.fail(work, claim, "550 <no such user>")
        email = emails.record_try(work, jobs.job_by_id(work, claim.job.id))
    assert email.address == "clerk@example.org"
    assert "1 endereço não está recebendo" in (await admin.get()).text
    assert "550 <no such user>" in (await admin.get("/relatorios/inscritos")).text
    await admin.post(f"/relatorios/inscritos/{hers}/remover")
    assert "não está recebendo" not in (await admin.get()).text
    assert subscribed(console) == [("prefeitura@example.org", str(TOWN))]


async def test_a_worker_s_own_subscription_ends_with_her_and_she_can_not_take_over_another_s(console):
    clerk, regional, path = await console.enter("clerk"), await console.enter("regional"), "/relatorios/inscritos"
    await regional.post(path, email="Prefeitura@example.org", nome="Prefeitura", local="Agudo")
    for email in ("eu@example.org", "prefeitura@example.org"):
        await clerk.post(path, email=email, escopo=str(TOWN), nome="Outra")
    for form in ({"escopo": "state"}, {"local": "Restinga Seca"}, {"escopo": str(TOWN), "email": "a@b\r\nBcc: c@d"}):
        assert (await clerk.post(path, **{"email": "eu@example.org", **form})).status == 422
    assert len(subscribed(console)) == 2
    with console.deployment.write() as work:
        remove_person(work, None, who(work, "clerk").id)
    assert subscribed(console) == [("prefeitura@example.org", str(TOWN))]


async def test_asking_for_emails_is_limited(console):
    report, hers = kept_report(console.deployment, TOWN, "clerk")
    clerk = await console.enter("clerk")
    statuses = [(await clerk.post(f"/relatorios/{report}/reenviar", para=hers)).status for _ in range(35)]
    assert (statuses[0], statuses[-1]) == (200, 429)
