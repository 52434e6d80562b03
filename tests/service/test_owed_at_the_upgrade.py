"""The outbox of the first release, opened by this one."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

from sqlmodel import col, select

from bot.app import App
from config.settings import load_settings
from engine.services.operations.setup import initialize
from engine.store.tables.messages import OutboxRow
from tests.support.echo import settled, started
from tests.support.released import KEY, restore_sqlite


async def test_what_was_owed_still_goes_and_the_rest_gets_its_state(api, data_dir, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_SECRET_KEY", KEY)
    restore_sqlite("0001", data_dir / "encaminha.db")
    ana, at = started(api), "2026-01-05 12:00:00.000000"
    released = {"buttons": [[{"label": "Sim", "action": "yes:1"}]], "card": "", "fresh": False, "silent": False}
    released |= {"authorization": "", "language": "", "secret": False}
    with closing(sqlite3.connect(data_dir / "encaminha.db")) as connection, connection:
        for text, done_at, message_id in (("enviada", at, "9"), ("perdida", at, None), ("devida", None, None)):
            connection.execute(
                "INSERT INTO outbox (chat, payload, card, urgency, queued_at, done_at, message_id) "
                "VALUES (?, ?, '', 2, ?, ?, ?)",
                (ana.address, json.dumps(released | {"text": text}), at, done_at, message_id),
            )
    with closing(initialize(load_settings(), datetime.now(UTC))) as deployment:
        async with App(deployment):
            await settled(deployment, api)
        with deployment.read() as work:
            states = work.session.exec(select(OutboxRow.state).filter_by(chat=ana.address).order_by(col(OutboxRow.id)))
            assert list(states) == ["sent", "failed", "sent"]
    assert [(message.text, message.buttons) for message in ana.chat.messages] == [("devida", [("Sim", "yes:1")])]
