"""From the outbox into Telegram's chats."""

import asyncio
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.channels import http
from bot.channels.layout import split
from bot.delivery import courier, recorder
from bot.messages import Button, Outgoing, Urgency
from engine.messaging import outbox
from engine.messaging.mailbox import subject_of
from engine.services.people.chats import group_scope
from engine.store.tables.people import Chat
from tests.support.bot_api import Refusal, Silence, throttled
from tests.support.echo import started
from tests.support.serving import until

YES = [[Button("Sim", "yes")]]
with_pacing = pytest.mark.parametrize("paced", [True])


@pytest.fixture
def no_backoff(monkeypatch):
    monkeypatch.setattr(courier, "backoff", lambda failures: 0.01)


async def test_a_card_is_edited_in_place_until_it_is_fresh(database, api, echo):
    ana = started(api)
    for text, fresh in (("opção 1", False), ("opção 2", False), ("opção 2", False), ("opção 3", True), ("fim", False)):
        echo.queue(ana.chat, Outgoing(text, YES, card="case", fresh=fresh))
        await echo.settled(api)
    assert [(message.text, message.edits) for message in ana.chat.messages] == [("opção 2", 1), ("fim", 1)]


async def test_any_character_arrives_as_it_was_written(api, echo):
    ana, text = started(api), f"{''.join(map(chr, range(33, 0x300)))}\n100%25 a+b=c&d=e 👩🏽‍⚕️"
    echo.queue(ana.chat, Outgoing(text, [[Button(text[:60], "a+b&c=%20")]]))
    shown = await ana.sees("👩")
    assert (shown.text, shown.buttons) == (text, [(text[:60], "a+b&c=%20")])


async def test_a_reply_has_the_message_that_it_quotes_recorded_at_once(api, echo, monkeypatch):
    monkeypatch.setattr(recorder, "_GATHER_SECONDS", 3600)
    ana = started(api)
    echo.queue(ana.chat, "primeira")
    await echo.settled(api)
    echo.queue(ana.chat, "segunda")
    second = await ana.sees("segunda")
    await until(lambda: echo.app.dispatcher.recorder._waiting)
    ana.reply(second, "sim")

    def recorded():
        with echo.app.deployment.read() as work:
            return outbox.is_on_record(work, ana.address, str(second.id))

    await until(recorded)


async def test_a_card_is_still_edited_after_a_restart(database, api, start):
    ana, first = started(api), await start()
    first.queue(ana.chat, Outgoing("antes", card="case"))
    await first.app.stop()
    (await start()).queue(ana.chat, Outgoing("depois", card="case"))
    await ana.sees("depois")
    assert ana.chat.texts == ["depois"]


async def test_versions_of_a_card_that_wait_together_cost_one_edit(api, echo):
    ana = started(api)
    echo.queue(ana.chat, *(Outgoing(f"versão {n}", card="case") for n in range(9)))
    await echo.settled(api)
    assert ana.chat.texts == ["versão 8"] and api.counts["editMessageText"] == 1


async def test_a_card_that_was_deleted_is_sent_anew(api, echo):
    ana = started(api)
    echo.queue(ana.chat, Outgoing("antes", card="case"))
    del ana.chat.by_id[(await ana.sees("antes")).id]
    echo.queue(ana.chat, Outgoing("depois", card="case"))
    await ana.sees("depois")


async def test_text_stays_text_and_links_get_no_preview(api, echo):
    ana, text = started(api), "<b>J_S*</b> [x](y) & https://example.org/c/1"
    echo.queue(ana.chat, Outgoing(text, silent=True, secret=True), "alto")
    await echo.settled(api)
    assert [(message.text, message.silent) for message in ana.chat.messages] == [(text, True), ("alto", False)]
    assert "is_disabled" in api.called("sendMessage")[0].parameters["link_preview_options"]


async def test_a_long_text_is_split_and_only_its_end_has_the_buttons(database, api, echo):
    ana, lines = started(api), [f"🚑 linha {n}" for n in range(900)]
    api.chaos = lambda method, _: (
        Refusal(502, "Bad Gateway") if api.counts["sendMessage"] == 2 and method == "sendMessage" else None
    )
    echo.queue(ana.chat, Outgoing("\n".join(lines), YES, card="list"))
    await echo.settled(api)
    assert "\n".join(ana.chat.texts).splitlines() == lines
    assert [bool(message.buttons) for message in ana.chat.messages] == [False, False, True]
    with echo.app.deployment.read() as work:
        assert subject_of(work, ana.address, str(ana.chat.messages[-1].id))[2] == "list"


@given(st.lists(st.tuples(st.sampled_from(["a", "🚑", " ", "\n", "é b"]), st.integers(1, 3000)), max_size=8))
def test_splitting_loses_nothing_and_every_piece_fits(runs):
    text = "".join(piece * count for piece, count in runs)
    pieces = split(text, 4096, first=1024)
    assert "".join("".join(pieces).split()) == "".join(text.split())
    assert all(0 < len(piece.encode("utf-16-le")) <= 2 * (4096 if at else 1024) for at, piece in enumerate(pieces))


async def test_buttons_that_telegram_refuses_do_not_cost_the_message(api, echo):
    ana = started(api)
    echo.queue(ana.chat, Outgoing("Vaga?", [[Button("Sim", "ã" * 33)]]))
    assert (await ana.sees("Vaga?")).buttons == []
    assert api.abuses.pop() == "BUTTON_DATA_INVALID"


async def test_a_permanent_error_is_not_tried_again(api, echo, caplog):
    ana = started(api)
    api.fail("sendMessage", Refusal(400, "Bad Request: something is wrong"))
    echo.queue(ana.chat, "um", "dois")
    await echo.settled(api)
    assert ana.chat.texts == ["dois"] and api.counts["sendMessage"] == 2 and "given up" in caplog.text


async def test_a_throttled_chat_waits_as_told_in_order_and_holds_up_no_other(api, echo):
    ana, bia = started(api), started(api, "Bia")
    api.fail("sendMessage", throttled(1), chat=ana.chat)
    began = time.monotonic()
    echo.queue(ana.chat, "um", "dois")
    echo.queue(bia.chat, "três")
    await echo.settled(api)
    assert ana.chat.texts == ["um", "dois"]
    assert bia.chat.messages[0].at < ana.chat.messages[0].at >= began + 1


async def test_a_chat_that_hangs_holds_up_no_other(api, echo):
    ana, bia = started(api), started(api, "Bia")
    api.fail("sendMessage", Silence(arrived=False, seconds=60), chat=ana.chat)
    echo.queue(ana.chat, "um")
    await bia.ask("oi", "heard")
    assert ana.chat.texts == []
    await api.stop()
    await api.start()
    await ana.sees("um")


async def test_a_send_that_timed_out_is_repeated_a_bounded_number_of_times(api, echo, no_backoff, monkeypatch):
    monkeypatch.setattr(http, "ANSWER_SECONDS", 0.2)
    ana = started(api)
    api.chaos = lambda _, parameters: Silence(arrived=True, seconds=5) if parameters.get("text") == "um" else None
    echo.queue(ana.chat, "um", "dois")
    await ana.sees("dois")
    assert ana.chat.texts[: courier.MOST_UNANSWERED + 1] == ["um"] * courier.MOST_UNANSWERED + ["dois"]


async def test_a_message_that_always_fails_is_given_up_in_the_end(api, echo, no_backoff, monkeypatch):
    monkeypatch.setattr(courier, "MOST_FAILED", 7)
    ana = started(api)
    api.chaos = lambda _, parameters: Refusal(500, "Internal Server Error") if parameters.get("text") == "um" else None
    echo.queue(ana.chat, "um", "dois")
    await ana.sees("dois")
    assert api.counts["sendMessage"] == 8


@pytest.mark.parametrize("fault", [Silence(arrived=False), Refusal(502, "Bad Gateway"), Refusal(401, "Unauthorized")])
async def test_an_outage_however_long_costs_no_message(api, echo, no_backoff, monkeypatch, fault):
    monkeypatch.setattr(courier, "MOST_FAILED", 7)
    ana = started(api)
    api.chaos = lambda *_: fault
    echo.queue(ana.chat, "um", "dois")
    await until(lambda: api.counts["sendMessage"] > 15)
    api.chaos = lambda *_: None
    await echo.settled(api)
    assert ana.chat.texts == ["um", "dois"]


@pytest.mark.parametrize("announced", [False, True])
async def test_a_group_that_became_a_supergroup_is_followed(database, api, echo, announced):
    group = api.group()
    with echo.app.deployment.write() as work:
        work.session.add(Chat(address=group.address, group_scope="municipality:4310207"))
    echo.queue(group, Outgoing("antes", card="case"))
    await group.sees("antes")
    supergroup = api.migrate(group)
    if announced:
        api.person("Ana").inside(group).send(migrate_to_chat_id=supergroup.id)
    else:
        echo.queue(group, Outgoing("depois", card="case"), "fim")
    await echo.settled(api)
    assert supergroup.texts == ([] if announced else ["depois", "fim"])
    with echo.app.deployment.read() as work:
        assert group_scope(work, supergroup.address) and not group_scope(work, group.address)


@with_pacing
async def test_one_chat_gets_a_message_a_second_after_a_short_burst(api, echo):
    ana, began = started(api), time.monotonic()
    echo.queue(ana.chat, *"abcde")
    await echo.settled(api)
    assert ana.chat.texts == list("abcde") and ana.chat.messages[-1].at >= began + 2


@with_pacing
async def test_a_group_gets_under_twenty_a_minute(api, echo):
    group, began = api.group(), time.monotonic()
    echo.queue(group, *"abcd")
    assert (await group.sees("d")).at >= began + 3


@with_pacing
async def test_red_cases_and_replies_go_ahead_of_monthly_summaries(api, echo):
    people = [started(api) for _ in range(90)]
    for person in people:
        echo.queue(person.chat, "resumo", urgency=Urgency.BULK)
    await people[0].sees("resumo")
    echo.queue(people[-1].chat, "vermelho", urgency=Urgency.RED)
    await asyncio.gather(people[-2].ask("oi", "heard"), people[-1].sees("vermelho"))
    assert people[-3].chat.texts == []
    await echo.settled(api)
    assert people[-1].chat.texts == ["vermelho", "resumo"]
    times = sorted(message.at for person in people for message in person.chat.messages)
    assert times[-1] - times[0] >= len(times) / 30 - 1


@with_pacing
async def test_a_backlog_delays_neither_a_reply_nor_a_red_case_and_stays_in_the_database(database, api, echo):
    ana = started(api)
    echo.queue(ana.chat, *(f"aviso {n}" for n in range(400)))
    await ana.sees("aviso 0")
    echo.queue(ana.chat, "vermelho", urgency=Urgency.RED)
    await asyncio.gather(ana.ask("/ajuda", "heard"), ana.sees("vermelho"))
    notices = [text for text in ana.chat.texts if text.startswith("aviso")]
    assert notices == [f"aviso {n}" for n in range(len(notices))] and len(notices) < 30


async def test_long_queues_arrive_whole_and_in_order_and_a_stale_edit_never_covers_a_newer_one(database, api, echo):
    ana, bia, texts = started(api), started(api, "Bia"), [str(n) for n in range(130)]
    api.fail("sendMessage", throttled(1), chat=ana.chat)
    echo.queue(ana.chat, *texts, Outgoing("antigo", card="c"))
    echo.queue(bia.chat, *texts)
    echo.queue(ana.chat, Outgoing("novo", card="c", fresh=True), urgency=Urgency.REPLY)
    await echo.settled(api)
    assert bia.chat.texts == texts == [text for text in ana.chat.texts if text != "novo"] and "novo" in ana.chat.texts
