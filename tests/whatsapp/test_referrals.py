"""Referrals carried by people on WhatsApp, Telegram and SMS, with the real dialog."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from sqlmodel import select

from bot.delivery.reports import fall_back_from_overdue
from bot.messages import File, Outgoing
from engine.services.people.invitations import CODE
from engine.store.tables.referrals import Attempt, Referral
from tests.support.pdfs import pages_of
from tests.support.serving import until
from tests.support.zenvia import SECRET, message_from


def next_week():
    return f"{datetime.now(UTC) + timedelta(days=7):%d/%m} 9h"


async def close_window(office, phone):
    await office.settled()
    phone.wrote_at = 0


async def test_three_people_on_two_channels_carry_a_referral_to_its_authorization(database, telegram, office):
    clerk = await office.enrol(office.cloud.person("Ana"))
    first, second = await office.enrol(telegram.person("Bia"), 0), await office.enrol(office.cloud.person("Caio"), 1)
    await close_window(office, second)
    code = await office.refer(clerk)
    first.tap(await first.sees(code), "no:")
    request = await second.sees("Pedido de vaga", code)
    assert request.form == "template" and "JS" not in request.text
    second.tap(request, "Sim")
    name, content = await until(lambda: next((message.file for message in clerk.chat.messages if message.file), None))
    assert code in name and code in pages_of(content)[0]
    assert office.rows(select(Referral.status)) == ["confirmed"]


@pytest.mark.parametrize("by_tapping", [False, True])
async def test_a_refusal_and_a_dated_confirmation_take_at_most_eight_messages(office, by_tapping):
    clerk, first, second = [
        await office.enrol(office.cloud.person(name), at) for name, at in zip("ABC", (None, 0, 1), strict=True)
    ]
    before = len(office.cloud.messages)
    code = await office.refer(clerk)
    request = await first.sees(code)
    if by_tapping:
        first.tap(request, "no:")
        first.tap(await until(lambda: next((one for one in first.chat.messages if one.button("why:")), None)), "why:")
    else:
        first.say("não")
    second.reply(await second.sees(code), f"sim {next_week()}")
    await until(lambda: any(message.file for message in clerk.chat.messages))
    await office.settled()
    assert len(office.cloud.messages) - before <= 8, [message.text for message in office.cloud.messages]
    assert "9h" in clerk.chat.texts[-1]


async def test_the_clerks_card_says_that_the_request_was_read(telegram, office):
    clerk, centre = await office.enrol(telegram.person("Ana")), await office.enrol(office.cloud.person("Bia"), 0)
    code = await office.refer(clerk)
    await until(lambda: re.search(r"(?i)\bentregue", clerk.chat.texts[-1]))
    centre.report(await centre.sees(code), "read")
    await until(lambda: re.search(r"(?i)\blid[oa]\b", clerk.chat.texts[-1]))


async def test_an_undelivered_request_goes_to_her_other_channel_and_then_to_the_phone(database, telegram, office):
    clerk, centre = await office.enrol(office.cloud.person("Ana")), await office.enrol(office.cloud.person("Bia"), 0)
    links = (await centre.ask("/aparelho", "wa.me/555130000000?text=%2Fstart%20", "t.me/")).text
    on_telegram = telegram.person("Bia")
    await on_telegram.ask(f"/start {CODE.search(links)[0]}", "Olá")
    centre.tap(await centre.ask("/canal", "Onde"), "WhatsApp")
    await centre.sees("só para: WhatsApp")
    chosen = await office.refer(clerk)
    await centre.sees(chosen)

    centre.trouble = 131026
    on_telegram.tap(await on_telegram.sees(await office.refer(clerk)), "yes:")
    await until(lambda: "confirmed" in office.rows(select(Referral.status)))
    assert sum(chosen in text for text in on_telegram.chat.texts) == 0

    on_telegram.chat.blocked = True
    phoned = await office.refer(clerk)
    await until(lambda: any(phoned in message.text and message.button("said:") for message in clerk.chat.messages))


@pytest.mark.parametrize("trouble", ["the phone is off", "the template is not approved"])
async def test_a_request_that_cannot_arrive_is_phoned_until_the_chat_works_again(database, office, trouble):
    clerk, centre = await office.enrol(office.cloud.person("Ana")), await office.enrol(office.cloud.person("Bia"), 0)
    await close_window(office, centre)
    if trouble == "the phone is off":
        centre.trouble, centre.wrote_at = "off", datetime.now(UTC).timestamp()
    else:
        office.cloud.templates.clear()
    code = await office.refer(clerk, "vermelho")
    await office.settled()
    for minutes, by_phone in ((4, trouble != "the phone is off"), (6, True)):
        with office.deployment.write(datetime.now(UTC) + timedelta(minutes=minutes)) as work:
            fall_back_from_overdue(work)
        await until(lambda by_phone=by_phone: office.rows(select(Attempt.by_phone)) == [by_phone])
    centre.trouble = None
    centre.say("/ajuda")
    await until(lambda: any(code in message.text and message.button("yes:") for message in centre.chat.messages))


async def test_many_authorizations_go_as_one_file_without_the_void_ones(office):
    clerk, centre = await office.enrol(office.cloud.person("Ana")), await office.enrol(office.cloud.person("Bia"), 0)
    codes = [await office.refer(clerk) for _ in range(3)]
    for code in codes[:2]:
        centre.tap(await centre.sees(code), "yes:")
    await office.settled()
    clerk.address = office.outbox("chat")[0]
    office.queue(clerk, Outgoing("Todas", files=[File(codes)]))
    pages = pages_of((await clerk.sees("Todas")).file[1])
    assert [code in page for code, page in zip(codes[:2], pages, strict=True)] == [True, True]


async def test_a_hospital_on_sms_answers_by_number(sms, office):
    clerk, number = await office.enrol(office.cloud.person("Ana")), "5551977770000"

    class BySms:
        user = {"first_name": "Bia"}  # noqa: RUF012

        async def ask(self, text, *_):
            before = len(sms.sent[number])
            await office.site.post("/sms/webhook", json=message_from(number, text), headers={"X-Webhook-Token": SECRET})
            await until(lambda: len(sms.sent[number]) > before)

    centre = await office.enrol(BySms(), 0)
    code = await office.refer(clerk)
    request = await until(lambda: next((text for _, text in sms.sent[number] if code in text), None))
    assert request.isascii() and "\n1. Sim" in request
    await centre.ask("1")
    assert office.rows(select(Referral.status)) == ["confirmed"]
