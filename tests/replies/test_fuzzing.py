import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.dialog.replies import Verdict, read_phoned, read_reply, read_when

FRAGMENTS = [
    *(
        "sim",
        "não",
        "no",
        "tem vaga",
        "sem vaga",
        "falei com",
        "Dr.",
        "Ana",
        "com",
        "a",
        "trazer",
        "até",
        "porque",
    ),
    *(
        "dia",
        "às",
        "de",
        "h",
        "pm",
        "e meia",
        "terça",
        "ter",
        "amanhã",
        "tarde",
        "jan",
        "29",
        "02",
        "0",
        "9",
        "2027",
    ),
    *("/", ":", ".", ",", "-", "?", "\n", "\0", "👍🏽", "❌", "٣", "²", "ﬁ", "İ", "\u0301", " ", " ", " "),
]
fragments = st.lists(st.sampled_from(FRAGMENTS), max_size=14)
messages = st.text(max_size=60) | fragments.map("".join) | fragments.map(" ".join)
moments = st.datetimes(
    datetime.fromisoformat("2020-01-01"),
    datetime.fromisoformat("2040-01-01"),
    timezones=st.just(ZoneInfo("America/Manaus")),
)
seeded = settings(derandomize=True, max_examples=600, deadline=None, database=None)


@seeded
@given(messages, moments)
def test_any_text_gives_a_coherent_reply(text, now):
    reply = read_reply(text, now)
    assert reply.note in text
    assert not (reply.verdict is Verdict.YES and reply.reason)
    assert not (reply.verdict is Verdict.NO and reply.when)


@seeded
@given(messages, moments)
def test_a_date_read_is_never_past(text, now):
    when = read_when(text, now)
    assert when is None or when.day >= now.date()


@seeded
@given(st.sampled_from(["", "sim ", "não "]), messages, moments)
def test_a_phoned_answer_is_a_yes_or_a_no_with_a_name_from_the_text(answer, text, now):
    phoned = read_phoned(answer + text, now)
    assert phoned is None or (phoned.verdict in (Verdict.YES, Verdict.NO) and phoned.name in answer + text)


@pytest.mark.parametrize("length", [1000, 4096])
@pytest.mark.parametrize("unit", ["a", "a ", "1", "1/", "9h ", "não ", " ", ", ", "A, ", "dia 1 ", "👍", "ﷺ", "- "])
def test_no_text_makes_reading_blow_up(unit, length):
    text, now = ("sim A" + unit * length)[: length - 1] + "x", datetime.now(ZoneInfo("America/Manaus"))
    started = time.process_time()
    for read in (read_reply, read_when, read_phoned):
        read(text, now)
    # Far above the usual cost: this only catches a pattern that backtracks without end.
    assert time.process_time() - started < 3
