"""From the outbox to WhatsApp, and what is reported back."""

import base64
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.channels.contract import Document, Letter
from bot.channels.whatsapp.approval import definition
from bot.channels.whatsapp.bodies import body_of, lay_out
from bot.costs import spent_in
from bot.delivery import courier, fallback
from bot.delivery.letters import as_template
from bot.i18n import translator
from bot.messages import Button, Kind, Outgoing, Urgency, send_to_phone
from bot.templates import BY_NAME
from engine.messaging.contacts import Route
from engine.network.scope import WHOLE_NETWORK
from engine.referrals.terms import Role
from engine.services.people.invitations import code_hash, enrol, invite
from tests.support.bot_api import Silence
from tests.support.cloud_api import refusal
from tests.support.cloud_api_rules import OPENAPI, choices_in, faults_of, schema_faults
from tests.support.serving import until
from tests.support.shared_data import shared
from tests.support.zenvia import SECRET, message_from, status_of

DEFINITIONS = {name: definition(template) for name, template in BY_NAME.items()}
VISIT = {"office": "Agudo", "code": "K7BCD2F", "when": "14/01 9h", "place": "Hospital São José", "link": "https://x"}
WORDS = st.lists(
    st.tuples(st.sampled_from(["a", "🚑", " ", "\n", "é b", "✅ "]), st.integers(1, 1500)), max_size=4
).map(lambda runs: "x" + "".join(piece * count for piece, count in runs))
LABELS = st.builds(
    "{}{}".format,
    st.sampled_from(["", "✅ ", "Quimioterapia do Carcinoma de Mama " * 2]),
    st.text("Iab🚑 ", max_size=24).map("n{}".format),
)


@pytest.fixture
def no_backoff(monkeypatch):
    monkeypatch.setattr(courier, "backoff", lambda failures: 0.01)


def letter(text, choices=(), **more):
    return Letter("whatsapp:a", 1, text, "pt", [[one] for one in choices], route=Route("5551999990000"), **more)


def test_metas_openapi_file_passes_our_messages_and_catches_bad_ones():
    shared(OPENAPI)
    body = body_of(letter("Vaga?", [Button(name, name) for name in "abc"]), None)
    assert schema_faults(body) == []
    body["interactive"]["action"]["buttons"] *= 2
    assert schema_faults(body)


@given(
    WORDS, st.lists(st.builds(Button, LABELS, st.sampled_from(["yes:1", "no:1", "more:2"])), max_size=14), st.booleans()
)
def test_any_message_fits_and_every_choice_can_be_told_from_the_others(text, choices, has_file):
    parts = lay_out(letter(text, choices, document=Document("a.pdf", b"") if has_file else None))
    bodies = [body_of(part, "1") for part in parts]
    assert [fault for body in bodies for fault in faults_of(body, DEFINITIONS)] == []
    assert sum(body["type"] == "document" for body in bodies) == has_file
    rows = choices_in(bodies[-1]["interactive"]) if "interactive" in bodies[-1] else []
    seen = "".join(
        "".join([*(part.text for part in parts), *(row.get("description", row["title"]) for row in rows)]).split()
    )
    assert seen.startswith("".join(text.split()))
    assert all("".join(choice.label.removeprefix("✅ ").split()) in seen for choice in choices)


@given(WORDS, st.sampled_from(Kind), st.booleans())
def test_any_message_fits_a_template(text, kind, has_values):
    values = (
        dict.fromkeys(("procedure", "origin", "priority", "deadline", "position", *VISIT), text) if has_values else {}
    )
    message = Outgoing(text, [[Button("Sim", "yes:1"), Button("Não", "no:1")]], kind=kind, values=values)
    assert faults_of(body_of(as_template(letter(text), message, 1), None), DEFINITIONS) == []


async def test_a_redrawn_card_is_left_out_and_reports_only_move_forward(database, echo):
    ana = echo.known()
    echo.queue(ana, Outgoing("cartão", card="c"), Outgoing("redesenhado", card="c", news=False))
    card = await ana.sees("cartão")
    for status in ("read", "delivered", "sent", "read"):
        ana.report(card, status)
    ana.report(card, "failed", 131026)
    await echo.settled()
    assert echo.outbox("state", "tries") == [("read", 1), ("skipped", 0)] and len(ana.chat.messages) == 1


@pytest.mark.parametrize("we_know", ["beforehand", "from a status", "from the answer"])
async def test_outside_the_window_a_template_goes_and_one_tap_brings_the_whole_message(echo, we_know):
    ana = echo.known(hours_ago=25 if we_know == "beforehand" else 0)
    ana.wrote_at = 0
    if we_know == "from the answer":
        echo.cloud.chaos = lambda _, body: (
            refusal(131047) if body.get("type") == "interactive" and not ana.wrote_at else None
        )
    with echo.deployment.write() as work:
        enrol(work, code_hash(invite(work, None, Role.ADMIN, "Ana", WHOLE_NETWORK).code), ana.address)
    echo.queue(ana, Outgoing("Caso K7BCD2F\n\nconfirmado", [[Button("Mais", "more:1")]]))
    template = await ana.sees("Caso K7BCD2F · confirmado")
    await echo.settled()
    assert template.form == "template" and len(echo.outbox("id")) == (1 if we_know == "beforehand" else 2)
    ana.say("ver") if we_know == "from a status" else ana.tap(template, "Ver")
    assert (await ana.sees("K7BCD2F\n\nconfirmado")).buttons == [("Mais", "more:1")] and echo.heard == []


async def test_passing_faults_are_retried_a_bounded_number_of_times_and_bad_requests_never(echo, no_backoff):
    ana, faults = echo.known(), {"passageira": refusal(131000, 500), "errada": refusal(131008)}
    echo.cloud.chaos = lambda _, body: faults.get(body.get("text", {}).get("body"))
    echo.queue(ana, "passageira", "errada", "boa")
    await echo.settled()
    assert echo.outbox("state", "tries", "error") == [
        ("failed", 10, "WhatsApp 131000: a passing fault"),
        ("failed", 1, "WhatsApp 131008"),
        ("delivered", 1, ""),
    ]


async def test_a_passing_failure_that_is_reported_later_is_tried_again_a_bounded_number_of_times(echo, monkeypatch):
    monkeypatch.setattr(fallback, "_MOST_TRIES_REPORTED", 2)
    ana = echo.known()
    ana.trouble = 131056
    echo.queue(ana, "um")
    await until(lambda: echo.outbox("state", "tries") == [("failed", 1), ("failed", 2)])
    await echo.settled()
    assert len(echo.outbox("id")) == 2


@pytest.mark.parametrize("fault", [refusal(190, 401), refusal(131016, 503), Silence(arrived=False)])
async def test_an_outage_or_an_expired_token_costs_no_message_and_shows_in_the_outbox(echo, no_backoff, fault):
    ana = echo.known()
    echo.cloud.chaos = lambda *_: fault
    echo.queue(ana, "um", "dois")
    await until(lambda: echo.outbox("tries")[0] > 15)
    assert echo.outbox("state")[0] == "owed" and echo.outbox("error")[0]
    echo.cloud.chaos = lambda *_: None
    await echo.settled()
    assert ana.chat.texts == ["um", "dois"]


async def test_a_reply_to_a_copy_whose_id_was_lost_finds_its_message(database, echo, no_backoff):
    ana, faults = echo.known(), [Silence(arrived=True)]
    echo.cloud.chaos = lambda name, _: faults.pop() if faults and name == "messages" else None
    echo.queue(ana, "Vaga?")
    await echo.settled()
    ana.reply(ana.chat.messages[0], "sim")
    await ana.sees("heard")
    assert ana.chat.texts[:2] == ["Vaga?"] * 2 and echo.heard[0].reply_to == echo.outbox("message_id")[0]


async def test_the_ceiling_drops_the_least_urgent_first_and_never_a_request(database, start, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_MONTHLY_MESSAGES", "5")
    monkeypatch.setenv("ENCAMINHA_WHATSAPP_PRICE", "0.5")
    echo = await start(respond=None)
    ana, request = echo.known(hours_ago=30), Outgoing("pedido", kind=Kind.REQUEST)
    steps = [
        *[("resumo", Urgency.BULK)] * 5,
        *[("aviso", Urgency.NOTICE)] * 2,
        (request, Urgency.NOTICE),
        ("já", Urgency.RED),
    ]
    for message, urgency in steps:
        echo.queue(ana, message, urgency=urgency)
        await echo.settled()
    assert [state == "dropped" for state in echo.outbox("state")] == [0, 0, 0, 0, 1, 0, 1, 0, 0]
    with echo.deployment.read() as work:
        (spent,) = spent_in(work, work.today)
    assert spent.text(translator("pt")) == (
        "WhatsApp: 7 mensagens no mês, com custo estimado de US$ 3,50. O teto mensal cortou 2 mensagens."
    )


def write_to_patient(office, phone, **when):
    with office.deployment.write() as work:
        message = Outgoing("Atenção: consulta em São José 🏥", kind=Kind.PATIENT_VISIT, values=VISIT)
        return send_to_phone(work, phone, message, **when)


async def test_a_patient_gets_a_template_and_nothing_of_hers_is_stored_in_clear(echo, data_dir):
    maria = echo.cloud.person("Maria", "555199990000")
    assert write_to_patient(echo, "123") is None
    chat = write_to_patient(echo, "(51) 99999-0000")
    maria.tap(await maria.sees("Hospital São José", "SAIR"), "Não posso")
    maria.say("aqui é Maria Fulana")
    await echo.settled()
    assert (echo.heard[0].chat, echo.heard[0].kind, echo.heard[0].text) == (chat, "text", "2")
    # The echo repeats her words in clear, which the real dialog does not.
    stored = b"".join(file.read_bytes() for file in data_dir.glob("encaminha.db*")).replace(
        b"text aqui \\u00e9 Maria Fulana", b""
    )
    wamid = maria.chat.messages[0].wamid.removeprefix("wamid.")
    for secret in (
        "99990000",
        maria.user_id,
        "Fulana",
        "Agudo",
        wamid[:20],
        base64.b64encode(b"555199990000").decode(),
    ):
        assert secret.encode() not in stored, secret


async def test_a_message_waits_for_its_hour_and_is_not_sent_after_its_time(database, echo):
    maria, now = echo.cloud.person("Maria"), datetime.now(UTC)
    write_to_patient(echo, maria.number, not_before=now + timedelta(hours=1))
    write_to_patient(echo, maria.number, not_after=now - timedelta(seconds=1))
    write_to_patient(echo, maria.number, not_before=now + timedelta(seconds=1))
    await maria.sees("São José")
    assert datetime.now(UTC) >= now + timedelta(seconds=1)
    await echo.settled()
    assert echo.outbox("state") == ["owed", "failed", "delivered"]


async def test_a_patient_without_whatsapp_gets_one_segment_of_sms_and_can_answer(database, sms, echo, no_backoff):
    maria = echo.cloud.person("Maria")
    maria.trouble, sms.failures = 131026, [503]
    write_to_patient(echo, maria.number)
    ((sent, text),) = await until(lambda: sms.sent[maria.number])
    assert text == "Atencao: consulta em Sao Jose"
    answer = message_from(maria.number, "1")
    assert (await echo.site.post("/sms/webhook", json=answer)).status == 403
    for event in (status_of(sent, "DELIVERED"), status_of(sent, "SENT"), answer, answer, {}):
        assert (await echo.site.post("/sms/webhook", json=event, headers={"X-Webhook-Token": SECRET})).status == 200
    await echo.settled()
    assert echo.outbox("state")[:2] == ["failed", "delivered"] and [heard.text for heard in echo.heard] == ["1"]
