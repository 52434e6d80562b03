import asyncio
from datetime import UTC, datetime, timedelta

import pytest
from sqlmodel import select

from bot.web.console import desk
from bot.web.guards import MISSES_AT_ONCE
from engine.services.people import sessions
from engine.services.people.links import issue_link
from engine.services.people.removal import remove_person
from engine.services.people.staff import everyone
from engine.store.tables.console import ConsoleSession
from tests.support.console import staff_up
from tests.support.lived_in import who
from tests.support.moments import MONDAY


def path_of(link):
    return link.partition("/console")[2]


async def test_a_link_survives_previews_and_works_once(console):
    link, first, second = path_of(console.link("clerk")), await console.stranger(), await console.stranger()
    assert [(await second.get(link)).status for _ in range(2)] == [200, 200]
    assert (await second.get()).status == 401
    assert "Clerk" in (await first.post(link)).text
    assert [(await second.post(link)).status, (await second.get(link)).status] == [410, 410]


async def test_of_several_who_use_a_link_together_one_gets_in(console):
    link, visitors = path_of(console.link("clerk")), [await console.stranger() for _ in range(5)]
    replies = await asyncio.gather(*(visitor.post(link) for visitor in visitors))
    assert sorted(reply.status for reply in replies) == [200, 410, 410, 410, 410]


async def test_an_old_link_and_one_for_another_page_open_nothing(console):
    with console.deployment.write() as work:
        other = issue_link(work, who(work, "clerk"), "identity")
    old = console.link("clerk", datetime.now(UTC) - timedelta(minutes=16))
    visitor = await console.stranger()
    assert [(await visitor.post(path)).status for path in (path_of(old), f"/entrar/{other}")] == [410, 410]


async def test_guessing_links_is_throttled(console):
    visitor = await console.stranger()
    statuses = [(await visitor.post(f"/entrar/guess{number}")).status for number in range(MISSES_AT_ONCE + 5)]
    assert (statuses[0], statuses[-1]) == (410, 429)


async def test_the_cookie_is_hidden_from_scripts_and_stored_only_as_a_hash(console):
    reply = await (await console.stranger()).send("POST", path_of(console.link("clerk")), allow_redirects=False)
    cookie = reply.headers["Set-Cookie"]
    assert all(part in cookie for part in ("HttpOnly", "SameSite=Lax", "Path=/console"))
    with console.deployment.read() as work:
        assert work.session.exec(select(ConsoleSession)).one().token_hash not in cookie


def test_a_session_ends_after_an_idle_hour_or_twelve_busy_ones(deployment):
    staff_up(deployment)
    with deployment.write(MONDAY) as work:
        idle, busy = (sessions.sign_in(work, issue_link(work, who(work, "clerk"), "console")) for _ in range(2))
    alive = []
    for half_hour in range(1, 25):
        with deployment.write(MONDAY + timedelta(minutes=30 * half_hour)) as work:
            alive.append((bool(sessions.signed_in(work, idle)), bool(sessions.signed_in(work, busy))))
            sessions.touch(work, busy)
    assert alive == [(True, True), *[(False, True)] * 22, (False, False)]


@pytest.mark.parametrize(("minutes", "status"), [(50, 200), (61, 401)])
async def test_use_keeps_a_session_alive_but_never_revives_one(console, minutes, status):
    clerk = await console.enter("clerk")
    with console.deployment.write() as work:
        work.session.exec(select(ConsoleSession)).one().seen_at -= timedelta(minutes=minutes)
    assert (await clerk.get()).status == status
    with console.deployment.read() as work:
        renewed = work.now - work.session.exec(select(ConsoleSession)).one().seen_at < timedelta(minutes=5)
    assert renewed == (status == 200)


async def test_signing_out_ends_the_session_even_for_a_copy_of_its_cookie(console):
    clerk = await console.enter("clerk")
    copy = {cookie.key: cookie.value for cookie in clerk.session.cookie_jar}
    assert (await (await console.stranger()).send("GET", "", cookies=copy)).status == 200
    assert "Você saiu" in (await clerk.post("/sair")).text
    assert (await (await console.stranger()).send("GET", "", cookies=copy)).status == 401


async def test_removal_ends_a_session_at_its_next_request(console):
    clerk = await console.enter("clerk")
    with console.deployment.write() as work:
        remove_person(work, None, who(work, "clerk").id)
    assert (await clerk.get()).status == 401


async def test_one_person_s_flood_is_refused_and_holds_up_nobody_else(console):
    clerk, admin = await console.enter("clerk"), await console.enter("admin")
    replies = await asyncio.gather(*(clerk.get("/equipe") for _ in range(2 * desk.REQUESTS_AT_ONCE)))
    assert {reply.status for reply in replies} == {403, 429}
    assert (await admin.get()).status == 200


async def test_the_console_speaks_the_reader_s_language(console):
    clerk = await console.enter("clerk")
    assert "Em aberto" in (await clerk.get()).text
    await clerk.post("/conta/idioma", idioma="en")
    assert "Open cases" in (await clerk.get()).text


async def test_a_new_deployment_s_command_enrols_one_admin_who_can_connect_a_chat(site, cli):
    first, second = cli("console", "--json"), cli("console", "--json")
    assert "no admin" in first.err and "no admin" not in second.err
    with site.deployment.read() as work:
        assert [person.name for person in everyone(work)] == ["Administração do sistema"]
    admin = await site.stranger()
    landing = await admin.post(path_of(first.json["link"]))
    assert landing.path == "/comecar" and "/console/conta/chat" in landing.html
    assert "/console/importar" not in landing.html
    assert "/convite/" in (await admin.post("/conta/chat")).html


def test_the_command_finds_a_person_by_name_or_number_and_never_guesses(deployment, cli):
    staff_up(deployment)
    clerk = cli("console", "CLERK", "--json").json
    assert cli("console", clerk["person"], "--json").json["name"] == "Clerk"
    assert cli("console", "--json").json["name"] == "Admin"
    assert cli("console", "hosp").out.startswith("http://127.0.0.1:8080/console/entrar/")
    for text, remedy in (
        ("reg", "Give one's number"),
        ("Nobody", "staff list"),
        ("99", "staff list"),
        ("", "staff list"),
    ):
        refused = cli("console", text)
        assert (refused.status, refused.out) == (1, "") and remedy in refused.err
