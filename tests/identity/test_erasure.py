import io
from datetime import timedelta

import pytest

from bot.messages import Button, Outgoing, send
from engine.messaging import inbox, outbox
from engine.services.cases import visits
from engine.services.patients import erase_expired
from engine.services.patients.erasure import BATCH, DRAFTS_KEPT, erase
from engine.services.patients.vault import enter_identity, read_identity
from engine.services.people.staff import staff_at
from tests.support.chat import Chats
from tests.support.lived_in import HERNIA, LABEL, NOTE, PATIENT, VISIT, Case, every_row
from tests.support.moments import MONDAY

PROTOCOL = "26-03-0012345"
RETENTION = timedelta(days=180)


@pytest.fixture
def case(case):
    case.confirm().do("clerk", enter_identity, PATIENT)
    case.do("clerk", visits.set_protocol, PROTOCOL)
    case.tell_clerk(f"{LABEL}: {NOTE}")
    return case


def traces(deployment):
    stored = str(every_row(deployment)).lower()
    return [words for words in ("zefa", "cadeira", PROTOCOL) if words in stored]


def expire(deployment, now):
    with deployment.write(now) as work:
        return erase_expired(work)


def test_on_request_nothing_private_is_left_in_any_table_and_the_case_carries_on(case):
    with case.deployment.write(MONDAY) as work:
        send(work, "web:clerk", Outgoing(f"Casos: {LABEL}", [[Button(f"{case.code} {LABEL}", "case:1")]]))
        outbox.finish(work, [(row.id, f"m{row.id}") for row in outbox.owed(work, "web:")])
        typed = [{"text": "/encaminhar 0304020010; Agudo; verde; Dona  Zefa"}, {"text": "cadeirante", "reply_to": "m1"}]
        inbox.store(work, [inbox.Arrival(str(number), "web:clerk", each) for number, each in enumerate(typed)])
        for number in (1, 2):
            inbox.finish(work, number)
    assert len(traces(case.deployment)) == 3
    case.do("clerk", erase)
    assert traces(case.deployment) == [] and case.do("clerk", read_identity) is None
    assert "Agudo; verde" in str(every_row(case.deployment)["inbox"])
    case.do("hospital", visits.schedule, VISIT)
    assert case.row.status == "confirmed"


def test_erasure_finds_every_copy_that_a_real_conversation_leaves(example, cli):
    chats = Chats(example)
    clerk, hospital = chats.enrol("requester", "Clerk", "Agudo"), chats.enrol("provider", "Hospital", "Santa Maria")
    code = clerk.refer(label=LABEL)
    hospital.say("sim")
    Case(example, code).do(
        "", lambda work, _, row: visits.note_to_origin(work, staff_at(work, hospital.address), row, NOTE)
    )
    for text in ("/casos", f"/casos {code}", "/casos zefa"):
        assert "Zefa" in clerk.say(text)
    assert traces(example) == ["zefa", "cadeira"]
    assert cli("referrals", "erase", code).status == 0
    assert traces(example) == []
    assert code in clerk.say(f"/casos {code}") and traces(example) == []


def test_an_abandoned_draft_is_erased(example):
    chats = Chats(example)
    chats.enrol("requester", "Clerk", "Agudo").say(f"/encaminhar 0304020010; Agudo; verde; {LABEL}")
    for age, kept in ((DRAFTS_KEPT / 2, True), (DRAFTS_KEPT, False)):
        expire(example, chats.now + age)
        assert (LABEL in str(every_row(example)["dialog_state"])) == kept


def test_a_message_still_owed_is_sent_without_the_private_words(case):
    case.cancel().tell_clerk(f"Cancelado: {LABEL}")
    case.do("clerk", erase)
    with case.deployment.read() as work:
        assert outbox.owed(work, "web:")[-1].payload["text"] == "Cancelado: •••"


def test_a_case_is_erased_when_its_retention_runs_out_and_an_open_one_never(case):
    assert expire(case.deployment, MONDAY + 2 * RETENTION) == 0
    ended = MONDAY + timedelta(days=1)
    case.cancel(ended)
    assert expire(case.deployment, ended + RETENTION - timedelta(seconds=1)) == 0
    assert case.do("clerk", read_identity) == PATIENT
    assert [expire(case.deployment, ended + RETENTION) for _ in range(2)] == [1, 0]
    assert traces(case.deployment) == [] and case.do("clerk", read_identity) is None


def test_cases_that_ended_together_are_all_erased_a_batch_at_a_time(case):
    for _ in range(BATCH + 1):
        Case.open(case.deployment).cancel()
    assert [expire(case.deployment, MONDAY + RETENTION) for _ in range(3)] == [BATCH, 1, 0]


def test_a_note_sent_after_the_erasure_expires_too(case):
    ended = MONDAY + timedelta(days=4)
    case.do("hospital", visits.record_attendance, came=True, now=ended)
    expire(case.deployment, ended + RETENTION)
    case.do("hospital", visits.note_to_origin, NOTE, now=ended + RETENTION)
    assert [expire(case.deployment, ended + 2 * RETENTION) for _ in range(2)] == [1, 0]
    assert traces(case.deployment) == []


def test_the_command_finds_every_case_of_a_document_and_no_other(case, cli, monkeypatch):
    hernia, other = Case.open(case.deployment, HERNIA), Case.open(case.deployment)
    hernia.do("clerk", enter_identity, PATIENT)
    for options, label in ((["--dry-run"], LABEL), ([], "")):
        monkeypatch.setattr("sys.stdin", io.StringIO(PATIENT.written_cpf + "\n"))
        assert cli("referrals", "erase", "--patient", "--json", *options).json["cases"] == [case.code, hernia.code]
        assert [each.row.label for each in (case, hernia, other)] == [label, label, LABEL]


def test_one_unknown_code_erases_nothing(case, cli):
    assert "nothing was erased" in cli("referrals", "erase", case.code, "NOSUCH").err
    assert case.row.label == LABEL
    assert cli("referrals", "erase", case.code.lower()).status == 0
    assert case.row.label == ""
