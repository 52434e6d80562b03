"""Going straight to the driver gives what going through SQLAlchemy gives."""

from datetime import timedelta, timezone

import pytest
from sqlalchemy import bindparam
from sqlalchemy.exc import IntegrityError
from sqlmodel import col, insert, select, update

from engine.runtime import bulk
from engine.store.prepared import Prepared
from engine.store.tables.messages import InboxRow
from tests.support.moments import MONDAY

ADD = Prepared(insert(InboxRow))
PAYLOAD = {"text": "não; 100% 'sim' :chat ?", "list": [1.5, None]}


def add(work, event_id, **values):
    row = {"chat": "web:1", "payload": PAYLOAD, "received_at": MONDAY, "set_aside": False} | values
    work.run(ADD, event_id=event_id, **row)


def test_every_type_is_written_and_read_as_sqlalchemy_does_it(deployment):
    everything = InboxRow.__table__.select().order_by(InboxRow.id)
    with deployment.write() as work:
        add(work, "a", received_at=MONDAY.astimezone(timezone(timedelta(hours=-3))), done_at=None)
        add(work, "b", set_aside=True, done_at=MONDAY)
        rows = work.run(Prepared(everything))
        assert repr(rows) == repr([tuple(row) for row in work.session.connection().execute(everything)])
    assert [row[1:] for row in rows] == [
        ("a", "web:1", PAYLOAD, MONDAY, None, False),
        ("b", "web:1", PAYLOAD, MONDAY, MONDAY, True),
    ]


def test_one_statement_takes_lists_of_any_length_beside_its_own_constants(deployment):
    among = col(InboxRow.event_id).in_(bindparam("ids")) & col(InboxRow.chat).in_(["web:1", "web:2"])
    query = Prepared(select(InboxRow.event_id).where(among).order_by(InboxRow.event_id).limit(2))
    with deployment.write() as work:
        for event_id in "abc":
            add(work, event_id)
        add(work, "0", chat="web:3")
        found = [work.run(query, ids=tuple(ids)) for ids in ("c", "", "0cba", "b")]
    assert found == [[("c",)], [], [("a",), ("b",)], [("b",)]]


def test_it_sees_changes_that_the_session_has_not_written_yet(deployment):
    rename = Prepared(update(InboxRow).where(InboxRow.event_id == bindparam("event")).returning(InboxRow.chat))
    with deployment.write() as work:
        work.session.add(InboxRow(event_id="a", chat="web:1", payload={}, received_at=MONDAY))
        assert work.value(rename, event="a", chat="web:2") == "web:2"
        assert work.value(rename, event="b", chat="web:2") is None


def add_in_bulk(work, event_id):
    columns = ["event_id", "chat", "payload", "received_at", "set_aside"]
    bulk.insert(work, InboxRow, columns, [(event_id, "web:1", "{}", MONDAY.isoformat(), False)])


@pytest.mark.parametrize("repeat", [add, add_in_bulk])
def test_a_drivers_error_comes_as_sqlalchemys_and_undoes_the_transaction(deployment, repeat):
    def add_twice():
        with deployment.write() as work:
            add(work, "a")
            repeat(work, "a")

    with pytest.raises(IntegrityError):
        add_twice()
    with deployment.read() as work:
        assert not work.session.exec(select(InboxRow)).all()
