import asyncio

from bot.channels.web import PAGE
from bot.dialog.topics import COMMANDS
from bot.menu import commands_for
from bot.messages import Button, Outgoing
from engine.referrals.terms import CancelReason, Role
from engine.services.cases.visits import cancel
from engine.services.cases.worklists import open_cases
from tests.web.chatting import CACHOEIRA, REQUEST, SANTA_CRUZ, enrolled, tell


def texts(messages, mine=False):
    return [message["text"] for message in messages if message["mine"] is mine]


async def test_a_refusal_then_a_confirmation_gives_an_authorization_only_to_its_chat(chatter, example):
    origin = await chatter().join()
    first = await chatter().join(Role.PROVIDER, CACHOEIRA, "Central de Cachoeira")
    second = await chatter().join(Role.PROVIDER, SANTA_CRUZ, "Central de Santa Cruz")
    await origin.say(REQUEST)
    await origin.say("sim")
    request = await first.hears("Sobradinho")
    await first.say("sem vaga", reply_to=request["id"])
    await second.hears("Sobradinho")
    await second.say("sim")
    pdf = f"/chat/messages/{(await origin.hears(lambda message: message['file']))['id']}/pdf"
    async with origin.http.get(pdf) as response:
        assert (await response.read()).startswith(b"%PDF")
    assert (await first.ask("GET", pdf)).status == 404
    assert (await first.ask("GET", f"/chat/messages/{request['id']}/pdf")).status == 404
    with example.write() as work:
        staff = enrolled(example)[0]
        cancel(work, staff, open_cases(work, staff).items[0], CancelReason.MISTAKE)
    assert (await origin.ask("GET", pdf)).status == 410


async def test_a_resent_message_counts_once_but_another_chat_may_use_its_id(chatter):
    one, other = await chatter().join(), await chatter().join(name="Outra")
    for browser in (one, one, other):
        assert await browser.post("/ajuda", id="the-same-id") == 204
    for browser in (one, other):
        assert texts((await browser.read())["messages"], mine=True) == ["/ajuda"]


async def test_a_poll_waits_for_news_and_gives_only_that(chatter, example):
    browser = await chatter().join()
    chat = await browser.read()
    poll = asyncio.create_task(browser.read(said=chat["said"], heard=chat["heard"], wait=""))
    await asyncio.sleep(0.3)
    assert not poll.done()
    tell(example, Outgoing("https://t.me/link", secret=True))
    assert texts((await poll)["messages"]) == ["https://t.me/link"]


async def test_an_edited_card_keeps_its_place(chatter, example):
    browser = await chatter().join()
    tell(example, Outgoing("antes", [[Button("Sim", "yes")]], card="c"), "depois")
    card = await browser.hears("antes")
    chat = await browser.read()
    tell(example, Outgoing("editado", card="c"))
    (edited,) = (await browser.read(said=chat["said"], heard=chat["heard"], wait=""))["messages"]
    assert (edited["id"], edited["order"], edited["buttons"]) == (card["id"], card["order"], [])
    assert texts((await browser.read())["messages"])[-2:] == ["editado", "depois"]


async def test_paging_back_gives_every_message_once_and_in_order(chatter, example):
    browser = await chatter().join()
    for batch in range(5):
        await browser.say(f"/ajuda {batch}")
        tell(example, *(f"n{batch * 25 + number}" for number in range(25)))
        await browser.hears(f"n{batch * 25 + 24}")
    page = await browser.read()
    messages = page["messages"]
    assert len(texts(messages)) == PAGE
    for _ in range(3):
        page = await browser.read(before=page["older"])
        messages = page["messages"] + messages
    assert page["older"] is None
    assert [text for text in texts(messages) if text[1:].isdigit()] == [f"n{number}" for number in range(125)]
    assert texts(messages, mine=True) == [f"/ajuda {batch}" for batch in range(5)]
    assert messages == sorted(messages, key=lambda message: message["order"])
    assert (await browser.read(said=1, heard=0))["whole"]


async def test_her_own_messages_come_back_masked(chatter):
    news = await (await chatter().join()).say("o cpf é 529.982.247-25")
    assert texts(news, mine=True) and "529" not in "".join(texts(news, mine=True) + texts(news))


async def test_what_is_not_a_message_is_refused_and_not_stored(chatter):
    browser = await chatter().join()
    before = await browser.read()
    for fields in (
        {"text": " "},
        {"text": "x" * 4097},
        {"text": "\ud800"},
        {"text": 7},
        {"text": "oi", "id": "a/b"},
        {"text": "oi", "kind": "edit"},
        {"text": "oi", "reply_to": "\0"},
        {"text": "oi", "chat": "telegram:1"},
        {"kind": "location"},
        {"kind": "location", "lat": 91, "lon": 0},
        {"kind": "location", "lat": float("nan"), "lon": 0},
    ):
        assert await browser.post(**fields) == 400, fields
    for body in (b"", b"[]", b"\xff", b"[" * 100_000):
        assert (await browser.ask("POST", "/chat/messages", data=body)).status == 400
    for query in ("said=-1", "before=x", f"said={2**31}", "heard=" + "9" * 5000, "heard=²"):
        assert (await browser.ask("GET", f"/chat/messages?{query}")).status == 400
    assert await browser.read() == before
    for name in ("before", "said"):
        await browser.read(**{name: 2**31 - 1})
    await browser.read(said=0, heard=2**31 - 1)


async def test_the_menu_offers_only_real_commands_that_fit_her_roles(chatter, example):
    browser = await chatter().join(Role.PROVIDER, CACHOEIRA)
    assert {"vagas", "encaminhar", "equipe"} & dict(commands_for(enrolled(example)[0])).keys() == {"vagas"}
    for role in (Role.REQUESTER, Role.ADMIN):
        await browser.join(role)
    assert {"encaminhar", "equipe"} < dict(commands_for(enrolled(example)[0])).keys() <= COMMANDS.keys()
