from datetime import UTC, datetime, timedelta

import pytest
from playwright.async_api import expect

from bot.app import APP
from bot.messages import Button, Outgoing
from engine.messaging import transcript
from engine.services.people.audience import chats_of
from engine.services.people.removal import remove_person
from tests.support.browser import assert_usable, chromium, visitor
from tests.support.serving import until
from tests.web.chatting import enrolled, invitation, tell

POSTS = "**/chat/messages"
COUNT_NOTIFICATIONS = """() => {
  const show = ServiceWorkerRegistration.prototype.showNotification;
  window.notificationsShown = 0;
  ServiceWorkerRegistration.prototype.showNotification = function (...given) {
    return show.apply(this, given).then(() => notificationsShown++);
  };
}"""


@pytest.fixture
def database():
    """SQLite alone: the calls that the page makes are tested on both."""
    return "sqlite"


@pytest.fixture
async def page(site, example):
    here = {"geolocation": {"latitude": -29.41941, "longitude": -53.03264}, "permissions": ["geolocation"]}
    async with chromium() as browser, visitor(browser, **here) as page:
        await page.goto(f"{example.settings.base_url}/convite/{invitation(example).code}")
        await page.get_by_role("button", name="Aceitar").click()
        await expect(page.locator("#log .message").first).to_be_visible()
        yield page


def field(page):
    return page.get_by_role("textbox", name="Mensagem")


async def write(page, text):
    await field(page).fill(text)
    await field(page).press("Enter")


def received(deployment):
    """What the chat has stored since the invitation."""
    with deployment.read() as work:
        ((chat, _),) = chats_of(work, enrolled(deployment)[0].id)
        return [row.payload for row in transcript.heard(work, chat, 100)][1:]


async def test_text_stays_text_and_only_our_own_addresses_are_links(page, example):
    own = f"{example.settings.base_url}/chat"
    text = f"<img src=x> {own}. javascript:alert(1) {own[:-5]}.example.org/x (51) 3742-1000 14/01 e/ou /ajuda"
    tell(example, Outgoing(text + " " + "x" * 200, [[Button("<b>Sim</b>", "a"), Button("Não", "b")]]))
    bubble = page.locator(".message", has_text=text)
    await expect(bubble.get_by_role("button")).to_have_text(["/ajuda", "Responder", "<b>Sim</b>", "Não"])
    links = await bubble.get_by_role("link").evaluate_all("links => links.map(link => link.href)")
    assert links == [own, "tel:5137421000"]
    await page.get_by_role("button", name="Menu").click()
    await assert_usable(page)


async def test_the_keyboard_taps_and_replies_and_keeps_its_place_when_a_card_is_edited(page, example):
    tell(example, Outgoing("pedido", [[Button("Talvez", "maybe:1")]], card="c"))
    await page.get_by_role("button", name="Talvez").press("Enter")
    (tap,) = await until(lambda: received(example))
    assert (tap["kind"], tap["text"]) == ("tap", "maybe:1")
    tell(example, Outgoing("pedido editado", card="c"))
    await expect(page.locator(".message", has_text="pedido editado")).to_be_focused()
    for key in ("Tab", "Enter"):
        await page.keyboard.press(key)
    await page.keyboard.type("certo\n")
    await expect(page.locator("#log .mine .quote")).to_have_text("pedido editado")
    assert received(example)[-1]["reply_to"] == tap["reply_to"] != ""


async def test_the_second_tap_of_a_double_tap_does_not_hit_the_card_that_took_the_first_one_s_place(page, example):
    tell(example, Outgoing("procedimento", [[Button("Cardiologia", "care:1")]], card="c"))
    box = await page.get_by_role("button", name="Cardiologia").bounding_box()
    await page.clock.install()
    await page.clock.pause_at(datetime.now(UTC) + timedelta(seconds=5))
    await page.mouse.click(box["x"] + 20, box["y"] + 10)
    tell(example, Outgoing("prioridade", [[Button("Azul", "priority:3")]], card="c"))
    await page.clock.run_for(350)
    await expect(page.get_by_role("button", name="Azul")).to_be_visible()
    await page.mouse.click(box["x"] + 20, box["y"] + 10)
    await page.clock.resume()
    await write(page, "fim")
    await until(lambda: received(example)[-1:] and received(example)[-1]["text"] == "fim")
    assert [message["text"] for message in received(example)] == ["care:1", "fim"]
    await page.get_by_role("button", name="Azul").click()
    await until(lambda: received(example)[-1]["text"] == "priority:3")


async def test_nothing_typed_is_lost_or_doubled_on_a_weak_connection(page, example):
    async def lose_the_answer(route):
        if route.request.method != "POST":
            return await route.continue_()
        await route.fetch()
        return await route.abort()

    await page.route(POSTS, lose_the_answer)
    await write(page, "primeira")
    await write(page, "segunda")
    await field(page).fill("rascunho")
    await expect(page.get_by_role("status")).to_contain_text("Sem conexão")
    await page.reload()
    await expect(field(page)).to_have_value("rascunho")
    await page.unroute_all(behavior="ignoreErrors")
    await expect(page.locator("#log .mine .text")).to_have_text(["primeira", "segunda"])
    await expect(page.locator("#unsent .message")).to_have_count(0)
    assert [message["text"] for message in received(example)] == ["primeira", "segunda"]


async def test_a_message_that_waited_long_is_sent_only_if_she_still_means_it(page, example):
    await page.route(POSTS, lambda route: route.abort())
    await write(page, "sim")
    await page.clock.set_system_time(await page.evaluate("Date.now() / 1000 + 600"))
    await expect(page.get_by_role("alert")).to_contain_text("Não foi enviada")
    await page.unroute_all()
    assert not received(example)
    await page.get_by_role("button", name="Enviar agora").click()
    await expect(page.locator("#log .mine .text")).to_have_text(["sim"])


async def test_a_text_over_the_limit_stays_in_the_field(page, example):
    await write(page, "x" * 4097)
    await expect(page.get_by_role("status")).to_contain_text("4.096")
    await expect(field(page)).to_have_value("x" * 4097)


async def test_older_messages_load_above_the_readers_place(page, example):
    tell(example, *(f"número {number}." for number in range(60)))
    await expect(page.get_by_text("número 59.")).to_be_in_viewport()
    # An open page may get them a few at a time, and then has them all. A new one starts with the latest alone.
    await page.reload()
    await expect(page.get_by_text("número 59.")).to_be_in_viewport()
    await page.get_by_role("button", name="Mensagens anteriores").click()
    await expect(page.get_by_text("número")).to_have_count(60)
    await expect(page.get_by_text("número 20.")).to_be_in_viewport()
    tell(example, "a última")
    await page.get_by_role("button", name="Novas mensagens").click()
    await expect(page.get_by_text("a última")).to_be_in_viewport()


async def test_the_title_counts_what_needs_her_while_she_looks_elsewhere(page, example):
    await page.evaluate("document.hasFocus = () => false")
    tell(example, Outgoing("em silêncio", silent=True), "com som")
    await expect(page).to_have_title("(1) Conversa · Encaminha")
    await page.evaluate("dispatchEvent(new Event('focus'))")
    await expect(page).to_have_title("Conversa · Encaminha")


async def test_a_notification_says_nothing_of_the_case(page, example):
    await page.context.grant_permissions(["notifications"])
    await page.reload()
    worker = "navigator.serviceWorker.getRegistration('/static/chat/')"
    await until(lambda: page.evaluate(f"{worker}.then(found => Boolean(found?.active))"))
    await expect(page.locator("#log .message").first).to_be_visible()
    await page.evaluate("document.hasFocus = () => false")
    await page.evaluate(COUNT_NOTIFICATIONS)
    tell(example, "Caso B2CDFGH")
    # Chromium forgets a notification if the list is asked for while it is still going up.
    await until(lambda: page.evaluate("notificationsShown"))
    bodies = f"{worker}.then(found => found.getNotifications()).then(all => all.map(one => one.body))"
    assert await page.evaluate(bodies) == ["Você tem uma nova mensagem."]


async def test_the_menu_sends_a_command_and_a_rounded_location(page, example):
    for name in ("/encaminhar", "Enviar minha localização"):
        await page.get_by_role("button", name="Menu").click()
        await page.get_by_role("navigation").get_by_role("button", name=name).click()
    await expect(page.locator("#log .mine .text")).to_have_text(["/encaminhar", "📍 Localização enviada"])
    assert (received(example)[-1]["lat"], received(example)[-1]["lon"]) == (-29.419, -53.033)


async def test_a_second_invitation_warns_who_will_get_the_role_and_she_can_sign_out(page, example):
    await page.goto(f"{example.settings.base_url}/convite/{invitation(example, name='Outra').code}")
    await expect(page.get_by_text("Secretaria está usando este navegador")).to_be_visible()
    await assert_usable(page)
    await page.goto(example.settings.base_url)
    await page.get_by_role("button", name="Menu").click()
    await page.get_by_text("Sair deste navegador").click()
    await page.get_by_role("button", name="Sair", exact=True).click()
    await expect(page.get_by_role("heading")).to_have_text("A entrada é por convite")


async def test_a_removed_persons_screen_and_drafts_are_cleared(page, site, example):
    await field(page).fill("rascunho")
    # A poll that had not begun to wait would find her removed, and clear the page before she touches it.
    await until(lambda: site.app[APP]._web.has_readers)
    with example.write() as work:
        remove_person(work, None, enrolled(example)[0].id)
    await page.get_by_role("button", name="Menu").click()
    await page.get_by_role("navigation").get_by_role("button", name="/casos").click()
    await expect(page.get_by_role("heading")).to_have_text("A entrada é por convite")
    await page.wait_for_load_state()
    assert await page.evaluate("localStorage.length") == 0
    await assert_usable(page)
