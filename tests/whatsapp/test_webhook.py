"""From WhatsApp's webhook into the inbox."""

import json
import sqlite3

import pytest
import pywa
from sqlalchemy.exc import OperationalError

from bot.channels.whatsapp.events import message_id
from bot.messages import Button, Outgoing
from engine.errors import InputError
from engine.messaging import inbox
from tests.support.cloud_api import APP_SECRET, VERIFY_TOKEN, signed
from tests.support.cloud_api_phones import PHONE_ID, envelope

PATH = "/whatsapp/webhook"


async def post(echo, document, headers=None):
    body = json.dumps(document).encode()
    return (await echo.site.post(PATH, data=body, headers=signed(body) if headers is None else headers)).status


def held_back(echo, act):
    """What the phone would have sent."""
    update = act()
    echo.cloud.updates.pending.remove(update)
    return update["value"]


async def test_only_the_right_token_or_signature_gets_in(echo):
    query = {"hub.mode": "subscribe", "hub.challenge": "1158201444"}
    answer = await echo.site.get(PATH, params=query | {"hub.verify_token": VERIFY_TOKEN})
    assert (answer.status, await answer.text()) == (200, "1158201444")
    assert (await echo.site.get(PATH, params=query | {"hub.verify_token": "é"})).status == 403
    document = envelope(held_back(echo, lambda: echo.cloud.person("Ana").say("oi")))
    wrong = ({}, signed(b"another body"), {"X-Webhook-Token": VERIFY_TOKEN})
    assert [await post(echo, document, headers) for headers in wrong] == [403] * 3
    assert await post(echo, []) == 400
    await echo.settled()
    assert echo.heard == []


async def test_a_call_is_acknowledged_only_once_it_is_stored_and_counts_once(database, echo, monkeypatch):
    def full(work, arrivals):
        raise OperationalError("", None, sqlite3.OperationalError("database or disk is full"))

    ana = echo.cloud.person("Ana")
    document = envelope(held_back(echo, lambda: ana.say("oi")))
    with monkeypatch.context() as broken:
        broken.setattr(inbox, "store", full)
        assert await post(echo, document) == 503
    assert [await post(echo, document) for _ in range(2)] == [200, 200]
    await echo.settled()
    assert ana.chat.texts == ["heard text oi"]


async def test_a_large_batch_is_read_in_order_of_time_and_a_bad_item_costs_no_other(echo):
    ana = echo.cloud.person("Ana")
    values = [held_back(echo, lambda n=n: ana.say(f"{n} {'x' * 3000}", hours_ago=n / 100)) for n in range(100)]
    broken = [{"messages": [{"type": "text", "from": "55", "text": {"body": "no id"}}, 7]}, {"statuses": [{}]}]
    another_number = envelope(held_back(echo, lambda: ana.say("not for us")))
    another_number["entry"][0]["changes"][0]["value"]["metadata"]["phone_number_id"] = "1"
    assert [await post(echo, document) for document in (envelope(*broken, *values), another_number)] == [200, 200]
    await echo.settled()
    assert [int(heard.text.split()[0]) for heard in echo.heard] == list(range(100))[::-1]


async def test_each_kind_of_message_is_read_as_pywa_reads_it(echo):
    ana = echo.known()
    echo.queue(ana, *(Outgoing(f"de {n}", [[Button(f"opção {at}", f"a:{at}")] for at in range(n)]) for n in (2, 5)))
    buttons, rows = await ana.sees("de 2"), await ana.sees("de 5")
    ana.reply(buttons, "sim")
    ana.tap(buttons, "opção 1")
    ana.tap(rows, "opção 4")
    ana.send("button", {"payload": "yes:7", "text": "Sim"}, rows)
    ana.react(rows, "👍")
    ana.send("location", {"latitude": -29.4, "longitude": -53.0})
    ana.say("sim", context={"forwarded": True})
    ana.send("audio", {"id": "1", "mime_type": "audio/ogg", "sha256": "x", "voice": True, "url": "-"})
    await echo.settled()

    client, parsed = (
        pywa.WhatsApp(phone_id=PHONE_ID, token="-", server=None, verify_token="-", app_secret=APP_SECRET),
        [],
    )
    for register in (client.on_message, client.on_callback_button, client.on_callback_selection):
        register(lambda _, update: parsed.append(update))
    statuses = []
    client.on_message_status(lambda _, update: statuses.append(update))
    for update in echo.cloud.updates.sent:
        body = json.dumps(envelope(update["value"])).encode()
        assert client.webhook_update_validator(body, signed(body)["X-Hub-Signature-256"]) is None
        client.webhook_update_handler(body)

    def by_pywa(update):
        reaction, location = getattr(update, "reaction", None), getattr(update, "location", None)
        quoted = reaction.message_id if reaction else update.reply_to_message and update.reply_to_message.id
        text = reaction.emoji if reaction else getattr(update, "data", None) or update.text or ""
        return (
            text,
            message_id(quoted) if quoted else "",
            getattr(update, "forwarded", False),
            location.latitude if location else 0,
        )

    assert [(heard.text, heard.reply_to, heard.forwarded, heard.lat) for heard in echo.heard] == [*map(by_pywa, parsed)]
    assert [heard.kind for heard in echo.heard] == [
        "text",
        "tap",
        "tap",
        "tap",
        "reaction",
        "location",
        "text",
        "other",
    ]
    assert {status.id for status in statuses} == {message.wamid for message in ana.chat.messages}


async def test_a_person_stays_the_same_under_either_spelling_a_username_and_a_new_number(database, echo):
    ana = echo.cloud.person("Ana", "555199990000")
    await ana.ask("um", "um")
    user_id, ana.user_id, ana.number = ana.user_id, "", "5551999990000"
    await ana.ask("dois", "dois")
    ana.user_id, ana.hides_number = user_id, True
    await ana.ask("três", "três")
    moved = echo.cloud.person("Ana", "5551988887777")
    ana.send("system", {"type": "user_changed_number", "wa_id": moved.number})
    await moved.ask("quatro", "quatro")
    await echo.cloud.person("Bia", "5551999990000").ask("cinco", "cinco")
    chats = [heard.chat for heard in echo.heard]
    assert len(set(chats[:4])) == 1 and chats[4] != chats[0]


async def test_a_number_that_passes_to_another_account_takes_nobodys_chat_with_it(database, echo):
    ana = echo.known()
    stranger = echo.cloud.person("Outro", ana.number)
    stranger.user_id = "BR.another"
    echo.cloud.know(ana.user_id, ana)
    await stranger.ask("oi", "oi")
    echo.queue(ana, "para a Ana")
    await ana.sees("para a Ana")
    assert echo.heard[0].chat != ana.address and stranger.chat.texts == ["heard text oi"]


async def test_somebody_known_only_by_her_scoped_id_is_answered(echo):
    ana = echo.cloud.person("Ana")
    ana.hides_number = True
    await ana.ask("oi", "heard text oi")
    assert [call.parameters.get("recipient") for call in echo.cloud.calls if call.method == "messages"] == [ana.user_id]


async def test_a_provider_has_its_own_address_header_and_check(cloud, start, monkeypatch):
    for name in ("PHONE_ID", "APP_SECRET"):
        monkeypatch.delenv(f"ENCAMINHA_WHATSAPP_{name}")
    with pytest.raises(InputError, match="PHONE_ID and ENCAMINHA_WHATSAPP_APP_SECRET"):
        await start(respond=None)
    monkeypatch.setenv("ENCAMINHA_WHATSAPP_API_URL", f"http://127.0.0.1:{cloud.port}/provider")
    monkeypatch.setenv("ENCAMINHA_WHATSAPP_TOKEN_HEADER", "D360-API-KEY")
    monkeypatch.setenv("ENCAMINHA_WHATSAPP_WEBHOOK_CHECK", "token")
    office, ana = await start(), cloud.person("Ana")
    document = envelope(held_back(office, lambda: ana.say("oi")))
    assert [await post(office, document, headers) for headers in (None, {"X-Webhook-Token": VERIFY_TOKEN})] == [
        403,
        200,
    ]
    await ana.sees("convite")
