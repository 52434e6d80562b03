"""What the service does for a case with nobody typing: deadlines, the fallback to the phone, and the PDF."""

import asyncio
from datetime import UTC, datetime, timedelta

import pytest
from sqlmodel import select, update

from bot.delivery import courier
from bot.delivery.housekeeping import prune_old_messages
from bot.jobs import deadlines
from bot.jobs.deadlines import Deadlines
from bot.messages import Incoming, Outgoing, Urgency
from engine.network.catalogue import Care
from engine.referrals.terms import Happened, Priority, Role
from engine.services.cases.answering import confirm
from engine.services.cases.lookup import case_by_id, open_attempt
from engine.services.cases.requesting import open_case
from engine.services.network.options import option_list
from engine.store.tables.messages import InboxRow, OutboxRow
from engine.store.tables.referrals import Attempt, Event, Referral
from tests.support.bot_api import Refusal, Silence
from tests.support.serving import until
from tests.support.staffing import CHEMOTHERAPY, SOBRADINHO, enrolled, staff_of

CARE = Care(CHEMOTHERAPY, "")


class Scene:
    def __init__(self, deployment, api):
        self.deployment = deployment
        with deployment.write() as work:
            self.clerk = enrolled(work, api, Role.REQUESTER, "Ana", SOBRADINHO)
            self.centre = enrolled(work, api, Role.PROVIDER, "Bia", option_list(work, SOBRADINHO, CARE)[0].ibge)

    def open(self, priority=Priority.GREEN, now=None):
        with self.deployment.write(now) as work:
            return open_case(work, staff_of(work, self.clerk), SOBRADINHO, CARE, priority, "JS")

    def confirm(self, case):
        with self.deployment.write() as work:
            confirm(work, staff_of(work, self.centre), open_attempt(work, case_by_id(work, case.id)))

    def rows(self, query):
        with self.deployment.read() as work:
            return work.session.exec(query).all()

    def reminded(self):
        return self.rows(select(Event.referral_id).where(Event.kind == Happened.REMINDED).order_by(Event.referral_id))


@pytest.fixture
def scene(network, api):
    return Scene(network, api)


def minutes_ago(minutes):
    return datetime.now(UTC) - timedelta(minutes=minutes)


@pytest.mark.parametrize("trouble", ["blocked", "never started", "deleted", "always failing"])
async def test_a_destination_that_cannot_be_reached_is_phoned(api, scene, echo, trouble, monkeypatch):
    monkeypatch.setattr(courier, "MOST_FAILED", 1)
    chat = scene.centre.chat
    chat.blocked, chat.started = trouble == "blocked", trouble != "never started"
    if trouble == "deleted":
        del api.chats[chat.id]
    if trouble == "always failing":
        api.fail("sendMessage", Refusal(500, "Internal Server Error"), chat=chat)
    case = scene.open()
    await until(lambda: scene.rows(select(Attempt.by_phone)) == [True])
    await echo.settled(api)
    assert case.code in scene.clerk.chat.texts[-1] and scene.clerk.chat.messages[-1].buttons[0][1].startswith("said:")


@pytest.mark.parametrize("has_the_method", [True, False])
async def test_the_authorization_arrives_as_a_pdf_or_else_as_its_caption(api, scene, start, has_the_method):
    api.unknown_methods = set() if has_the_method else {"sendDocument"}
    case = scene.open()
    scene.confirm(case)
    await (await start()).settled(api)
    last = scene.clerk.chat.messages[-1]
    assert case.code in last.text and bool(last.file) == has_the_method
    assert not has_the_method or (last.file[0].endswith(".pdf") and last.file[1].startswith(b"%PDF"))


async def test_a_caption_that_is_too_long_goes_on_in_a_message(api, scene, echo):
    case = scene.open()
    scene.confirm(case)
    echo.queue(scene.clerk.chat, Outgoing("palavra " * 200, authorization=case.code))
    await echo.settled(api)
    sheet, rest = scene.clerk.chat.messages[-2:]
    assert sheet.file and f"{sheet.text} {rest.text}".split() == ["palavra"] * 200


@pytest.mark.parametrize("sent_again", [True, False])
async def test_a_reply_to_a_copy_whose_id_was_never_learnt_finds_its_request(database, api, scene, echo, sent_again):
    api.fail("sendMessage", Silence(arrived=True, seconds=0 if sent_again else 60), chat=scene.centre.chat)
    case = scene.open()
    await until(lambda: len(scene.centre.chat.messages) == 1 + sent_again)
    scene.centre.reply(scene.centre.chat.messages[0], "sim")
    await until(lambda: scene.rows(select(InboxRow.done_at).where(InboxRow.done_at.is_not(None))))
    about = select(OutboxRow.referral_id).filter_by(chat=scene.centre.address, message_id=echo.heard[0].reply_to)
    assert scene.rows(about) == [case.id]
    await api.stop()
    await api.start()


async def test_a_red_case_overtakes_other_cases_in_a_chat_that_is_behind(api, scene, start):
    green, also_green, red = scene.open(), scene.open(), scene.open(Priority.RED)
    await (await start()).settled(api)
    assert all(case.code in text for case, text in zip((red, green, also_green), scene.centre.chat.texts, strict=True))


async def test_the_scheduler_takes_each_deadline_once_across_replicas(database, api, scene, start):
    cases = [scene.open(Priority.RED, minutes_ago(6)) for _ in range(8)]
    replicas = [await start(), await start()]
    for echo in replicas:
        echo.app.schedule.start()
    await until(lambda: len(scene.reminded()) >= len(cases))
    await replicas[0].settled(api)
    assert scene.reminded() == [case.id for case in cases]
    assert len(scene.centre.chat.messages) == 2 * len(cases)


async def test_cases_that_crash_their_deadline_block_no_other(scene, echo, monkeypatch, caplog):
    cases = [scene.open(Priority.RED, minutes_ago(6)) for _ in range(6)]
    look_at, looks = deadlines.look_at, []

    def crash_on_the_first_five(work, case_id):
        looks.append(case_id)
        look_at(work, case_id)
        assert case_id == cases[-1].id

    monkeypatch.setattr(deadlines, "look_at", crash_on_the_first_five)
    monkeypatch.setattr(deadlines, "_AT_ONCE", 2)
    clock = Deadlines(scene.deployment, echo.app.faults, echo.app.deliver)
    await clock.tick()
    await clock.tick()
    assert scene.reminded() == [cases[-1].id] and len(looks) == 6 and "crashed its deadline" in caplog.text


async def test_every_scheduled_job_runs(database, scene, echo):
    with scene.deployment.write(minutes_ago(60 * 24 * 400)) as work:
        work.session.add(InboxRow(event_id="old", chat="web:1", payload={}, received_at=work.now, done_at=work.now))
    case = scene.open()
    with scene.deployment.write() as work:
        work.session.exec(
            update(Referral).values(status="cancelled", due_at=None, changed_at=minutes_ago(60 * 24 * 400))
        )
    await asyncio.gather(*(job() for _, job in echo.app.schedule.jobs.values()))
    assert scene.rows(select(InboxRow)) == []
    assert scene.rows(select(Referral.label).where(Referral.id == case.id)) == [""]


async def test_pruning_keeps_what_is_owed_recent_or_about_an_open_case(database, api, scene, echo):
    case = scene.open()
    await echo.app.receive("web:1:1", Incoming("web:1", "web:1", "text", "oi"))
    await scene.clerk.ask("oi", "heard")
    echo.queue(scene.clerk.chat, "a mais nova", urgency=Urgency.BULK)
    await echo.settled(api)

    def prune(days):
        with scene.deployment.write(datetime.now(UTC) + timedelta(days=days)) as work:
            return prune_old_messages(work, 100)

    # An update's id is forgotten after Telegram stops redelivering it, and before it can be given out again.
    assert [prune(days) for days in (2, 6)] == [0, 1]
    assert prune(31) == 3
    assert scene.rows(select(OutboxRow.referral_id).order_by(OutboxRow.id)) == [case.id, case.id, None]
