"""Every role against every action, on its own case and on somebody else's."""

from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sqlmodel import select

from bot.dialog.actions import Ask, Tap, action
from bot.dialog.cards.board import pool_key
from bot.dialog.cards.papers import PapersTap
from bot.dialog.conversation import respond
from bot.dialog.memory import Memory
from bot.dialog.topics import ANSWERS, COMMANDS, FOLLOW_UPS, TAPS, TOPICS
from bot.messages import Incoming, Outgoing
from engine.messaging import outbox
from engine.network.options import Destination
from engine.services.network.example import POOL
from engine.services.people.staff import staff_at
from engine.store.tables.messages import OutboxRow
from tests.support.small_network import CACHOEIRA, LAJEADO, SANTA_CRUZ

ORIGIN = {"clerk", "colleague"}
STEERING = {*ORIGIN, "regulator"}
BOTH_ENDS = {*STEERING, "provider"}
INVOLVED = {*BOTH_ENDS, "admin"}
EVERYBODY = {*INVOLVED, "other clerk", "other provider", "other regulator"}
# Which person is speaking is all that these depend on.
PERSONAL = {Tap.DRAFT, Tap.LEAVE, Tap.CASES, Tap.PENDING, Tap.PLACES, Tap.LANGUAGE, Tap.UNSUBSCRIBE}
PERSONAL |= {Tap.FOUND, Tap.AWAITING, Tap.WHICH, Tap.WHICH_CALL, Tap.VISITS, Tap.ALL_CAME, Tap.UNDO_ALL_CAME}
DENIED = "Sua função não permite isso."


@pytest.fixture
def people(chats, clerk, first, regulator, admin):
    return {
        "clerk": clerk,
        "colleague": chats.enrol("requester", "Eva", "Sobradinho"),
        "provider": first,
        "regulator": regulator,
        "admin": admin,
        "other clerk": chats.enrol("requester", "Olga", "Agudo"),
        "other provider": chats.enrol("provider", "Otto", "Bagé"),
        "other regulator": chats.enrol("regulator", "Oscar", region="macro:Sul"),
    }


@pytest.fixture
def table(chats, people):
    """Each action with a case that it fits, who may do it, and any text that it takes."""
    clerk, provider = people["clerk"], people["provider"]

    def walk(*steps):
        code = clerk.refer()
        for step in steps:
            step(code)
        return chats.case(code), chats.attempts(code)[0]

    def says(text):
        return lambda code: provider.say(text, provider.card(code))

    _, lapsed = walk(chats.let_expire, says("sim"))
    booked, confirmed = walk(says("sim"))
    _, refused = walk(says("não"))
    attended, _ = walk(says("sim"), says("compareceu"))
    escalated, _ = walk(lambda code: clerk.send("tap", action(Tap.ESCALATE, chats.case(code))))
    exhausted, _ = walk(lambda code: clerk.send("tap", action(Tap.ESCALATE, chats.case(code))))
    people["regulator"].send("tap", action(Tap.RETURN, exhausted))
    people["regulator"].say("rever")
    case, asked = walk()
    chats.invitation("requester", "Nina", "Agudo")
    pool, far, declaring = (Destination(CACHOEIRA), pool_key(POOL)), Destination(LAJEADO), {"provider", "regulator"}
    return [
        ({*ORIGIN, "other clerk"}, "", [(Tap.NEW,), (Tap.TRIPS, date(2026, 3, 10))]),
        ({*ORIGIN, "other clerk"}, "", [(Tap.PASSENGERS, date(2026, 3, 10))]),
        (BOTH_ENDS, "segunda 6h", [(Ask.SESSIONS, booked)]),
        (INVOLVED, "", [(tap, case) for tap in (Tap.CASE, Tap.MORE, Tap.HISTORY)]),
        ({"provider"}, "", [(tap, asked) for tap in (Tap.YES, Tap.NO, Tap.ONE_MORE, Tap.YES_ON)]),
        ({"provider"}, "", [(Tap.WHY, asked, "no-slots"), (Tap.WHY, refused, "no-slots")]),
        (declaring, "", [(Tap.FULL, refused)]),
        ({"provider"}, "", [(Tap.UNDO, confirmed), (Tap.UNDO, refused), (Tap.NOTE, booked)]),
        ({"provider"}, "sim amanhã", [(Ask.YES_ON, asked), (Ask.REASON, refused), (Ask.NOTE, booked)]),
        (BOTH_ENDS, "", [(Tap.WRITE, asked), (Tap.CAME, booked, True), (Tap.CANCEL_FOR, booked, "mistake")]),
        (BOTH_ENDS, "", [(tap, booked) for tap in (Tap.DATE, Tap.PERIODS, Tap.PDF, Tap.CANCEL)]),
        (BOTH_ENDS, "amanhã", [(Ask.MESSAGE, asked), (Ask.DATE, booked), (Ask.CANCEL, booked)]),
        (BOTH_ENDS, "2", [(Ask.PERIODS, booked)]),
        (STEERING, "", [(Tap.CALL, asked), (Tap.SAID, asked, True), (Tap.SKIP, asked), (Tap.TAKE_OFFER, lapsed)]),
        (STEERING, "", [(Tap.SKIP_FOR, asked, "patient"), (Tap.JUMP, asked, Destination(SANTA_CRUZ))]),
        (STEERING, "", [(Tap.WAIT, exhausted), (Tap.AGAIN, exhausted), (Tap.ESCALATE, case), (Tap.PROTOCOL, case)]),
        (STEERING, "", [(Tap.CANCEL_FOR, case, "mistake")]),
        (STEERING, "Maria", [(Ask.NAME, asked, True), (Ask.SKIP, asked)]),
        (STEERING, "123", [(Ask.PROTOCOL, case)]),
        (ORIGIN, "", [(Tap.IDENTITY, case), (Tap.CORRECT, case, "label")]),
        (ORIGIN, "AB", [(Ask.LABEL, case)]),
        (STEERING, "", [(Tap.CORRECT_ORIGIN, case, LAJEADO), (Tap.CORRECT_PROCEDURE, case, "0304020044")]),
        (STEERING, "Agudo", [(Ask.ORIGIN, case), (Ask.PROCEDURE, case)]),
        (BOTH_ENDS, "", [(Tap.SET_DATE, booked), (Tap.INSTRUCTIONS, booked), (Tap.UNDO_CAME, attended)]),
        (BOTH_ENDS, "trazer exames", [(Ask.INSTRUCTIONS, booked)]),
        (STEERING, "", [(Tap.DECLINE, confirmed), (Tap.LIMIT, case), (Tap.LIMIT_TO, case, 500)]),
        (STEERING, "500 km", [(Ask.LIMIT, case)]),
        (STEERING, "", [(Tap.ANSWER, action(Ask.PROTOCOL, case))]),
        ({"provider"}, "", [(Tap.UNEXPLAIN, refused)]),
        ({*ORIGIN, "provider"}, "", [(Tap.IDENTITY, booked)]),
        (BOTH_ENDS, "", [(PapersTap.OPEN, case), (PapersTap.OPEN, booked)]),
        ({"regulator"}, "", [(tap, escalated) for tap in (Tap.TAKE, Tap.ASSIGN, Tap.PRIORITY, Tap.RETURN)]),
        ({"regulator"}, "", [(Tap.ASSIGN_TO, escalated, far), (Tap.PRIORITY_TO, escalated, 1)]),
        ({"regulator"}, "Ijuí", [(Ask.ASSIGN, escalated), (Ask.ASSIGN_TO, escalated, far)]),
        ({"regulator"}, "motivo", [(Ask.PRIORITY, escalated, 1), (Ask.RETURN, escalated)]),
        (declaring, "", [(tap, *pool) for tap in (Tap.BOARD, Tap.TYPE_SLOTS, Tap.CLOSE, Tap.REOPEN)]),
        (declaring, "", [(Tap.POOLS, pool[0]), (Tap.SLOTS, *pool, 9), (Tap.SWITCH, *pool, "auto", True)]),
        (declaring, "9", [(Ask.SLOTS, *pool)]),
        (declaring, "amanhã", [(Ask.CLOSE, *pool)]),
        ({"admin"}, "", [(Tap.INVITE, "admin"), (Tap.TEAM, 0), (Tap.REMOVE, 1, True), (Tap.REVOKE, 9)]),
        ({"admin"}, "Zeca", [(Ask.INVITE, "admin")]),
        # Only in a group.
        (set(), "", [(Tap.GROUP, f"municipality:{CACHOEIRA}"), (Tap.UNGROUP,)]),
    ]


class Undo(Exception):
    pass


def try_out(chats, person, text, *, question=""):
    """Her replies, and whether anything happened to a case. It is all rolled back."""
    with pytest.raises(Undo) as undone, chats.deployment.write(chats.now) as work:
        before = outbox.newest_id(work)
        if question:
            Memory(question, work.now.timestamp()).save(work, person.chat, staff_at(work, person.chat).id)
        kind = "text" if question or text.startswith("/") else "tap"
        respond(work, Incoming(person.chat, person.address, kind, text).for_storage(), work.now)
        replies = work.session.exec(select(OutboxRow.payload).where(OutboxRow.id > before))
        raise Undo([Outgoing.load(work, payload).text for payload in replies], bool(work.events))
    return undone.value.args


def test_every_action_has_one_handler():
    assert set(TAPS) >= set(Tap)
    assert {*ANSWERS, *FOLLOW_UPS} >= set(Ask) - {Ask.CONFIRMATION}
    taps = [tap for topic in TOPICS for tap in topic.taps]
    questions = [ask for topic in TOPICS for ask in (*topic.answers, *topic.follow_ups)]
    assert (len(taps), len(questions)) == (len(set(taps)), len(set(questions)))


def test_each_action_is_open_to_exactly_its_roles(chats, people, table):
    covered = {(type(name), name) for _, _, actions in table for name, *_ in actions}
    assert covered == {(Tap, tap) for tap in set(Tap) - PERSONAL} | {(Ask, ask) for ask in Ask if ask in ANSWERS} | {
        (PapersTap, PapersTap.OPEN)
    }
    for allowed, text, actions in table:
        for name, *arguments in actions:
            written, let_in = action(name, *arguments), set()
            for role, person in people.items():
                replies, changed = try_out(chats, person, text or written, question=written if text else "")
                if replies and DENIED in replies[0]:
                    assert not changed
                    assert role in INVOLVED or (len(replies) == 1 and replies[0].startswith(DENIED)), (written, role)
                else:
                    assert not any("não vale mais: a situação" in reply for reply in replies), (written, role)
                    let_in.add(role)
            assert let_in == allowed, written


def test_commands_are_open_to_exactly_their_roles(chats, people):
    providers, regulators = {"provider", "other provider"}, {"regulator", "other regulator"}
    limited = {
        "encaminhar": {*ORIGIN, "other clerk"},
        "viagens": {*ORIGIN, "other clerk"},
        "paciente": {*ORIGIN, "other clerk"} | regulators,
        "vagas": providers | regulators,
        "agenda": providers | regulators,
        "grupo": {*providers, "admin"},
        "convidar": {"admin"},
        "equipe": {"admin"},
    }
    allowed = {COMMANDS[name]: roles for name, roles in limited.items()}
    for name, handler in COMMANDS.items():
        let_in = {role for role, person in people.items() if DENIED not in try_out(chats, person, f"/{name}")[0][0]}
        assert let_in == allowed.get(handler, EVERYBODY), name


def test_somebody_elses_case_cannot_be_found(people):
    code = people["clerk"].refer(label="vizinha")
    for role in EVERYBODY - INVOLVED:
        for text in ("/casos", f"/casos {code}", "/casos vizinha", code, f"{code} sim Maria", "/pendentes"):
            assert code not in people[role].say(text)


ARGUMENTS = st.sampled_from(
    [
        "",
        "0",
        "1",
        "2",
        "5",
        "-1",
        "9" * 20,
        "٣",
        "x",
        "other",
        "no-slots",
        "9999-12-31",
        "0001-01-01",
        "2026-03-10 0900",
        "2026-03-10 09+03",
        f"{CACHOEIRA}-",
        f"{CACHOEIRA}-77",
        pool_key(POOL),
        "facility",
        "municipality",
        "weekly",
    ]
)


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    tap=st.sampled_from([*Tap, "unknown"]),
    arguments=st.lists(ARGUMENTS, max_size=4),
    who=st.sampled_from(sorted(INVOLVED)),
)
def test_a_made_up_button_crashes_nothing(chats, people, table, tap, arguments, who):
    replies, changed = try_out(chats, people[who], ":".join([tap, *arguments]))
    assert replies or changed
