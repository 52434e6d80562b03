from datetime import UTC, datetime, timedelta

from engine.network.options import Destination
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.services.people.audience import at_destination, chats_of
from engine.services.people.invitations import invite, invite_own_device
from engine.services.people.removal import remove_person
from tests.web.chatting import CACHOEIRA, SOBRADINHO, enrolled, invitation, tell


def cookie_of(browser):
    (cookie,) = browser.http.cookie_jar
    return cookie


async def test_a_stranger_gets_one_polite_page_and_no_data(chatter):
    stranger = chatter()
    assert "A entrada é por convite" in await (await stranger.ask("GET", "/")).text()
    assert (await stranger.ask("GET", "/chat/messages")).status == 401
    assert await stranger.post("/casos") == 401


async def test_a_preview_does_not_spend_an_invitation(chatter, example):
    invited = invitation(example, name="<b>Ana</b>")
    page = await (await chatter().ask("GET", f"/convite/{invited.code}")).text()
    assert "&lt;b&gt;Ana" in page and "Sobradinho" in page
    assert not enrolled(example)
    assert "&lt;b&gt;Ana" in await (await chatter().accept(invited)).text()
    assert [staff.offices for staff in enrolled(example)] == [[SOBRADINHO]]


async def test_an_invitation_works_once_and_then_leads_its_user_to_her_chat(chatter, example):
    invited, first, second = invitation(example), chatter(), chatter()
    await first.accept(invited)
    assert (await second.accept(invited)).status == 404
    assert (await first.accept(invited)).url.path == "/chat"
    assert len(enrolled(example)) == 1


async def test_an_expired_invitation_is_refused(chatter, example):
    with example.write(datetime.now(UTC) - timedelta(days=8)) as work:
        invited = invite(work, None, Role.REQUESTER, "Secretaria", Scope.of_town(SOBRADINHO))
    assert (await chatter().accept(invited)).status == 404


async def test_she_is_in_even_if_the_answer_to_accepting_is_lost(chatter, example):
    invited, browser = invitation(example), chatter()
    await browser.ask("GET", f"/convite/{invited.code}")
    before = cookie_of(browser).value
    await browser.ask("POST", f"/convite/{invited.code}")
    assert cookie_of(browser).value == before


async def test_only_a_hash_of_the_cookie_is_stored_and_scripts_cannot_read_it(chatter, example):
    cookie = cookie_of(await chatter().join())
    assert cookie["httponly"] and cookie["samesite"] == "Lax" and not cookie["secure"]
    with example.read() as work:
        ((address, _),) = chats_of(work, enrolled(example)[0].id)
    assert cookie.value not in address
    copied = {"Cookie": f"{cookie.key}={address.removeprefix('web:')}"}
    assert (await chatter().ask("GET", "/chat/messages", headers=copied)).status == 401


async def test_a_second_invitation_adds_a_role_to_the_same_person(chatter, example):
    browser = await chatter().join()
    await browser.join(Role.PROVIDER, CACHOEIRA, "Central")
    (staff,) = enrolled(example)
    assert staff.has(Role.REQUESTER) and staff.has(Role.PROVIDER)


async def test_a_removed_person_sees_nothing_and_her_browser_keeps_nothing_for_the_next(chatter, example):
    browser = await chatter().join()
    tell(example, "só para ela")
    message = await browser.hears("só para ela")
    with example.write() as work:
        remove_person(work, None, enrolled(example)[0].id)
    for path in ("/chat/messages", "/chat/messages?said=0&wait", f"/chat/messages/{message['id']}/pdf"):
        assert (await browser.ask("GET", path)).status == 401
    assert await browser.post("/casos") == 401
    await browser.ask("POST", f"/convite/{invitation(example, name='Outra').code}")
    assert "só para ela" not in str(await browser.read())


async def test_somebody_elses_device_link_does_not_open_the_history_of_who_was_here(chatter, example):
    shared = await chatter().join()
    await chatter().join(name="Outra")
    tell(example, "só para ela")
    await shared.hears("só para ela")
    first, other = enrolled(example)
    with example.write() as work:
        invited = invite_own_device(work, other)
    assert "Outra" in await (await shared.accept(invited)).text()
    assert "só para ela" not in str(await shared.read())
    with example.read() as work:
        assert not chats_of(work, first.id)


async def test_signing_out_ends_the_cookie_and_sends_requests_to_the_phone(chatter, example):
    browser = await chatter().join(Role.PROVIDER, CACHOEIRA, "Central")
    cookie = cookie_of(browser)
    await browser.ask("POST", "/chat/sair")
    assert not browser.http.cookie_jar
    assert (
        await browser.ask("GET", "/chat/messages", headers={"Cookie": f"{cookie.key}={cookie.value}"})
    ).status == 401
    with example.read() as work:
        assert not at_destination(work, Destination(CACHOEIRA))
