"""Between a channel and the dialog: order, crashes and limits."""

import asyncio
import logging

from sqlmodel import select

from bot.app import Receipt
from bot.limits import RateLimit
from bot.logs import JsonLines, fields
from bot.messages import Incoming
from config.settings import Settings
from engine.referrals.terms import Role
from engine.store.tables.messages import InboxRow
from tests.support.bot_api import TOKEN
from tests.support.echo import started
from tests.support.staffing import enrolled

CPF = "529.982.247-25"
INVITATION = "BCDFGHJKLMNPQRSTVWXY"


def typed(person, text):
    return Incoming(person.address, person.address, "text", text)


def stored(echo):
    with echo.app.deployment.read() as work:
        return work.session.exec(select(InboxRow).order_by(InboxRow.id)).all()


async def test_a_message_that_crashes_is_set_aside_reported_and_blocks_nobody(database, api, echo, caplog):
    with echo.app.deployment.write() as work:
        admin = enrolled(work, api, Role.ADMIN, "Admin")
    ana = api.person("Ana")
    for text in ("um", "boom", "dois"):
        ana.say(text)
    await echo.settled(api)
    first, apology, last = ana.chat.texts
    assert (first, last) == ("heard text um", "heard text dois") and "não teve efeito" in apology
    assert [row.set_aside for row in stored(echo)] == [False, True, False]
    assert "deixada de lado" in admin.chat.texts[0] and "crashed its handler" in caplog.text


async def test_two_replicas_handle_each_message_once_and_in_order(database, api, start):
    replicas, people = [await start(), await start()], [started(api) for _ in range(5)]

    async def talk(person):
        for n in range(12):
            await asyncio.gather(*(one.app.receive(f"{person.address}:{n}", typed(person, str(n))) for one in replicas))

    await asyncio.gather(*map(talk, people))
    await replicas[0].settled(api)
    assert all(person.chat.texts == [f"heard text {n}" for n in range(12)] for person in people)


async def test_one_person_may_send_120_messages_at_once_but_a_flood_is_refused(api, echo):
    ana, bia = started(api), started(api, "Bia")
    receipts = await asyncio.gather(*(echo.app.receive(f"ana:{n}", typed(ana, "oi")) for n in range(200)))
    assert set(receipts[:120]) == {Receipt.STORED} and receipts[-1] == Receipt.TOO_FAST
    await bia.ask("oi", "heard")
    await echo.settled(api)
    assert sum("mensagens demais" in text for text in ana.chat.texts) == 1


def test_the_rate_allows_a_steady_pace_for_ever_and_forgets_the_idle():
    limit = RateLimit(burst=2, per_minute=120)
    assert all(limit.allow("ana", now=n / 2) for n in range(1000))
    assert [limit.allow("bia", now=0) for _ in range(3)] == [True, True, False]
    for stranger in range(50_000):
        limit.allow(stranger, now=stranger)
    assert len(limit) <= 1024


async def test_guessing_invitations_is_throttled(api, echo):
    ana = started(api)
    receipts = [await echo.app.receive(f"ana:{n}", typed(ana, f"/start {INVITATION}")) for n in range(30)]
    assert receipts.count(Receipt.STORED) == 25
    assert await echo.app.receive("ana:plain", typed(ana, "oi")) == Receipt.STORED


async def test_documents_invitations_and_unstorable_characters_never_reach_the_database(database, api, echo):
    ana = api.person("Ana")
    for text in (f"CPF {CPF}", f"/start {INVITATION}", "a\x00b\ud83d", "x" * 100_000):
        ana.say(text)
    await echo.settled(api)
    rows = stored(echo)
    assert len(rows) == 4 and not any(row.set_aside for row in rows)
    assert CPF not in str(rows) and INVITATION not in str(rows) and len(rows[-1].payload["text"]) == 4096


def test_a_log_line_holds_no_secret_and_no_text_of_an_exception():
    settings = Settings(telegram_token=TOKEN, smtp_url="smtps://user:s3nh%40-forte@mail.example")
    error = ValueError("Maria da Silva")
    message = f"POST /bot{TOKEN}/getMe {INVITATION} {CPF}\nMaria da Silva"
    record = logging.makeLogRecord(
        {"msg": message, "levelname": "ERROR", "exc_info": (ValueError, error, None)} | fields(reason="s3nh@-forte")
    )
    line = JsonLines(settings).format(record)
    assert "getMe" in line and "ValueError" in line
    assert not any(private in line for private in (TOKEN, INVITATION, CPF, "Maria", "forte"))
