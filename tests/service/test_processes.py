"""Real `serve` processes, with the real dialog, over the Bot API."""

import asyncio
import itertools
import resource
import socket

from sqlmodel import func, select

from bot.app import WEBHOOK_PATH
from bot.messages import Outgoing, send
from engine.messaging import inbox, outbox
from engine.referrals.terms import Role
from engine.store.tables.messages import InboxRow
from tests.support.bot_api import TOKEN, Refusal, Silence
from tests.support.echo import settled, started
from tests.support.serving import until
from tests.support.staffing import CHEMOTHERAPY, SOBRADINHO, enrolled

CPF = "529.982.247-25"


def clerks(deployment, api, count):
    with deployment.write() as work:
        return [enrolled(work, api, Role.REQUESTER, f"Atendente {n}", SOBRADINHO) for n in range(count)]


def stored(deployment):
    with deployment.read() as work:
        return work.session.exec(select(func.count()).select_from(InboxRow)).one()


def asked(person, code):
    return until(
        lambda: next((card for card in person.chat.messages if code in card.text and card.button("yes:")), None)
    )


async def test_a_referral_is_refused_by_one_centre_and_confirmed_by_the_next_across_a_crash(
    database, api, network, replica, cli
):
    serve = await replica().start()

    async def join(role, name, town):
        invitation = cli("staff", "invite", "--role", role, "--name", name, "--municipality", town, "--json").json
        assert invitation["link"].endswith(f"t.me/encaminha_test_bot?start={invitation['code']}")
        assert invitation["code"].isascii() and invitation["code"].isalnum() and len(invitation["code"]) <= 64
        person = api.person(name)
        await person.ask(f"/start {invitation['code']}", name)
        return person, invitation["code"]

    options = cli("options", "Sobradinho", CHEMOTHERAPY, "--json").json["options"]
    clerk, invitation = await join("requester", "Ana", "Sobradinho")
    (first, _), (second, _) = [await join("provider", f"Central {n}", options[n]["ibge"]) for n in range(2)]

    await clerk.ask(f"meu CPF é {CPF}", "🔒")
    await clerk.ask(f"/encaminhar {CHEMOTHERAPY}; Sobradinho; verde; JSX", "JSX")
    clerk.say("sim")
    code = (await until(lambda: cli("referrals", "list", "--json").json["referrals"]))[0]["code"]
    request = await asked(first, code)
    await settled(network, api)

    serve.kill()
    first.reply(request, "não")
    await serve.start()
    second.tap(await asked(second, code), "yes:")
    sheet = await until(lambda: next((message for message in clerk.chat.messages if message.file), None))
    assert sheet.file[1].startswith(b"%PDF") and code in sheet.text

    [case] = cli("referrals", "list", "--json").json["referrals"]
    assert (case["status"], case["destination"]) == ("confirmed", options[1]["ibge"])
    answers = [(attempt["outcome"], attempt["answered_by"]) for attempt in case["attempts"]]
    assert answers == [("refused", "Central 0"), ("confirmed", "Central 1")]
    assert await serve.terminate() == 0 and serve.errors == []
    assert not any(private in serve.log for private in (TOKEN, invitation, CPF, "JSX", network.settings.database))


async def test_owed_messages_go_out_after_a_crash_before_the_service_is_even_ready(database, api, today, replica):
    ana, serve = started(api), await replica().start()
    api.fail("sendMessage", Silence(arrived=False, seconds=60))
    with today.write() as work:
        send(work, ana.address, Outgoing("devida"))
    await until(lambda: api.counts["sendMessage"])
    serve.kill()
    await serve.start()
    # No lease has to run out first. benchmarks/faults.py times it from the launch.
    await ana.sees("devida", seconds=2)


async def test_sigterm_finishes_the_work_in_hand(api, network, replica):
    people, serve = clerks(network, api, 20), await replica().start()
    for person in people * 3:
        person.say("/ajuda")
    await until(lambda: stored(network))
    assert await serve.terminate() == 0 and serve.errors == []
    with network.read() as work:
        assert inbox.backlog(work)[0] == outbox.backlog(work)[0] == 0
    assert sum(len(person.chat.messages) for person in people) == stored(network) == 60


async def test_a_full_disk_loses_nothing_that_was_acknowledged(api, network, replica):
    [ana], serve = clerks(network, api, 1), await replica().start()
    api.fail("sendMessage", Refusal(429, "Too Many Requests", retry_after=1))
    ana.say("/ajuda")
    await until(lambda: api.counts["sendMessage"] and not api.updates.pending)

    # The kernel now refuses every write that this process makes to a file.
    unlimited = resource.prlimit(serve.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(serve.process.pid, resource.RLIMIT_FSIZE, (0, unlimited[1]))
    unacknowledged = ana.say("/ajuda")
    await until(lambda: ana.chat.messages)
    await until(lambda: serve.metric("encaminha_failures_total", part="storage"))
    await asyncio.sleep(1)
    assert api.updates.pending == [unacknowledged] and len(ana.chat.messages) == 1

    resource.prlimit(serve.process.pid, resource.RLIMIT_FSIZE, unlimited)
    await settled(network, api)
    assert len(ana.chat.messages) == 2


async def test_replicas_share_the_webhook_and_one_takes_over_from_another(database, api, network, replica, request):
    people = clerks(network, api, 6)
    replicas = await asyncio.gather(*(replica(telegram_mode="webhook").start() for _ in range(2)))
    turns = itertools.cycle(replicas)
    api.updates.route = lambda: next(turns).url + WEBHOOK_PATH

    async def everybody_talks(round_name):
        for person, n in itertools.product(people, range(4)):
            api.updates.push(person.say(f"/encaminhar {CHEMOTHERAPY}; Sobradinho; verde; {round_name}{n}"))
        await settled(network, api)
        for person in people:
            labels = [n for text in dict.fromkeys(person.chat.texts) for n in range(4) if f"{round_name}{n}" in text]
            assert labels == [0, 1, 2, 3]

    await everybody_talks("QA")
    assert sum(len(person.chat.messages) for person in people) == 24
    duties = [await serve.metric("encaminha_telegram_duty") for serve in replicas]
    assert sorted(duties) == [0, 1]

    replicas[duties.index(1)].kill()
    survivor = replicas[duties.index(0)]
    await everybody_talks("QB")
    if database == "postgresql":
        server = request.getfixturevalue("postgresql")
        server.crash()
        try:
            assert (await survivor.get("/healthz"))[0] == 503
        finally:
            server.start()
        await everybody_talks("QC")
    assert (await survivor.get("/healthz"))[0] == 200


async def test_a_rejected_token_is_explained_and_never_logged(api, today, replica):
    wrong = "7000000001:AAanother-token_that-is-not-the-bots0"
    serve = await replica(telegram_token=wrong).start()
    await until(lambda: "Check ENCAMINHA_TELEGRAM_TOKEN" in serve.log)
    assert await serve.terminate() == 0 and wrong.partition(":")[2] not in serve.log


async def test_a_port_that_is_taken_is_explained(today, replica):
    serve = replica()
    with socket.create_server(("127.0.0.1", serve.port)):
        serve.launch()
        await until(lambda: not serve.running, 60)
    assert serve.process.returncode == 1 and "Set ENCAMINHA_PORT" in serve.log and "Traceback" not in serve.log
