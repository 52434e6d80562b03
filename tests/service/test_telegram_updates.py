"""From Telegram into the inbox, by polling."""

import asyncio
import itertools
import sqlite3

import pytest
from sqlalchemy.exc import OperationalError

from bot.menu import COMMON_COMMANDS
from bot.messages import Button, Incoming, Outgoing
from engine.messaging import accounts, inbox
from tests.support.bot_api import BOT, Refusal
from tests.support.echo import started
from tests.support.serving import until

FILE = {"file_id": "f", "file_unique_id": "u"}


async def test_a_message_is_stored_answered_and_confirmed(database, api, echo):
    ana = api.person("Ana")
    await ana.ask("bom dia", "heard text bom dia")
    await echo.settled(api)
    assert echo.heard == [Incoming(ana.address, ana.address, "text", "bom dia")]


async def test_an_update_is_not_confirmed_until_it_is_stored(api, echo, monkeypatch):
    refused = []

    def full(work, arrivals):
        refused.append(arrivals)
        raise OperationalError("", None, sqlite3.OperationalError("database or disk is full"))

    ana = api.person("Ana")
    with monkeypatch.context() as broken:
        broken.setattr(inbox, "store", full)
        update = ana.say("oi")
        await until(lambda: len(refused) >= 2)
        assert api.updates.pending == [update]
    await ana.sees("heard text oi")


async def test_a_redelivered_update_counts_once(database, api, echo):
    ana = api.person("Ana")
    update = api.updates.push(ana.say("um"))
    await echo.settled(api)
    api.updates.push(update)
    await echo.settled(api)
    assert ana.chat.texts == ["heard text um"]


async def test_ids_may_start_again_lower(api, echo):
    ana = api.person("Ana")
    await ana.ask("antes", "antes")
    await until(lambda: "offset" not in api.called("getUpdates")[-1].parameters and not api.updates.pending)
    api.updates.ids = itertools.count(7)
    await ana.ask("depois", "depois")


async def test_a_server_that_never_forgets_is_not_asked_in_a_tight_loop(api, echo):
    api.updates.forgets = False
    ana = api.person("Ana")
    await ana.ask("um", "um")
    await asyncio.sleep(0.6)
    await ana.ask("dois", "dois")
    assert len(echo.heard) == 2 and api.counts["getUpdates"] <= 7


async def test_each_kind_of_message_is_told_apart(api, echo):
    ana = api.person("Ana")
    ana.edit(ana.say("sim"), "não")
    ana.send(voice=FILE | {"duration": 3})
    ana.send(photo=[FILE | {"width": 1, "height": 1}], caption="Maria da Silva")
    ana.send(sticker=FILE | {"width": 1, "height": 1, "is_animated": False, "is_video": False, "type": "regular"})
    live = ana.send(location={"latitude": -29.6, "longitude": -53.2})
    api.updates.add(edited_message=live["message"])
    ana.send(new_chat_members=[BOT])
    await echo.settled(api)
    kinds = [("text", "sim"), ("edit", ""), ("other", ""), ("other", ""), ("other", ""), ("location", "")]
    assert [(heard.kind, heard.text) for heard in echo.heard] == kinds
    assert (echo.heard[-1].lat, echo.heard[-1].lon) == (-29.6, -53.2)


@pytest.mark.parametrize("content", [{"message": {"text": "no chat"}}, {"callback_query": 5}, {"something_new": {}}])
async def test_an_update_that_cannot_be_read_blocks_no_other(api, echo, content):
    api.updates.add(**content)
    await api.person("Ana").ask("oi", "heard text oi")
    await echo.settled(api)


async def test_a_reply_names_the_message_and_never_carries_its_text(api, echo):
    ana = api.person("Ana")
    first = await ana.ask("um", "um")
    ana.reply(first, "sim")
    await echo.settled(api)
    assert (echo.heard[-1].text, echo.heard[-1].reply_to) == ("sim", str(first.id))
    assert first.text not in repr(echo.heard[-1])


@pytest.mark.parametrize("seconds_ago", [0, 200])
async def test_a_tap_counts_even_when_it_is_too_old_to_answer(api, echo, seconds_ago):
    ana = started(api)
    echo.queue(ana.chat, Outgoing("Vaga?", [[Button("Sim", "yes:1")]]))
    ana.tap(await ana.sees("Vaga?"), "Sim", seconds_ago)
    await ana.sees("heard tap yes:1")
    await until(lambda: api.counts["answerCallbackQuery"])
    assert len(api.answered_taps) == (seconds_ago == 0)


async def test_in_a_group_only_what_is_said_to_the_bot_is_heard(api, echo):
    group = api.group()
    ana, bia = api.person("Ana").inside(group), api.person("Bia").inside(group)
    question = bia.say("/pendentes@Encaminha_Test_Bot hoje")
    ana.say("/pendentes@another_bot")
    ana.send(text="sim", reply_to_message=question["message"])
    ana.say("@encaminha_test_bot não")
    topic = bia.message(forum_topic_created={"name": "Vagas", "icon_color": 1})
    ana.send(text="tem vaga", reply_to_message=topic)
    api.updates.add(
        message=ana.message(text="sim") | {"from": {"id": 1087968824, "is_bot": True, "first_name": "Group"}}
    )
    await echo.settled(api)
    assert echo.heard == [
        Incoming(group.address, bia.address, "text", "/pendentes hoje"),
        Incoming(group.address, ana.address, "text", "não"),
        Incoming(group.address, ana.address, "text", "tem vaga"),
    ]


async def test_the_username_and_the_menu_are_set_at_start(api, echo):
    with echo.app.deployment.read() as work:
        assert accounts.name_on(work, "telegram") == BOT["username"]
    await until(lambda: len(api.menus) == 3)
    commands = [command for command, _ in COMMON_COMMANDS]
    assert all(list(menu) == commands for menu in api.menus.values())
    assert {"encaminhar", "pendentes", "grupo", "ajuda"} <= set(commands) and "convidar" not in commands
    assert [api.menus[language]["idioma"] for language in ("", "pt", "en")] == [
        "Mudar o idioma",
        "Mudar o idioma",
        "Change the language",
    ]


async def test_a_server_that_lacks_the_optional_methods_is_enough(api, start):
    api.unknown_methods = {"setMyCommands", "deleteWebhook", "answerCallbackQuery", "editMessageText"}
    echo, ana = await start(), started(api)
    echo.queue(ana.chat, Outgoing("Vaga?", [[Button("Sim", "yes")]], card="a"))
    ana.tap(await ana.sees("Vaga?"), "Sim")
    await ana.sees("heard tap yes")
    echo.queue(ana.chat, Outgoing("Confirmado", card="a"))
    await ana.sees("Confirmado")


async def test_it_starts_while_telegram_is_down_and_catches_up(api, start):
    await api.stop()
    echo, ana = await start(), api.person("Ana")
    assert echo.app.ready
    ana.say("oi")
    await api.start()
    await ana.sees("heard text oi")
    await until(lambda: echo.app.telegram.receiver.username)


async def test_a_webhook_left_behind_is_deleted_once_and_said(api, start, caplog):
    api.updates.webhook = "http://127.0.0.1/left-behind"
    await start()
    await until(lambda: "a webhook was set" in caplog.text)
    await api.person("Ana").ask("oi", "oi")
    api.fail("getUpdates", Refusal(409, "Conflict: can't use getUpdates method while webhook is active"))
    api.person("Bia").say("oi")
    await until(lambda: "another program is polling with this token, or a webhook is set" in caplog.text)
    assert api.counts["deleteWebhook"] == 1


async def test_a_second_poller_is_said(api, echo, caplog):
    await until(lambda: api.counts["getUpdates"])
    await api.updates.poll(0, 0)
    await until(lambda: "409 Conflict: another program is polling" in caplog.text)
    await api.person("Ana").ask("oi", "oi")
